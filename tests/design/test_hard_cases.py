import json
from functools import cache

import numpy as np
import pytest

from fxmodel import InputError, design_teq, load_scenario
from fxmodel.calibrate.from_design import Calibrator
from fxmodel.design.designer import METHODS, ceiling_bps, design_for_line
from fxmodel.line.loading import rate_bps
from fxmodel.line.sinr import exact_sinr
from fxmodel.scenario.receiver_sections import Teq
from fxmodel.study.measure import measure
from tests.support import SMALL, built_in_line, line_from_response

DECAY = 0.01 * 0.8 ** np.arange(80)
CASES = {
    "shorter than the prefix": ([0, 0.01, 0.004], {}),
    "one channel tap, no noise": ([0.01], {"noise.awgn_dbm_hz": -400}),
    "no noise": (DECAY, {"noise.awgn_dbm_hz": -400}),
    "one tap": (DECAY, {"teq.taps": 1}),
    "128 taps": (
        DECAY,
        {"teq.taps": 128, "teq.delay": 62, "link.fft_size": 256, "link.tones": [3, 127], "link.prefix": 15},
    ),
    "more taps than the prefix": (DECAY, {"teq.taps": 20}),
    "three tones": (DECAY, {"link.tones": [9, 11]}),
    "one tone": (DECAY, {"link.tones": [9, 9]}),
    "a prefix of one": (DECAY, {"link.prefix": 1}),
    "scaled by 1e-9": (1e-9 * DECAY, {}),
    "scaled by 1e9": (1e9 * DECAY, {}),
}
# Where a symmetric TEQ can meet a symmetric target only in a narrow band, so that the optimum is truly poor.
POOR = ("shorter than the prefix", "one channel tap, no noise", "128 taps")


@cache
def hard(name):
    response, keys = CASES[name]
    scenario = load_scenario(None, SMALL | {"teq.taps": 7} | keys)
    line = line_from_response(scenario, np.array(response))
    return line, scenario.teq, ceiling_bps(line, scenario.teq)


@pytest.mark.parametrize("symmetric", [False, True])
@pytest.mark.parametrize("name", CASES)
def test_every_method_gives_a_finite_and_sensible_filter(name, symmetric):
    line, teq, ceiling = hard(name)
    unequalised = rate_bps(line, exact_sinr(line, np.ones(1), 0))
    for keys in [*({"method": m} for m in METHODS), {"method": "weighted-mmse", "input_model": "coloured"}]:
        design = design_for_line(line, teq.model_copy(update=keys | {"symmetric": symmetric}))
        json.dumps(design.to_dict(), allow_nan=False)
        assert np.linalg.norm(design.taps) == pytest.approx(1), keys
        assert design.rate_bps < 1.01 * ceiling, keys
        if symmetric and keys["method"] == "sym-mmse" and name in POOR:
            assert "of the rate with no TEQ" in design.warnings[0]
        else:
            assert design.rate_bps > 0.5 * unequalised, keys


@pytest.mark.parametrize("method", METHODS)
def test_a_window_that_holds_none_of_the_channel_still_gives_a_filter(method):
    line = line_from_response(load_scenario(None, SMALL), np.pad(DECAY, (40, 0)))
    assert np.linalg.norm(design_for_line(line, Teq(method=method, taps=4, delay=0)).taps) == pytest.approx(1)


def test_what_cannot_be_designed_is_named():
    with pytest.raises(InputError, match="all zero"):
        line_from_response(load_scenario(), np.zeros(9))
    bare = line_from_response(load_scenario(None, SMALL | {"link.prefix": 0}), DECAY)
    with pytest.raises(InputError, match=r"link\.prefix is 0"):
        design_for_line(bare, Teq(method="merry"))
    with pytest.raises(InputError, match=r"teq\.midpoint \(999\)"):
        design_for_line(bare, Teq(method="eigenfilter", midpoint=999))
    assert design_for_line(bare, Teq(taps=4)).rate_bps > 0


@pytest.mark.parametrize("method", METHODS)
def test_the_fixed_point_receiver_can_use_every_method(method):
    wide = {"teq.method": method, "sim.symbols": 64, "bits": {"adc": 18, "teq_coef": 18, "fft": 24}}
    scenario = load_scenario("adsl-up", wide)
    calibrator = Calibrator(design_for_line(built_in_line("adsl-up"), scenario.teq))
    assert measure(calibrator, [calibrator.set_up(scenario.receiver)], scenario.sim)[0].loss_percent < 2


def test_a_dead_line_warns():
    design = design_teq(
        load_scenario("adsl-up", {"channel.metres": 20000, "teq.method": "mssnr", "noise.awgn_dbm_hz": -60})
    )
    assert design.warnings[0].startswith("no tone can carry a bit")
