import numpy as np
import pytest

from fxmodel import Fft, FftSettings, Node, Receiver, Rounding, load_scenario
from fxmodel.fixed.codes import to_complex
from fxmodel.fixed.round_limit import round_limit
from fxmodel.line.loading import to_db
from fxmodel.line.traffic import Traffic
from fxmodel.study.measure import measure
from fxmodel.study.noise.analysis import analyse
from fxmodel.study.noise.budget import NoiseModel
from fxmodel.study.noise.fft_rounding import fft_error
from fxmodel.study.noise.rounding import rounding_error
from fxmodel.study.noise.twiddles import twiddle_error, with_ici
from tests.support import LONG, LOOPS, calibrator_for

NEAR = {
    "adc": (12, 15),
    "teq_coef": (4, 12),
    "teq_out": (13, 17),
    "fft": (15, 19),
    "twiddle": (10, 14),
    "feq_coef": (10, 14),
    "feq_out": (12, 16),
}


@pytest.mark.parametrize("mode", Rounding)
@pytest.mark.parametrize("shift", [0, 1, 2, 5])
def test_a_rounding_has_the_moments_of_every_value(mode, shift):
    values = np.concatenate([np.arange(-192, -64), np.arange(64, 192)])
    errors = round_limit(values, shift, Node(16, mode))[0] - values / 2**shift
    model = rounding_error(mode, shift)
    assert model.mean == pytest.approx(errors.mean())
    assert model.variance + model.pull**2 == pytest.approx(errors.var())
    assert model.pull == pytest.approx(np.mean(errors * np.sign(values)) * np.sqrt(2 / np.pi))


@pytest.mark.parametrize("mode", ["half-even", "half-up", "floor"])
@pytest.mark.parametrize(
    ("in_shift", "schedule"), [(-2, (1,) * 6), (3, (1, 0, 1, 1, 0, 1, 1)), (0, (1,) * 8)]
)
def test_the_ffts_error_by_tone_against_numpy(mode, in_shift, schedule):
    size = 1 << len(schedule)
    settings = FftSettings(size, 14, in_shift, schedule, 30, Node(22, mode))
    x = np.random.default_rng(0).integers(-8000, 8000, (4000, size))
    errors = to_complex(Fft(settings).process(x)) - np.fft.rfft(x)[:, :-1] / 2.0**settings.shift
    model = fft_error(in_shift, schedule, Rounding(mode))
    assert errors.var(axis=0) == pytest.approx(model.variance, rel=0.15)
    assert np.abs(errors.mean(axis=0) - model.mean).max() < 5 * np.sqrt(model.variance.max() / len(x))


def twiddle_coupling(size, bits):
    """[sent bin, received tone], less the ideal."""
    fft = Fft(FftSettings(size, 22, 0, (0,) * (size.bit_length() - 1), bits, Node(30)))
    matrix = to_complex(fft.process(np.eye(size, dtype=np.int64) << 20)) / 2**20
    return np.fft.ifft(matrix, axis=0) - np.eye(size)[:, : size // 2]


@pytest.mark.parametrize(("size", "prefix", "delay"), [(64, 4, 9), (128, 0, 150), (256, 40, 0)])
def test_leakage_adds_to_ici_as_in_a_convolved_symbol(size, prefix, delay):
    rng = np.random.default_rng(size)
    response, powers = rng.normal(size=3 * size), rng.random(size)
    symbols = np.exp(2j * np.pi * np.outer(np.arange(size), np.arange(-prefix, size)) / size)
    windows = [np.convolve(symbol, response)[delay + prefix :][:size] for symbol in symbols]
    channel = np.fft.fft(windows) / size
    wanted = np.diagonal(channel)
    ici, leakage = (channel - np.diag(wanted))[:, : size // 2], wanted[:, None] * twiddle_coupling(size, 8)
    expected = powers @ (np.abs(ici + leakage) ** 2 - np.abs(ici) ** 2 - np.abs(leakage) ** 2)
    found = with_ici(response, powers, delay, prefix, 8)[: size // 2]
    assert found == pytest.approx(expected, abs=0.02 * np.abs(expected).max())


@pytest.mark.parametrize("size", [64, 128])
def test_twiddle_leakage_against_the_ffts_own_matrix(size):
    coupling = twiddle_coupling(size, 8)
    powers = np.random.default_rng(0).random(size) ** 4
    gain, leakage = (part[: size // 2] for part in twiddle_error(powers, 8))
    assert gain == pytest.approx(np.diagonal(coupling), abs=1e-4)
    assert leakage + np.abs(gain) ** 2 * powers[: size // 2] == pytest.approx(
        powers @ np.abs(coupling) ** 2, rel=0.03, abs=1e-11
    )


@pytest.mark.parametrize(
    "name", [*(f"csa{n}" for n in LOOPS), "adsl-up", "adsl2plus-down"] if LONG else ["csa4"]
)
def test_the_model_predicts_the_bit_true_snr_and_loss(name):
    calibrator, rng = calibrator_for(name), np.random.default_rng(1)
    base = load_scenario(name, {"sim.symbols": 2000})
    # Upstream's SNR is 12 dB or so higher.
    near = {node: np.add(ends, 2 * (name == "adsl-up")).tolist() for node, ends in NEAR.items()}
    near["teq_coef"] = [10, 14] if name == "adsl-up" else near["teq_coef"]
    cases = [{f"bits.{node}": least + extra} for node, (least, _) in near.items() for extra in (0, 1)]
    for _ in range(24):
        mode = str(rng.choice(["half-even", "half-up", "half-away"]))
        widths = {
            f"bits.{node}": int(rng.integers(least + 1, most + 1)) for node, (least, most) in near.items()
        }
        cases.append(widths | {f"rounding.{node}": mode for node in ("adc", "teq_out", "fft", "feq_out")})
    setups, model = (
        [calibrator.set_up(load_scenario(base, case).receiver) for case in cases],
        NoiseModel(calibrator),
    )
    small = []
    for case, setup, found in zip(cases, setups, measure(calibrator, setups, base.sim), strict=True):
        budget = model.budget(setup, base.sim.symbols)
        # The top tones of ADSL2+ lie under the noise, where they carry nothing and measure poorly.
        heard = found.float_snr > 1
        assert np.quantile(np.abs(to_db(budget.snr[heard] / found.fixed_snr[heard])), 0.95) < 0.5, case
        if found.loss_percent < 3:
            small.append(abs(budget.loss_percent - found.loss_percent))
        if found.capped_loss_percent < 3:
            assert budget.capped_loss_percent == pytest.approx(found.capped_loss_percent, abs=0.15), case
    assert len(small) >= 3
    assert max(small) < 0.15


def test_the_model_counts_overflows_and_the_rule_holds_them_down():
    calibrator = calibrator_for("csa4")
    base = load_scenario("csa4", {"scaling.adc_backoff_db": 13, "sim.symbols": 2000})
    tight, ruled = ({"scaling.headroom_db": 6}, {"scaling.overflow_probability": 1e-5})
    setups = [calibrator.set_up(load_scenario(base, keys).receiver) for keys in (tight, ruled)]
    loud, quiet = (found.overflows for found in measure(calibrator, setups, base.sim))
    expected = NoiseModel(calibrator).budget(setups[0]).overflows
    assert 2000 * expected["adc"] == pytest.approx(loud["adc"], rel=0.3)
    assert 2000 * expected["teq_out"] == pytest.approx(loud["teq_out"], rel=0.5)
    assert sum(count for node, count in quiet.items() if node != "adc") == 0


def test_ranges_are_those_of_the_traces_and_truncation_shows_as_bias():
    scenario, calibrator = load_scenario("csa4", {"bits.fft": 14, "sim.symbols": 300}), calibrator_for("csa4")
    analysis = analyse(calibrator, scenario.receiver, scenario.sim)
    samples = Traffic(calibrator.design.line, 1).send(302)[1]
    traces = Receiver(calibrator.set_up(scenario.receiver).settings).receive(samples)
    ranges = {node.node: node for node in analysis.ranges.nodes}
    assert len(ranges) == 3 + 1 + 9 + 4
    for node, words, bits in (("adc", traces.teq_in, 14), ("teq_out", traces.teq_out, 18)):
        assert ranges[node].peak == pytest.approx(np.abs(words).max() / 2 ** (bits - 1), rel=1e-3)
        assert ranges[node].rms == pytest.approx(words.std() / 2 ** (bits - 1), rel=1e-3)
    assert all(node.rms < node.peak <= min(node.worst_case, 1) for node in ranges.values())

    size = np.linalg.norm(analysis.floor_bias)
    assert np.linalg.norm(analysis.floor_bias_measured - analysis.floor_bias) < 0.15 * size
    assert np.linalg.norm(analysis.ranges.bias) < 0.15 * size
