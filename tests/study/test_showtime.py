import numpy as np
import pytest
from scipy import special

from fxmodel import adapt, design_teq, load_scenario
from tests.firmware.lines import showtime_behind
from tests.support import LONG, LOOPS


@pytest.mark.parametrize("loop", LOOPS if LONG else [4])
def test_the_loaded_bits_get_through(loop):
    bits = 10**8 if LONG else 10**7
    showtime = adapt(load_scenario(f"csa{loop}", {"showtime.bits": bits, "sim.symbols": 100})).showtime
    assert showtime.counts.bits >= bits
    assert showtime.loaded_bits.max() == 15
    assert showtime.bit_error_rate <= 1e-6


@pytest.mark.parametrize("extra_db", [7.0, 10.0])
def test_errors_come_within_1_db_of_theory_when_the_noise_rises(extra_db):
    keys = {"teq.method": "mssnr", "sim.startup": "trained", "showtime.bits": 5_000_000}
    scenario = load_scenario(None, keys | {"showtime.extra_noise_db": extra_db})
    showtime = showtime_behind(scenario)
    noisier = load_scenario(scenario, {"noise.awgn_dbm_hz": -140 + extra_db})
    sinr, bits = design_teq(noisier).sinr, showtime.loaded_bits
    size, sinr = 2.0 ** bits[bits > 0], sinr[bits > 0]

    def theory(better_db):
        spacing = np.sqrt(3 * sinr * 10 ** (better_db / 10) / (size - 1))
        return np.sum(4 * (1 - size**-0.5) * special.ndtr(-spacing)) * showtime.counts.bits / bits.sum()

    counts = showtime.counts
    assert 30 < theory(1) < counts.symbol_errors < theory(-1)
    assert counts.symbol_errors == pytest.approx(counts.expected_symbol_errors, rel=0.25)
    assert counts.symbol_errors < counts.bit_errors < 4 * counts.symbol_errors
