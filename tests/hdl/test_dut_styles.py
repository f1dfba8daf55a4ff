"""The styles that a port map alone must serve, VHDL among them, and the draft that `init` writes."""

import shutil
import tomllib

import pytest
from typer.testing import CliRunner

from fxmodel import InputError, ToolError, draft_port_map, load_scenario, verify, write_golden
from fxmodel.cli.main import app
from fxmodel.rtl import sources_of
from hdl_tb.dut.port_map import read_port_map
from tests.hdl.designs import DUTS, FIVE_TAPS, PLAIN, write_map
from tests.support import SMALL, needs_ghdl, needs_icarus, slow_after

WIDE_TAPS = [130000, -131072, 70001, -120, 35]
SHIFTED = PLAIN | {"enable": "ce", "coef_data": "tap", "coef_write": "tap_wr"}
MARKED = PLAIN | {"in_valid": "ce", "out_valid": "y_valid", "coef_data": "tap", "coef_write": "tap_wr"}
FULL = {"full_precision": True, "load_order": "reversed"}
BUSES = {"clock": "s.clk", "reset_n": "s.rst_n"} | {
    f"{side}_{part}": f"{bus}.t{part}"
    for side, bus in (("in", "s"), ("out", "m"))
    for part in ("data", "valid", "ready")
}


@pytest.fixture(scope="module")
def wide(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wide")
    keys = {"bits.teq_coef": 18, "teq.coefficients": WIDE_TAPS, "golden.symbols": 2}
    write_golden(load_scenario("adsl-up", SMALL | keys), folder)
    return folder


@needs_icarus
@pytest.mark.parametrize(
    ("ports", "keys", "fault", "diagnosis"),
    slow_after(
        3,
        [
            (SHIFTED, FULL, 0, None),
            (SHIFTED, FULL | {"load_order": "forward"}, 0, "reversed taps"),
            (MARKED, FULL, 0, "if that is meant, set late = 3"),
            (MARKED, FULL | {"late": 3}, 0, None),
            (MARKED, FULL | {"late": 2}, 0, "set late = 3"),
            (SHIFTED, FULL | {"clocks_per_sample": 3}, 0, None),
            (SHIFTED, FULL, 1, "it fails only when the stream pauses at the input"),
            (
                {role: name for role, name in SHIFTED.items() if role != "enable"},
                FULL,
                0,
                "with ce held at 0",
            ),
            (SHIFTED, FULL, 2, "the design's is too short at 32"),
            (SHIFTED, FULL, 3, "the reset leaves old samples"),
            (SHIFTED, FULL | {"warm_up": 5}, 3, None),
            (SHIFTED, {"load_order": "reversed"}, 0, "set full_precision = true"),
        ],
    ),
)
def test_an_enable_late_outputs_shifted_taps_and_a_sum_of_35_bits(
    ports, keys, fault, diagnosis, wide, tmp_path
):
    dut = write_map(tmp_path, "habits.sv", "enabled", ports, keys, parameters={"FAULT": fault})
    verdict = verify(wide, dut=dut, simulator="icarus")
    assert verdict.passed == (diagnosis is None), verdict.failures
    assert diagnosis is None or diagnosis in verdict.diagnosis


@needs_icarus
@pytest.mark.parametrize("simulator", slow_after(1, ["icarus", "verilator"]))
def test_a_string_parameter_names_a_file(simulator, wide, tmp_path):
    ports, fixed = (
        PLAIN | {"enable": "ce"},
        {"parameters": {"FILE": "my taps.hex"}, "constants": {"tap": 0, "tap_wr": 0}},
    )
    dut = write_map(tmp_path, "habits.sv", "enabled", ports, {"full_precision": True}, **fixed)
    for taps in (WIDE_TAPS, [*WIDE_TAPS[:4], 36])[: 1 + (simulator == "icarus")]:
        (tmp_path / "my taps.hex").write_text("".join(f"{tap % (1 << 18):x}\n" for tap in taps))
        verdict = verify(wide, dut=dut, simulator=simulator)
        assert (verdict.passed, verdict.latency) == (taps == WIDE_TAPS, 4), verdict.diagnosis
    assert verdict.diagnosis in (None, "other coefficients: w[4] is 36, where the vectors have 35")


def on_buses(folder, fault=0, ports=BUSES):
    widths = {"s": {"WIDTH": 14}, "m": {"WIDTH": 35}}
    tables = {"parameters": {"FAULT": fault, "MODE": "on"}, "interfaces": widths}
    return write_map(folder, "buses.sv", "on_buses", ports, {"full_precision": True}, **tables)


@pytest.mark.slow
@pytest.mark.parametrize("fault", [0, 1])
def test_interface_ports(fault, wide, tmp_path):
    verdict = verify(wide, dut=on_buses(tmp_path, fault), simulator="verilator")
    assert (verdict.passed, verdict.outcomes[0].block) == (not fault, "on_buses")
    assert not fault or "pauses at the output" in verdict.diagnosis


def test_a_signal_that_the_interface_lacks(wide, tmp_path):
    with pytest.raises(InputError, match=r"in_data: the design has no port s\.data; it has .*s\.tdata"):
        verify(wide, dut=on_buses(tmp_path, ports=BUSES | {"in_data": "s.data"}))


@pytest.fixture
def vhdl(vectors, tmp_path):
    def run(edit=str, simulator="auto", **generics):
        source = tmp_path / "filter.vhd"
        source.write_text(edit((DUTS / "filter.vhd").read_text()))
        drafted = draft_port_map([source], path=tmp_path / "dut.toml").file
        values = "".join(
            f"{k} = {v}\n" for k, v in ({"MODE": '"half-even"', "CLEARS": "true"} | generics).items()
        )
        drafted.write_text(drafted.read_text() + values)
        return verify(
            vectors(FIVE_TAPS), dut=drafted, simulator=simulator, waves=tmp_path if generics else None
        )

    return run


@needs_ghdl
def test_a_vhdl_teq_passes_from_its_drafted_port_map(vhdl):
    verdict = vhdl()
    assert (verdict.failures, verdict.simulator, verdict.latency) == ([], "ghdl", 2)


@needs_ghdl
@pytest.mark.parametrize(
    ("generics", "diagnosis"),
    slow_after(
        1,
        [
            ({"MODE": '"floor"'}, "another rounding mode: floor"),
            ({"SHIFT": 8}, "a shift off by one"),
            ({"CLEARS": "false"}, "the reset leaves old samples"),
            ({"FAULT": 1}, "takes notice of data lines whose valid"),
            ({"FAULT": 2}, "too loud"),
        ],
    ),
)
def test_a_wrong_vhdl_teq_fails_and_leaves_a_waveform(generics, diagnosis, vhdl):
    verdict = vhdl(**generics)
    assert (verdict.passed, verdict.waveform.stat().st_size > 1000) == (False, True)
    assert diagnosis in verdict.diagnosis


@needs_ghdl
@pytest.mark.parametrize(
    ("given", "error", "message"),
    [
        (
            {"edit": lambda text: text.replace("summing <= X_", "summin <= X_")},
            ToolError,
            r'filter.vhd:\d+.*"summin"',
        ),
        ({"WIDTH": 3}, ToolError, "generic 'width'"),
        ({"simulator": "verilator"}, InputError, "verilator cannot run VHDL; use ghdl"),
    ],
)
def test_vhdl_that_cannot_be_run(given, error, message, vhdl):
    with pytest.raises(error, match=message):
        vhdl(**given)


def test_the_message_says_how_to_get_ghdl(vhdl, monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda name: None)
    with pytest.raises(ToolError, match=r"GHDL is needed.*apt install ghdl"):
        vhdl()


@pytest.mark.parametrize(
    ("sources", "top", "block", "ports"),
    [
        ([DUTS / "buses.sv"], None, "teq", BUSES),
        ([DUTS / "habits.sv"], None, "teq", MARKED),
        (
            sources_of("fft"),
            "fft",
            "fft",
            {"clock": "clk", "reset": "rst", "out_last": "m_axis_tlast"}
            | {role: name.replace(".", "_axis_") for role, name in BUSES.items() if ".t" in name},
        ),
    ],
)
def test_a_draft_names_the_ports(sources, top, block, ports, tmp_path):
    found = read_port_map(draft_port_map(sources, top, tmp_path / "dut.toml").file)
    assert (found.block, found.ports.by_role) == (block, ports)
    assert [source.resolve() for source in found.sources] == list(sources)


def test_init_marks_what_it_is_unsure_of_and_replaces_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "odd.v").write_text(
        "module odd(input iClk, bypass, input [7:0] a, b, output [7:0] dout); endmodule"
    )
    shown = CliRunner().invoke(app, ["init", "odd.v", "--top", "odd"])
    text = (tmp_path / "dut.toml").read_text()
    assert tomllib.loads(text)["ports"] == {"clock": "iClk", "in_data": "a", "out_data": "dout"}
    unsure = [line.strip("# ").split()[0] for line in text.splitlines() if "UNSURE" in line]
    assert unsure == ["block", "reset", "in_data", "bypass", "b"]
    assert shown.output.count("Check ") == len(unsure)
    for words, message in (
        (["odd.v"], "already exists"),
        (["odd.v", "--top", "even"], "no module even; they have odd"),
    ):
        refused = CliRunner().invoke(app, ["init", *words])
        assert (refused.exit_code, message in refused.output) == (2, True)
