import numpy as np
import pytest

from fxmodel import InputError
from fxmodel.design.designer import design_for_line
from fxmodel.design.methods.climb import nats_and_gradient
from fxmodel.line.loading import rate_bps
from fxmodel.line.sinr import FormMaker, exact_sinr
from fxmodel.scenario.receiver_sections import Teq
from tests.support import small_line


def test_the_rates_gradient_matches_finite_differences():
    forms, v = FormMaker(small_line(), np.eye(5)).at(3), np.random.default_rng(0).normal(size=5)
    steps = 1e-6 * np.eye(5)
    slopes = [np.log((1 + forms.sinr(v + s) / 14) / (1 + forms.sinr(v - s) / 14)).sum() / 2e-6 for s in steps]
    assert nats_and_gradient(forms, v, 14)[1] == pytest.approx(slopes, rel=1e-5)


@pytest.mark.parametrize(("taps", "symmetric"), [(6, False), (6, True), (7, True)])
def test_no_small_change_raises_the_rate_of_max_rate(taps, symmetric):
    line, rng = small_line(), np.random.default_rng(1)
    design = design_for_line(line, Teq(taps=taps, symmetric=symmetric))
    assert np.array_equal(design.taps, design.taps[::-1]) == symmetric
    for step in 1e-3 * rng.normal(size=(40, taps)):
        moved = design.taps + step + symmetric * step[::-1]
        assert rate_bps(line, exact_sinr(line, moved, design.delay)) <= design.rate_bps * (1 + 1e-7)


def test_a_delay_beyond_the_response_is_refused():
    with pytest.raises(InputError, match=r"teq\.delay"):
        design_for_line(small_line(), Teq(delay=500))
