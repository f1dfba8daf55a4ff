"""`simulate --dut`: what a user's block costs in bit rate."""

from functools import cache

import numpy as np
import pytest
from typer.testing import CliRunner

from fxmodel import InputError, InputWarning, Receiver, load_scenario, simulate
from fxmodel.calibrate.from_design import Calibrator
from fxmodel.cli.main import app
from fxmodel.hardware.blocks import FFT, TEQ
from fxmodel.hardware.design import Design
from fxmodel.jobs.receiver import calibrators_of
from fxmodel.progress import silent
from fxmodel.study.measure import stimulus
from fxmodel.study.scoring.recognition import layouts
from fxmodel.study.scoring.score import score
from fxmodel.study.scoring.stand_in import FftRole, Played
from tests.hdl.designs import PLAIN, write_map
from tests.support import ROOT, SMALL, needs_icarus, slow_after

EXAMPLE = ROOT / "docs" / "examples" / "own-fft" / "my_fft.sv"
PORTS = {"clock": "clk", "reset": "rst", "enable": "ce", "in_data": "x", "out_re": "y_re", "out_im": "y_im"}
AXI = {"clock": "clk", "reset": "rst"} | {
    f"{side}_{part}": f"{bus}_axis_t{part}"
    for side, bus in (("in", "s"), ("out", "m"))
    for part in ("data", "valid", "ready")
}
QUICK = load_scenario(
    "adsl-up", SMALL | {"teq.taps": 4, "teq.method": "mssnr", "sim.symbols": 40, "bits.fft": 14}
)
pytestmark = pytest.mark.filterwarnings("ignore:the loss of")


def radix_2(symbols, width, in_bits=18, twiddle_bits=16):
    """The example's arithmetic, by recursion. It gives the tones in their natural order."""

    def transform(re, im):
        if (size := re.shape[1]) == 1:
            return re + 1j * im
        (a, b), (c, d) = np.split(re, 2, axis=1), np.split(im, 2, axis=1)
        angles, one = 2 * np.pi * np.arange(size // 2) / size, twiddle_bits - 2
        cos, sin = (np.floor(wave(angles) * 2**one + 0.5).astype(np.int64) for wave in (np.cos, np.sin))
        p, q = a - b >> 1, c - d >> 1
        halves = (
            transform(a + b >> 1, c + d >> 1),
            transform(p * cos + q * sin >> one, q * cos - p * sin >> one),
        )
        return np.stack(halves, axis=2).reshape(len(re), size)

    return transform(symbols << width >> in_bits, 0 * symbols) * symbols.shape[1] * 2.0 ** (in_bits - width)


def loss_by_the_python_model(scenario, ours, width):
    """With the FEQ in floating point, rounded to its word, and a plain mean for each tone's SNR."""
    settings, line = ours.settings, ours.design.line
    _, sent, samples = zip(*stimulus(ours.design, ours.design.delay, scenario.sim), strict=True)
    sent, feq = np.concatenate(sent), settings.feq
    tones = radix_2(Receiver(settings).receive(np.concatenate(samples)).fft_in, width)[:, : len(feq.real)]
    gains = (np.array(feq.real) + 1j * np.array(feq.imag)) / 2.0 ** (
        np.array(feq.shifts) + settings.fft.shift + feq.fraction_bits
    )
    step = 2.0**-feq.fraction_bits
    both = (
        np.round(tones * gains / step) * step,
        Calibrator(ours.design).twin().receive(np.concatenate(samples)),
    )
    errors = [(points[: len(sent), line.tones] - sent)[-scenario.sim.symbols :] for points in both]
    fixed, floating = (
        np.log2(1 + 10 ** (-line.link.gap_db / 10) / np.mean(np.abs(e) ** 2, axis=0)).sum() for e in errors
    )
    return 100 * (1 - fixed / floating)


@pytest.mark.slow
@pytest.mark.parametrize(("width", "about"), [(20, 1), (17, 10)])
def test_another_algorithm_scores_what_a_python_model_of_it_loses(width, about, tmp_path):
    scenario = load_scenario(None, {"sim.symbols": 200})
    dut = write_map(tmp_path, EXAMPLE, "my_fft", PORTS, {"block": "fft"}, parameters={"WIDTH": width})
    found = simulate(scenario, dut=dut, simulator="verilator")
    modelled = loss_by_the_python_model(scenario, found.ours, width)
    print(width, found.loss_percent, modelled)
    assert found.loss_percent == pytest.approx(modelled, abs=0.1)
    assert about / 2 < found.loss_percent < about * 2
    assert (found.dut.order, found.dut.outputs, found.dut.scale) == ("bit-reversed", 512, 2.0 ** (width - 27))
    assert (found.dut.latency, found.dut.convention, found.dut.overflows) == (511 + 9, "X", 0)


@needs_icarus
@pytest.mark.parametrize(("block", "compact"), slow_after(2, [(FFT, False), (TEQ, False), (FFT, True)]))
def test_our_own_block_scores_exactly_what_simulate_reports(block, compact, tmp_path):
    scenario = load_scenario(QUICK, {"bits.teq_out": 12})
    plain = simulate(scenario)
    loading = {
        "coef_data": "coef_data",
        "coef_addr": "coef_addr",
        "coef_write": "coef_write",
        "coef_commit": "coef_commit",
    }
    ports = AXI | (loading if block is TEQ else {})
    parameters = block.parameters(Design.of(plain.settings, None, compact))
    keys = {"block": block.name} | ({"load": "half"} if block is TEQ else {})
    found = simulate(
        scenario,
        dut=write_map(tmp_path, block.sources, block.name, ports, keys, parameters=parameters),
        simulator="icarus",
    )
    assert np.array_equal(found.fixed_snr, plain.fixed_snr)
    assert found.loss_percent == found.ours.loss_percent == plain.loss_percent
    assert (found.dut.worth_bits, found.dut.worth_bound) == (14 if block is FFT else 12, "")


@needs_icarus
def test_the_command_sets_both_side_by_side_and_refuses_what_is_no_fft(tmp_path):
    def run(source, top, ports, **tables):
        dut = write_map(tmp_path, source, top, ports, {"block": "fft"}, **tables)
        keys = [f"--set={key}={value}" for key, value in (SMALL | {"sim.symbols": 20, "teq.taps": 4}).items()]
        return CliRunner().invoke(app, ["simulate", "adsl-up", *keys, f"--dut={dut}", "--sim=icarus"])

    scored = run(EXAMPLE, "my_fft", PORTS, parameters={"ORDER": 6})
    assert (scored.exit_code, "Your FFT" in scored.output, "bit-reversed" in scored.output) == (0, True, True)
    (tmp_path / "wire.v").write_text(
        "module top(input clk, rst, input [17:0] x, output [35:0] y); assign y = x; endmodule"
    )
    for refused in (
        run(tmp_path / "wire.v", "top", PLAIN),
        run(EXAMPLE, "my_fft", PORTS, parameters={"ORDER": 7}),
    ):
        assert (refused.exit_code, "not an FFT of 64 points" in refused.output) == (2, True)


@cache
def quick_calibrator():
    return calibrators_of(QUICK, silent)[1][0]


def score_of(transform, bits=24, lag=37):
    """For a block that is given as a function from the exact DFT of each symbol to its words."""

    def play(inputs):
        words = transform(np.fft.fft(inputs.reshape(-1, 64))).reshape(-1)
        return Played(np.concatenate([np.full(lag, np.nan), np.round(words), np.zeros(99)]), bits, 2, 1)

    role = FftRole(quick_calibrator().set_up(QUICK.receiver).settings, list(layouts(64, gapless=False)))
    return score(quick_calibrator(), QUICK.receiver, QUICK.sim, role, play, silent)


REVERSED = [int(f"{k:05b}"[::-1], 2) for k in range(32)]


@pytest.mark.parametrize(
    ("transform", "convention", "outputs", "order", "scale"),
    [
        (lambda x: x[:, :33], "X", 33, "natural", 1),
        (lambda x: x.conj() / 2, "conj(X)", 64, "natural", 0.5),
        (lambda x: 1j * x[:, REVERSED].conj(), "j conj(X)", 32, "bit-reversed", 1),
        (lambda x: -1.6468 * x[:, :32], "-X", 32, "natural", 1.6468),
        (lambda x: 2.0**18 * 1j * x, "j X", 64, "natural", 2**18),
    ],
)
def test_the_conventions_are_found_and_cost_nothing(transform, convention, outputs, order, scale):
    found = score_of(transform, bits=48)
    dut = found.dut
    assert (dut.convention.partition(":")[0], dut.outputs, dut.order, dut.latency) == (
        convention,
        outputs,
        order,
        39,
    )
    assert (dut.scale, dut.worth_bound, dut.overflows) == (pytest.approx(scale, rel=1e-5), "or more", 0)
    assert found.loss_percent == pytest.approx(score_of(lambda x: x).loss_percent, abs=0.02)


def test_a_bias_an_overflow_and_a_gain_error_are_reported():
    assert score_of(lambda x: x / 8 - 3 + 2j).dut.bias_lsb == pytest.approx([-3, 2], abs=0.05)

    def wraps_twice(x):
        x[7::20, 5] += 1 << 20
        return x

    with pytest.warns(InputWarning, match="overflowed 2 times"):
        assert score_of(wraps_twice).dut.overflows == 2
    with pytest.warns(InputWarning, match=r"gain is -1% off a power of two"):
        assert score_of(lambda x: 0.99 * x).loss_percent > 1


@pytest.mark.parametrize(
    "transform",
    [
        lambda x: x.real + 0j,
        lambda x: np.abs(x) + 0j,
        lambda x: 0 * x,
        lambda x: x[:, :4],
        lambda x: x * (-1) ** (np.arange(64) // 16),
        lambda x: x * np.nan,
    ],
)
def test_what_is_no_fft_is_refused(transform):
    with pytest.raises(InputError, match="not an FFT of 64 points"):
        score_of(transform)
