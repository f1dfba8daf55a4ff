import numpy as np
import pytest

from fxmodel import Node, PrefixSettings, Receiver, load_scenario, simulate
from fxmodel.calibrate.feq_table import feq_table
from fxmodel.calibrate.levels import measure_levels
from fxmodel.fixed.codes import to_complex
from fxmodel.line.traffic import Traffic
from fxmodel.study.measure import measure
from tests.support import LOOPS, SMALL, calibrator_for


def simulated(name, changes=None):
    calibrator, scenario = calibrator_for(name), load_scenario(name, changes)
    return measure(calibrator, [calibrator.set_up(scenario.receiver)], scenario.sim)[0]


@pytest.mark.parametrize("loop", LOOPS)
def test_default_widths_lose_little_and_only_the_adc_may_overflow(loop):
    result = simulated(f"csa{loop}")
    assert 0 < result.loss_percent <= 0.5
    assert {node for node, count in result.overflows.items() if count} <= {"adc"}


def test_the_adc_clips_as_often_as_asked():
    clipped = simulated("csa4", {"scaling.adc_clip_probability": 1e-3}).overflows["adc"]
    assert clipped == pytest.approx(544, rel=0.25)


def test_every_node_has_its_headroom_and_wastes_less_than_a_bit():
    calibrator = calibrator_for("csa4")
    settings = calibrator.set_up(load_scenario(None, {"scaling.adc_backoff_db": 20}).receiver).settings
    traces = Receiver(settings, trace_fft=True).receive(Traffic(calibrator.design.line, 9).send(600)[1])
    assert traces.teq_in.std() == pytest.approx(819.2, rel=0.02)
    assert 6.3 * 0.9 < 2**17 / traces.teq_out.reshape(-1, 544).std(axis=0).max() < 12.6 * 1.1
    for words in traces.fft_stages.values():
        assert 2**19 / words.std(axis=0).max() > 6.3 * 0.9
        assert 2**19 / to_complex(words).std(axis=0).max() < 12.6 * 1.1


@pytest.mark.parametrize("schedule", ["halve", [0, 0, 0, 0, 1, 1, 1, 1, 1]])
def test_a_given_schedule_is_kept_and_still_fits(schedule):
    result = simulated("csa4", {"scaling.fft_schedule": schedule, "sim.symbols": 100})
    assert list(result.settings.fft.schedule) == ([1] * 9 if schedule == "halve" else schedule)
    assert not any(count for node, count in result.overflows.items() if node != "adc")


def test_feq_gains_keep_their_precision_over_a_wide_range():
    gains = np.append(np.logspace(-4, 4, 50) * np.exp(1j * np.arange(50)), [0, 1e30])
    feq = feq_table(gains, 12, 20, Node(16))
    realised = (np.array(feq.real) + 1j * np.array(feq.imag)) / 2.0 ** np.array(feq.shifts)
    assert realised[:50] == pytest.approx(gains[:50], rel=2**-10)
    assert realised[50:].tolist() == [0, 0]


def test_a_tone_at_a_null_of_the_channel_does_not_overflow(tmp_path):
    (tmp_path / "h.txt").write_text("0.01 0 0.01")
    result = simulate(load_scenario(None, SMALL | {"channel.file": tmp_path / "h.txt", "teq.taps": 1}))
    assert result.fixed_snr[16 - 3] < 1e-3
    assert result.overflows["feq_out"] == 0


@pytest.mark.parametrize("bits", [2, 28])
def test_extreme_widths_give_finite_answers(bits):
    changes = {f"bits.{node}": bits for node, _ in load_scenario().bits}
    result = simulated("adsl-up", changes | {"scaling.adc_backoff_db": 25})
    assert result.loss_percent == pytest.approx(100 if bits == 2 else 0, abs=0.1)


def test_the_levels_inside_the_fft_are_those_of_short_dfts():
    samples = np.convolve(np.random.default_rng(0).standard_normal(64 * 50), [1, 2, 1], "same")
    levels = measure_levels(samples, np.array([1]), PrefixSettings(64, 0, 0), 1).fft_stages
    for stage, level in enumerate(levels):
        words = np.fft.fft(samples.reshape(50, 1 << stage, -1), axis=1).reshape(50, -1) / np.sqrt(
            np.mean(samples**2)
        )
        parts = np.stack([words.real, words.imag]).T
        assert level**2 == pytest.approx(np.linalg.eigvalsh(parts.mT @ parts / 50).max())
    assert len(levels) == 7
