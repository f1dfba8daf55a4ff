import numpy as np
import pytest

from fxmodel import InputError, Node, TeqSettings, ToolError, verify
from fxmodel.vectors.teq_corners import probe_cases
from tests.support import LONG, ROOT, needs_icarus, slow_after

pytestmark = needs_icarus


@pytest.fixture
def run(check_design):
    def run(top, fault=0, **options):
        return check_design(top, {"FAULT": fault}, {"enable": 1} if top == "pipelined" else {}, **options)

    run.home = check_design.home
    return run


@pytest.mark.parametrize(
    ("top", "latency", "tests"), slow_after(1, [("direct", 3, 10), ("pipelined", 3, 52)])
)
def test_independent_teqs_pass(top, latency, tests, run):
    verdict = run(top)
    assert (verdict.failures, verdict.latency, verdict.tests) == ([], latency, tests)


@pytest.mark.parametrize("simulator", ["verilator", "icarus"] if LONG else ["verilator"])
def test_the_worked_example_passes(simulator):
    example = ROOT / "docs" / "examples" / "own-teq"
    verdict = verify(example / "scenario.toml", dut=example / "dut.toml", simulator=simulator)
    assert (verdict.failures, verdict.latency) == ([], 2)


@pytest.mark.parametrize(
    ("top", "fault", "diagnosis"),
    slow_after(
        6,
        [
            ("direct", 1, "another rounding mode: floor, where the vectors have half-even"),
            ("direct", 7, "another rounding mode: half-up, where the vectors have half-even"),
            ("direct", 2, "wrap on overflow, where the vectors saturate"),
            ("direct", 3, "a shift off by one: 10, where the vectors have 9"),
            ("direct", 4, "reversed taps: coefficient 0"),
            ("direct", 5, "an unsigned operand"),
            ("direct", 6, "an unsigned operand"),
            ("direct", 8, "another rounding mode: half-up, where the vectors have half-even; and wrap"),
            ("direct", 9, "the reset leaves old samples"),
            ("direct", 10, "only outputs at the ends of the range are wrong"),
            ("direct", 11, "only outputs at the ends of the range are wrong"),
            ("direct", 12, "only outputs at the ends of the range are wrong"),
            ("direct", 13, "the reset leaves old samples"),
            ("direct", 14, "the reset leaves old samples"),
            (
                "direct",
                15,
                "a sum that wraps: any input fits in 26 bits, and the design's is too short at 24",
            ),
            ("pipelined", 6, "the reset leaves old samples"),
            ("pipelined", 7, "the reset leaves old samples"),
            ("pipelined", 1, "the arithmetic is right, and the handshake is not"),
            ("pipelined", 2, "reversed taps: the stored half"),
            ("pipelined", 3, "out_valid is early"),
            ("pipelined", 4, "the reset leaves old samples"),
            ("pipelined", 5, "the arithmetic is right, and the design takes notice of data lines"),
        ],
    ),
)
def test_a_planted_fault_fails_with_its_diagnosis(top, fault, diagnosis, run):
    verdict = run(top, fault)
    assert not verdict.passed
    assert verdict.diagnosis.startswith(diagnosis)
    assert "; or " not in verdict.diagnosis


def test_unknown_outputs_are_named(run):
    source = run.home / "direct.v"
    source.write_text(source.read_text().replace("    y <= FAULT", "    y <= x[2:0] == 5 ? 14'bx : FAULT"))
    assert run("direct").diagnosis == "some outputs are X"


def test_a_registered_reset_passes_when_the_port_map_allows_for_it(run):
    assert run("direct", 14, edit=lambda text: f"reset_clocks = 2\n{text}").passed


def test_the_resets_polarity_is_blamed_if_the_other_one_helps(run):
    verdict = run("direct", edit=lambda text: text.replace("reset =", "reset_n ="))
    assert verdict.diagnosis.endswith("it does with the reset's other polarity: name that port reset")


def test_an_edit_of_an_included_file_is_built_and_leaves_a_waveform(run, tmp_path):
    assert run("direct").passed
    taps = run.home / "direct_taps.vh"
    taps.write_text(taps.read_text().replace("sd35", "sd36"))
    verdict = run("direct", waves=tmp_path / "waves")
    assert verdict.diagnosis == "other coefficients: w[4] is 36, where the vectors have 35"
    assert verdict.waveform.stat().st_size > 0


@pytest.mark.parametrize(
    ("old", "new", "error", "message"),
    [
        ('"clk"', '"clock"', InputError, "clock: the design has no port clock; it has clk"),
        ('"y"', '"rst"', InputError, "out_data must be an output"),
        ('"x"', '"rst"', InputError, "in_data has 1 bits, and the vectors need 14"),
        ("clock", "clk", InputError, "ports.clk: unknown key; the keys here are clock"),
        ('reset = "rst"', "", InputError, "give one of reset and reset_n"),
        ('top = "direct"', 'top = "direct; rm x"', InputError, "not a plain Verilog name"),
        ("FAULT", "FALT", InputError, "no parameter FALT"),
        ("direct.v", "absent.v", InputError, "absent.v: no such file"),
        ('top = "direct"', 'top = "other"', ToolError, "could not build other"),
    ],
)
def test_a_wrong_port_map_gets_its_cause(old, new, error, message, run):
    with pytest.raises(error, match=message):
        run("direct", edit=lambda text: text.replace(old, new))


@pytest.mark.parametrize("shift", [2, 9, 20])
def test_fixed_coefficients_still_meet_ties(shift):
    teq = TeqSettings((1234, -32000, 0, 20706), 16, 14, shift, Node(31 - shift))
    ties = {case.name: case for case in probe_cases(teq)}["probe_ties"].streams["teq_in"]
    sums = np.convolve(ties, teq.coefficients)
    assert np.sum(sums % (1 << shift) == 1 << shift - 1) >= 32
