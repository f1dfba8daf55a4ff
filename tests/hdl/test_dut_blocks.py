"""A user's FFT, FEQ or whole receiver against the golden vectors."""

import pytest

from fxmodel import InputError, export, load_scenario, read_golden, verify, write_golden
from fxmodel.files.golden.sets import main_case
from tests.hdl.designs import STREAMS, write_map
from tests.support import SMALL, needs_icarus, slow_after

pytestmark = needs_icarus
KEYS = SMALL | {"teq.taps": 5, "teq.method": "mssnr", "teq.symmetric": False, "golden.symbols": 2}
APART = {role: name for role, name in STREAMS.items() if role != "out_data"} | {
    "out_re": "y_re",
    "out_im": "y_im",
}
TABLE = {"table_write": "write", "table_addr": "address"}
TABLE |= {f"table_{part}": f"gain_{part}" for part in ("re", "im", "shift")}


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tones")
    write_golden(load_scenario("adsl-up", KEYS), folder / "vectors")
    export(folder / "vectors", folder, formats=["hex"])
    return folder


@pytest.fixture
def run(home, tmp_path):
    settings = main_case(read_golden(home / "vectors")).receiver
    scaling = {"IN_SHIFT": settings.fft.in_shift, "SCHEDULE": settings.fft.schedule_word}
    files = {
        f"{part.upper()}_FILE": str(home / "tables" / f"feq_{part}.hex") for part in ("real", "imag", "shift")
    }
    timing = {"DELAY": settings.prefix.delay, "TEQ_SHIFT": settings.teq.shift}
    designs = {
        "fft": ("block_fft", APART | {"out_last": "y_last"}, scaling, {}),
        "feq": ("table_feq", STREAMS | TABLE, {}, {"packing": "re-high"}),
        "fixed feq": ("table_feq", STREAMS, files, {"packing": "re-high"}),
        "receiver": (
            "chain",
            STREAMS | {"coef_data": "w_data", "coef_write": "w_en"},
            scaling | files | timing,
            {"packing": "re-high"},
        ),
    }

    def run(name, simulator="icarus", more_ports=None, **given):
        top, ports, parameters, keys = designs[name]
        keys = (
            {"block": name.split()[-1]} | keys | {key: value for key, value in given.items() if key.islower()}
        )
        parameters = parameters | {key: value for key, value in given.items() if key.isupper()}
        idle = dict.fromkeys(TABLE.values(), 0) if name == "fixed feq" else {}
        dut = write_map(
            tmp_path, "tones.sv", top, ports | (more_ports or {}), keys, parameters=parameters, constants=idle
        )
        return verify(home / "vectors", dut=dut, simulator=simulator)

    return run


@pytest.mark.parametrize(
    ("name", "given"),
    slow_after(
        1,
        [
            ("feq", {}),
            ("fft", {}),
            ("fixed feq", {}),
            ("feq", {"FAULT": 6, "table_shifts": [0, 31]}),
            ("receiver", {}),
            ("receiver", {"simulator": "verilator"}),
            ("fft", {"REVERSED": 1, "order": "bit-reversed"}),
            (
                "fft",
                {
                    "REVERSED": 1,
                    "OUTPUTS": 64,
                    "order": "bit-reversed",
                    "outputs": 64,
                    "simulator": "verilator",
                },
            ),
        ],
    ),
)
def test_a_right_design_passes_every_stress(name, given, run):
    verdict = run(name, **given)
    assert verdict.failures == []
    assert {"long-stall", "drain", "reset-input"} <= {outcome.check for outcome in verdict.outcomes}


@pytest.mark.parametrize(
    ("name", "given", "diagnosis"),
    slow_after(
        3,
        [
            ("fft", {"REVERSED": 1, "OUTPUTS": 64}, 'set outputs = 64 and order = "bit-reversed"'),
            ("fixed feq", {"FAULT": 1}, "another rounding mode in the FEQ: half-up"),
            ("receiver", {"FEQ_FAULT": 1}, "another rounding mode in the FEQ: half-up"),
            ("fft", {"FAULT": 1}, "another rounding mode in the FFT: half-up"),
            ("fft", {"FAULT": 2}, "another overflow mode in the FFT: wrap"),
            ("fft", {"FAULT": 4}, "it is an FFT, but its bits are not those of the vectors"),
            ("fft", {"FAULT": 5}, "out_first or out_last is not"),
            ("fft", {"FAULT": 6}, "it gives conj(X)"),
            ("fft", {"FAULT": 7}, "only when the stream pauses at the output"),
            ("fft", {"FAULT": 8}, "the reset leaves old samples"),
            ("fft", {"SCHEDULE": 63}, "times that of the vectors"),
            ("fixed feq", {"FAULT": 2}, "another overflow mode in the FEQ: wrap"),
            ("fixed feq", {"FAULT": 3}, "only outputs at the ends of the range are wrong"),
            ("fixed feq", {"FAULT": 5}, "only when the stream pauses at the output"),
            ("fixed feq", {"packing": "re-low"}, 'it is right with packing = "re-high"'),
            ("feq", {"FAULT": 6}, "set table_shifts"),
            ("feq", {"FAULT": 7}, "set table_shifts"),
            ("feq", {"FAULT": 8}, "none of the usual faults"),
            ("feq", {"FAULT": 4}, "none of the usual faults"),
            ("receiver", {"TEQ_FAULT": 1}, "another rounding mode in the TEQ: half-up"),
            ("receiver", {"FFT_FAULT": 2}, "another overflow mode in the FFT: wrap"),
            ("receiver", {"FFT_FAULT": 7}, "only when the stream pauses at the output"),
            ("receiver", {"packing": "re-low"}, "parts are swapped"),
            ("receiver", {"DELAY": 1}, None),
        ],
    ),
)
def test_a_wrong_design_fails(name, given, diagnosis, run):
    verdict = run(name, **given)
    assert not verdict.passed
    assert diagnosis is None or diagnosis in verdict.diagnosis


@pytest.mark.parametrize(
    ("name", "given", "message"),
    [
        ("feq", {"table_shifts": [1, 2]}, "table_shifts must hold those of the vectors"),
        ("fft", {"outputs": 40}, "outputs must be 32 or 33 or 64"),
        ("fft", {"IN_BITS": 12}, "in_data has 12 bits, and the vectors need 18; bits.teq_out"),
        ("fft", {"input": "complex"}, "in_data has 18 bits, and the vectors need 36"),
        ("fft", {"full_precision": True}, "full_precision is for the block teq"),
        ("feq", {"more_ports": {"coef_data": "a", "coef_write": "b"}}, "an FEQ is loaded through table_data"),
        ("feq", {"more_ports": {"out_re": "a", "out_im": "b"}}, "give out_data, or"),
        ("feq", {"more_ports": {"block": "feq"}}, "belongs at the top of the file"),
        ("feq", {"more_ports": {"enable": "ce"}}, "enable stands in place of a handshake"),
        ("feq", {"simulator": "ghdl"}, "ghdl cannot run Verilog"),
    ],
)
def test_a_port_map_that_does_not_fit(name, given, message, run):
    with pytest.raises(InputError, match=message):
        run(name, **given)
