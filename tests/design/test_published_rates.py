import pytest

from fxmodel import load_scenario
from fxmodel.design.designer import design_for_line, rate_by_delay
from fxmodel.scenario.receiver_sections import Teq
from tests.support import LOOPS, dmtteq_taps, line_from_response, slow_after

# Mbit/s on the toolbox's loops 1 to 8, from a separate implementation that tried even delays from 10 to 54.
NO_ISI = [9.377, 10.661, 9.069, 9.097, 9.612, 8.827, 8.668, 7.648]
MMSE = [9.184, 10.438, 8.906, 8.868, 9.418, 8.662, 8.630, 7.621]
KNOWN = {
    ("mssnr", False): [9.185, 10.480, 8.909, 8.896, 9.434, 8.662, 8.652, 7.628],
    ("mssnr", True): [9.123, 10.432, 8.827, 8.761, 9.395, 8.624, 8.566, 7.573],
    ("mssnr-unt", True): [8.772, 10.049, 8.823, 8.541, 8.870, 8.624, 8.133, 7.537],
    ("max-rate", False): [9.217, 10.486, 8.947, 8.912, 9.459, 8.690, 8.664, 7.646],
    ("max-rate", True): [9.203, 10.456, 8.930, 8.889, 9.434, 8.666, 8.640, 7.636],
}


@pytest.mark.parametrize("loop", slow_after(2, LOOPS))
@pytest.mark.parametrize(("method", "symmetric"), KNOWN)
def test_known_rates_are_met_or_beaten(method, symmetric, loop):
    scenario = load_scenario(None, {"teq.method": method, "teq.symmetric": symmetric})
    design = design_for_line(line_from_response(scenario, dmtteq_taps(loop)), scenario.teq)
    assert design.rate_bps / 1e6 >= 0.999 * KNOWN[method, symmetric][loop - 1]
    assert design.isi_free_bps / 1e6 == pytest.approx(NO_ISI[loop - 1], abs=1e-3)
    assert design.rate_bps < 1.002 * design.isi_free_bps


@pytest.mark.parametrize(("loop", "known"), list(enumerate(MMSE, start=1)))
def test_mmse_gives_the_known_rate_on_the_same_delays(loop, known):
    line = line_from_response(load_scenario(), dmtteq_taps(loop))
    rates = rate_by_delay(line, Teq(method="mmse", symmetric=False))
    best = max(rate for delay, rate in rates.items() if delay % 2 == 0 and 10 <= delay <= 54)
    assert best / 1e6 == pytest.approx(known, rel=1e-3)
