import math

import numpy as np
import pytest

from fxmodel import InputError, load_scenario
from fxmodel.line.loading import loaded_bps, rate_bps
from fxmodel.line.model import transmit_psd
from fxmodel.line.traffic import modulate, random_symbols
from fxmodel.scenario.profiles import PROFILES
from tests.support import line_from_response

TOTAL_DBM = {
    "adsl-down": -40 + 10 * math.log10(223 * 4312.5),
    "adsl-up": -38 + 10 * math.log10(25 * 4312.5),
    "adsl2plus-down": 20.4,
    "gfast-106b": 8,
}


def perfect_line(name, **link):
    keys = {f"link.{key}": value for key, value in link.items()}
    return line_from_response(load_scenario(name, keys), np.ones(1))


@pytest.mark.parametrize("name", PROFILES)
def test_the_samples_sent_have_the_profiles_total_power(name):
    line = perfect_line(name)
    symbols = random_symbols(np.random.default_rng(0), 200_000 // line.tones.size, line.tones.size)
    assert 10 * np.log10(np.mean(modulate(line, symbols) ** 2)) == pytest.approx(TOTAL_DBM[name], abs=0.03)


def test_adsl2plus_keeps_under_its_mask_and_has_its_shape():
    psd = transmit_psd(load_scenario("adsl2plus-down").link.resolved)
    # The tones nearest to 1104, 1622 and 2208 kHz.
    below = np.array([-40, -40, -50, -51.3]) - 10 * np.log10(psd[[33, 256, 376, 511]])
    assert 0 < below[0] < 0.5
    assert below == pytest.approx(below[0], abs=0.02)


@pytest.mark.parametrize(
    ("link", "share"), [({}, 32 / 36), ({"duplex_symbols": 7}, 7 / 36), ({"sync_period": 3}, 32 / 36 * 3 / 4)]
)
def test_only_the_loaded_rate_counts_time_duplexing(link, share):
    line = perfect_line("gfast-106b", **link)
    snr = np.full(2005, (2**10.5 - 1) * 10**1.16)
    assert loaded_bps(line, snr) == pytest.approx(2005 * 10 * 48_000 * share)
    assert rate_bps(line, snr) == pytest.approx(2005 * 10.5 * 48_000)


def test_a_direction_cannot_have_more_than_the_frame():
    with pytest.raises(InputError, match=r"duplex_symbols \(32\) is above link.duplex_frame \(23\)"):
        load_scenario("gfast-106b", {"link.duplex_frame": 23})
