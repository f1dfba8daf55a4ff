import numpy as np
import pytest
from scipy import signal

from fxmodel import load_scenario
from fxmodel.line.build import build_line
from fxmodel.line.loops import CSA_LOOPS, insertion_gain
from fxmodel.line.model import transmit_psd
from fxmodel.line.traffic import Traffic, modulate, random_symbols
from tests.support import built_in_line, line_from_response, small_line


def noise_dbm_hz(line, hertz):
    gain = signal.freqz(line.noise_filter, worN=[hertz], fs=line.link.sample_rate)[1][0]
    return 10 * np.log10(abs(gain) ** 2 * 2 / line.link.sample_rate)


def test_white_noise_keeps_its_level_behind_the_filters():
    assert noise_dbm_hz(built_in_line("csa4"), 500e3) == pytest.approx(-140, abs=0.05)


@pytest.mark.parametrize(
    ("source", "hertz", "level"), [("adsl-up", 100e3, -38), ("adsl-up", 276e3, -86), ("self", 500e3, -40)]
)
def test_next_follows_its_formula(source, hertz, level):
    keys = {"noise.next_disturbers": 24, "noise.next_from": source, "noise.awgn_dbm_hz": -250}
    line = line_from_response(load_scenario(None, keys), np.ones(1))
    expected = level + 10 * np.log10(8.818e-14 * (24 / 49) ** 0.6 * hertz**1.5)
    assert noise_dbm_hz(line, hertz) == pytest.approx(expected, abs=0.05)


def test_fext_follows_its_formula():
    line = build_line(load_scenario("csa6", {"noise.fext_disturbers": 10, "noise.awgn_dbm_hz": -250}).line)
    loop = abs(insertion_gain(CSA_LOOPS["csa6"], np.array([400e3]))[0]) ** 2
    expected = -40 + 10 * np.log10(8e-20 * (10 / 49) ** 0.6 * 9000 * 400e3**2 * loop)
    assert noise_dbm_hz(line, 400e3) == pytest.approx(expected, abs=0.05)


def test_the_transmitter_sends_its_psd_behind_a_cyclic_prefix():
    line = built_in_line("csa4")
    samples = modulate(line, random_symbols(np.random.default_rng(0), 400, 223))
    f, psd = signal.welch(samples, 2.208e6, nperseg=512)
    assert 10 * np.log10(psd[(f > 200e3) & (f < 1e6)].mean()) == pytest.approx(-40, abs=0.05)
    symbols = samples.reshape(400, 544)
    assert np.array_equal(symbols[:, :32], symbols[:, -32:])


def test_gfast_keeps_its_mask_and_power_limit():
    psd = transmit_psd(load_scenario("gfast-106b").link.resolved)
    assert 10 * np.log10(psd.sum() * 51750) == pytest.approx(8)
    assert 10 * np.log10(psd[[579, 580, 2047]] / psd[43]) == pytest.approx([0, -8, -11], abs=0.01)


def test_traffic_does_not_depend_on_how_it_is_fetched():
    line = small_line(**{"noise.next_disturbers": 5})
    pieces = Traffic(line, 3)
    joined = np.concatenate([pieces.send(count)[1] for count in (1, 7, 2)])
    assert joined == pytest.approx(Traffic(line, 3).send(10)[1], abs=1e-12)
