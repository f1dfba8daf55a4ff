import numpy as np
import pytest

from fxmodel import load_scenario, simulate
from fxmodel.fixed.formats import Rounding
from fxmodel.line.traffic import Traffic
from fxmodel.scenario.receiver_sections import PATH_NODES
from fxmodel.study.measure import measure
from fxmodel.study.meter import Meter
from fxmodel.study.word_length import Point, fewest_bits, study_word_lengths
from tests.support import SMALL, calibrator_for

WIDE = {f"bits.{node}": 24 for node in PATH_NODES}


def test_adc_loss_matches_the_closed_form_of_white_quantisation_noise(tmp_path):
    (tmp_path / "h.txt").write_text("0.01")
    keys = {"channel.file": tmp_path / "h.txt", "teq.taps": 1, "bits.adc": 11, "scaling.adc_backoff_db": 20}
    result = simulate(load_scenario(None, WIDE | keys))
    # The signal, of RMS 102.4 codes, fills 446 of the 512 bins; the noise of 1/12 fills them all.
    snr = 1 / (1e-6 + 1 / 12 / (102.4**2 * 512 / 446))
    expected = 100 * (1 - np.log2(1 + snr / 10**1.16) / np.log2(1 + 1e6 / 10**1.16))
    assert result.loss_percent == pytest.approx(expected, abs=0.06)


@pytest.mark.filterwarnings("ignore:.*cut off")
def test_the_twin_measures_the_exact_rate_even_with_a_delay_of_several_symbols(tmp_path):
    (tmp_path / "h.txt").write_text("0 " * 150 + "0.01 0.008 0.006 0.004 0.003 0.002 0.001 0.0005 0.0001")
    result = simulate(
        load_scenario(None, SMALL | WIDE | {"channel.file": tmp_path / "h.txt", "sim.symbols": 5003})
    )
    assert result.design.delay > 138
    assert result.float_rate_bps == pytest.approx(result.design.rate_bps, rel=2e-3)
    assert abs(result.loss_percent) < 0.5


def test_the_error_bar_matches_the_scatter_between_seeds():
    calibrator = calibrator_for("adsl-up")
    scenario = load_scenario("adsl-up", {"bits.adc": 12, "scaling.adc_backoff_db": 22, "sim.symbols": 300})
    setup = calibrator.set_up(scenario.receiver)
    runs = [measure(calibrator, [setup], scenario.sim.model_copy(update={"seed": n}))[0] for n in range(60)]
    scatter = np.std([run.loss_percent for run in runs])
    assert np.mean([run.error_percent for run in runs]) == pytest.approx(2.26 * scatter, rel=0.3)


def test_a_gain_error_counts_and_silence_carries_nothing():
    sent = np.ones((4, 2), complex)
    meter = Meter(1, 2)
    meter.add(np.zeros(len(sent), int), sent, sent * [1.01, 0])
    assert meter.snr() == pytest.approx([1e4, 0])


def test_fewest_bits_ignores_a_lucky_width_and_counts_the_error_bar():
    losses = {4: 0.0, 5: 3.0, 6: 0.09, 7: 0.05, 8: 0.0}
    curve = [Point("teq_coef", bits, "nearest", 0, loss, 0.02, 0) for bits, loss in losses.items()]
    assert fewest_bits(curve, 0.1) == 7
    assert fewest_bits(curve, 0.01) is None


def test_each_curve_falls_with_width_and_each_point_can_be_reproduced():
    scenario = load_scenario("adsl-up", {"study.widths": [8, 12, 22], "sim.symbols": 200})
    study = study_word_lengths(scenario, [calibrator_for("adsl-up")])
    for node in PATH_NODES:
        narrow, middle, wide = (point.loss_percent for point in study.sweep.curve(node))
        assert narrow > middle > wide
        assert study.sweep.fewest(node) in (12, 22)
    coarse, _, fine = (abs(point.loss_percent) for point in study.sweep.curve("merry_coef"))
    assert coarse > 1 > 0.01 > fine
    assert len({study.sweep.curve("fft", mode)[1].loss_percent for mode in Rounding}) == 5
    alone = WIDE | {"bits.fft": 12, "rounding.fft": "floor", "scaling.adc_backoff_db": 26}
    assert (
        study.sweep.curve("fft", "floor")[1].loss_percent
        == simulate(load_scenario(scenario, alone)).loss_percent
    )


def test_a_stream_is_the_traffic_of_its_seed_in_any_chunks():
    line = calibrator_for("csa4").design.line
    symbols, samples = Traffic(line, 5).send(300)
    streamed = [np.concatenate(parts) for parts in zip(*Traffic(line, 5).stream([1, 200, 99]), strict=True)]
    assert np.array_equal(streamed[0], symbols)
    assert np.abs(streamed[1] - samples).max() < 1e-13 * np.abs(samples).max()


def test_no_result_depends_on_the_threads_or_on_the_other_receivers(monkeypatch):
    calibrator, scenario = calibrator_for("adsl-up"), load_scenario("adsl-up", {"sim.symbols": 200})
    changes = [{f"bits.{node}": bits} for node in PATH_NODES for bits in (10, 11)]
    setups = [calibrator.set_up(load_scenario(scenario, keys).receiver) for keys in changes]
    alone = [measure(calibrator, [setup], scenario.sim)[0].to_dict() for setup in setups]
    for cores in (1, 4):
        monkeypatch.setattr("os.cpu_count", lambda cores=cores: cores)
        assert [found.to_dict() for found in measure(calibrator, setups, scenario.sim)] == alone
