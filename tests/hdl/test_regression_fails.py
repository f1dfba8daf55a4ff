"""A false pass is the worst fault: each of these must make the regression fail, and say why."""

import re

import pytest

from fxmodel import InputError, read_golden, verify
from fxmodel.rtl import SOURCES
from hdl_tb.sim.runner import build, read_results, run_bench
from hdl_tb.sim.simulators import find_simulator
from tests.hdl.receivers import verify_teq
from tests.support import COMMITTED, edit_stream, flip_lsb, needs_icarus

pytestmark = needs_icarus


def with_fault(folder, old, new):
    texts = {source.name: source.read_text() for source in SOURCES["teq"]}
    assert sum(text.count(old) for text in texts.values()) == 1
    for name, text in texts.items():
        (folder / name).write_text(text.replace(old, new))
    return {name: folder / name for name in texts}


def test_one_wrong_lsb_is_named_and_leaves_a_waveform(case_copy, tmp_path):
    actual = read_golden(case_copy)[0].streams["teq_out"][200]
    edit_stream(case_copy, "teq_out", flip_lsb(200))
    verdict = verify(case_copy.parent, blocks=["teq"], simulator="icarus", waves=tmp_path)
    assert not verdict.passed
    assert (
        verdict.failures[0]
        == f"teq, case traffic, steady: sample 200: expected {actual ^ 1}, actual {actual}"
    )
    assert verdict.waveform.stat().st_size > 1000


@pytest.mark.parametrize(
    ("edit", "message"),
    [(lambda words: words[:-1], "extra output"), (lambda words: [*words, 0], "missing output")],
)
def test_vectors_with_a_sample_too_few_or_too_many(edit, message, case_copy):
    edit_stream(case_copy, "teq_out", edit)
    verdict = verify_teq(read_golden(case_copy), find_simulator("icarus"))
    assert [message in failure for failure in verdict.failures] == [True] * 7


@pytest.mark.parametrize(
    ("old", "new", "case", "check", "message"),
    [
        *(
            (".ROUNDING(ROUNDING)", f".ROUNDING({mode})", "ties", "steady", "expected")
            for mode in (0, 1, 3, 4)
        ),
        (".SATURATE(SATURATE)", ".SATURATE(0)", "full_scale", "steady", "expected"),
        ("$clog2(TAPS + 1)", "$clog2(TAPS)", "most_negative", "steady", "expected"),
        ("{overflow, result}", "{1'b0, result}", "random", "steady", "overflow flag"),
        ("$signed(a) + $signed(b)", "a + $signed(b)", "impulse", "steady", "expected"),
        ("busy & last_phase}", "busy & last_phase & s_axis_tvalid}", "traffic", "steady", "missing output"),
        ("busy  <= s_axis_tvalid;", "busy  <= s_axis_tvalid | busy;", "traffic", "steady", "extra output"),
        (
            "s_ready <= 1'b1;\n      m_valid <= s_valid",
            "m_valid <= s_ready & s_valid; //",
            "traffic",
            "bursts",
            "hangs",
        ),
        ("m_ready | ~m_valid", "1'b1", "traffic", "back-pressure", "changed while it was stalled"),
        ("else if (accept)", "else if (s_axis_tready)", "traffic", "idle", "expected"),
        ("if (rst) sample", "if (rst && $time < 20) sample", "traffic", "reset", "expected"),
        ("~settled & s_axis_tready", "~settled", "traffic", "reload", "expected"),
        ("if (rst) sample", "if (rst && accept !== 1'b1) sample", "traffic", "crossed", "expected"),
        (
            "if (s_ready) spare <= s_data;",
            "if (s_ready) spare <= s_data & ~(1 << BITS - 1);",
            "full_scale",
            "crossed",
            "flag",
        ),
        ("if (swap) active", "if (1'b1) active", "traffic", "reload", "expected"),
        ("coef_write && coef_ready", "coef_write", "traffic", "reload", "expected"),
    ],
)
def test_a_fault_in_the_rtl(old, new, case, check, message, tmp_path):
    sources = with_fault(tmp_path, old, new)
    verdict = verify_teq(
        read_golden(COMMITTED / case), find_simulator("icarus"), replacements=sources, checks=[check]
    )
    assert not verdict.passed
    assert re.search(message, verdict.failures[0])


@pytest.mark.slow
def test_verilator_finds_a_register_with_no_reset(tmp_path):
    fault = "reg odd; wire raised, overflow; or (overflow, raised, odd); always @(posedge clk) odd <= odd;"
    sources = with_fault(tmp_path, "wire overflow;", fault)
    sources["teq.v"].write_text(
        sources["teq.v"].read_text().replace(".overflow(overflow)", ".overflow(raised)")
    )
    verdict = verify_teq(read_golden(COMMITTED / "ties"), find_simulator("verilator"), replacements=sources)
    failed = [outcome.check for outcome in verdict.outcomes if outcome.problem]
    assert failed[0] == "crossed from ones"


def test_a_design_that_stops_time_is_killed(tmp_path):
    loop = "wire advance; reg spin = 0; always @(posedge m_axis_tvalid) forever spin = ~spin;"
    sources = with_fault(tmp_path, "wire advance;", loop)
    cases = read_golden(COMMITTED / "ties")
    verdict = verify_teq(cases, find_simulator("icarus"), replacements=sources, stall_seconds=3)
    assert "hung" in verdict.failures[0]


def test_no_case_no_check_and_no_sample_are_no_pass(case_copy):
    icarus = find_simulator("icarus")
    assert verify_teq([], icarus).failures == ["no test ran"]
    assert not verify_teq(read_golden(case_copy), icarus, checks=[]).passed
    for stream in ("teq_in", "teq_out"):
        edit_stream(case_copy, stream, lambda words: [])
    with pytest.raises(InputError, match="would test nothing"):
        verify(case_copy, blocks=["teq"], simulator="icarus")


@pytest.mark.parametrize("module", ["hdl_tb.sim.job", "hdl_tb.absent"])
def test_a_bench_with_no_tests_or_that_cannot_be_imported(module):
    built = build(find_simulator("icarus"), "teq", SOURCES["teq"], {})
    assert run_bench(built, module, {"checks": [("a", "b")]})[0].startswith("did not run")


def test_skipped_and_absent_tests_are_failures(tmp_path):
    (tmp_path / "r.xml").write_text(
        '<testsuite><testcase name="check_0"/><testcase name="check_1"><skipped/></testcase></testsuite>'
    )
    assert [outcome is None for outcome in read_results(tmp_path / "r.xml", 3, "")] == [True, False, False]


def test_the_users_cocotb_settings_do_not_filter_our_tests(monkeypatch):
    monkeypatch.setenv("COCOTB_TEST_FILTER", "nothing")
    assert verify_teq(read_golden(COMMITTED / "ties"), find_simulator("icarus"), checks=["steady"]).passed
