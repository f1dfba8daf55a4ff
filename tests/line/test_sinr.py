import numpy as np
import pytest
from scipy import optimize, signal

from fxmodel import load_scenario
from fxmodel.line.loading import loaded_bits, loaded_bps, rate_bps, to_db
from fxmodel.line.sinr import FormMaker, exact_sinr, isi_free_snr, per_tone_sinr
from fxmodel.line.traffic import Traffic
from fxmodel.line.window_snr import WindowFormMaker
from tests.reference import covariance_sinr
from tests.support import built_in_line, calibrator_for, line_from_response, small_line


@pytest.mark.parametrize("delay", [0, 3, 58, 59, 64, 69, 80])
@pytest.mark.parametrize("prefix", [0, 5, 64])
def test_matches_the_full_covariance(prefix, delay):
    keys = {"link.prefix": prefix, "link.tones": [[1, 9], [14, 31]], "noise.next_disturbers": 9}
    line = small_line(delay, 200, **keys, **{"link.tx_dbm_hz": [[0, -40], [1e6, -60]]})
    taps = np.random.default_rng(delay).normal(size=5)
    assert to_db(exact_sinr(line, taps, delay)) == pytest.approx(
        to_db(covariance_sinr(line, taps, delay)), abs=1e-6
    )


def test_matches_the_full_covariance_on_the_default_design():
    design = calibrator_for("csa4").design
    brute_force = covariance_sinr(design.line, design.taps, design.delay)
    assert to_db(design.sinr) == pytest.approx(to_db(brute_force), abs=1e-3)


def test_forms_of_a_basis_give_the_sinr_of_any_mix():
    rng, line = np.random.default_rng(0), small_line(**{"noise.next_disturbers": 9})
    basis, v = rng.normal(size=(7, 4)), rng.normal(size=4)
    assert FormMaker(line, basis).at(4).sinr(v) == pytest.approx(
        covariance_sinr(line, basis @ v, 4), rel=1e-8
    )


@pytest.mark.parametrize("equalised", [True, False])
def test_matches_a_simulated_link(equalised):
    design, count = calibrator_for("csa4").design, 2000
    line, taps = design.line, design.taps if equalised else np.ones(1)
    sent, samples = Traffic(line, 5).send(count + 2)
    window = np.convolve(samples, taps)[design.delay + 544 :][: count * 544].reshape(count, 544)[:, 32:]
    received, sent = np.fft.fft(window)[:, line.tones], sent[1:-1]
    gain = (received * sent.conj()).sum(axis=0) / (np.abs(sent) ** 2).sum(axis=0)
    measured = np.abs(gain) ** 2 / np.mean(np.abs(received - gain * sent) ** 2, axis=0)
    # A mean of n squares errs by 1/sqrt(n) if the error is circular, and sqrt(2/n) if it lies on a line.
    ratio = measured / exact_sinr(line, taps, design.delay)
    assert np.abs(ratio - 1).max() < 4.5 * np.sqrt(2 / count)
    assert abs(ratio.mean() - 1) < (4 / np.sqrt(count * 50) if equalised else 4 * np.sqrt(2 / count))


def test_a_channel_within_the_prefix_has_the_closed_form_snr():
    line = line_from_response(load_scenario(), np.array([0.01, 0.005]))
    expected = 1e10 * np.abs(0.01 + 0.005 * np.exp(-2j * np.pi * np.arange(33, 256) / 512)) ** 2
    assert exact_sinr(line, np.ones(1), 0) == pytest.approx(expected, rel=1e-6)
    assert isi_free_snr(line) == pytest.approx(expected, rel=1e-6)


def test_bit_loading_follows_the_profile():
    line = built_in_line("csa4")
    bits = np.full(223, 10.5)
    bits[:3] = 1.9, 2.1, 17
    snr = 10**1.16 * (2**bits - 1)
    loaded = loaded_bits(line, snr)
    assert (loaded[:4].tolist(), loaded[64 - 33]) == ([0, 2, 15, 10], 0)
    assert loaded_bps(line, snr) == pytest.approx(4000 * (17 + 219 * 10))
    assert rate_bps(line, snr) == pytest.approx(bits.sum() * 2.208e6 / 544)


def test_the_per_tone_sinr_is_the_best_that_a_complex_filter_gives():
    line = small_line(**{"noise.next_disturbers": 49, "noise.next_from": "self"})
    ceiling = per_tone_sinr(line, np.eye(2), 3)
    for tone in (0, 11, 28):

        def shortfall(parts, tone=tone):
            return -to_db(covariance_sinr(line, np.array([1, parts[0] + 1j * parts[1]]), 3))[tone]

        found = optimize.minimize(
            shortfall,
            [0.0, 0.0],
            method="Nelder-Mead",
            options={"xatol": 1e-3, "initial_simplex": [[0, 0], [1, 0], [0, 1]]},
        )
        assert -found.fun == pytest.approx(to_db(ceiling)[tone], abs=1e-3)


def test_the_window_formula_is_the_papers():
    line, taps = small_line(), np.array([1, -0.4, 0.1])
    effective = np.convolve(line.response, taps)
    inside = np.where((np.arange(92) >= 2) & (np.arange(92) <= 7), effective, 0)
    wanted, residual, teq = (
        np.abs(signal.freqz(c, worN=2 * np.pi * line.tones / 64)[1]) ** 2
        for c in (inside, effective - inside, taps)
    )
    found = WindowFormMaker(line, taps[:, None]).at(2).sinr(np.ones(1))
    assert found == pytest.approx(wanted / (residual + 1e-10 * teq), rel=1e-9)
