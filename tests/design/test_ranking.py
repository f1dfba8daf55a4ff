import pytest

from fxmodel import load_scenario
from fxmodel.design.designer import design_for_line
from fxmodel.design.methods.classical import CLASSICAL
from fxmodel.line.build import build_line
from fxmodel.scenario.receiver_sections import Teq
from tests.support import LONG, LOOPS, built_in_line, calibrator_for, slow_after

ALL = [
    (loop, profile, disturbers, symmetric)
    for loop in LOOPS
    for profile in ("adsl-down", "adsl-up")
    for disturbers in (0, 24)
    for symmetric in (False, True)
]


def classical_rates(line, symmetric):
    return {name: design_for_line(line, Teq(method=name, symmetric=symmetric)).rate_bps for name in CLASSICAL}


# A step of 9 takes each loop once, and each mix of the other three once.
@pytest.mark.parametrize(
    ("loop", "profile", "disturbers", "symmetric"), slow_after(2, ALL if LONG else ALL[::9])
)
def test_max_rate_is_below_no_other_method(loop, profile, disturbers, symmetric):
    line = build_line(
        load_scenario(f"csa{loop}", {"link.profile": profile, "noise.next_disturbers": disturbers}).line
    )
    best = design_for_line(line, Teq(symmetric=symmetric)).rate_bps
    assert {name for name, rate in classical_rates(line, symmetric).items() if rate > best} == set()


@pytest.mark.parametrize("loop", slow_after(1, LOOPS))
def test_16_symmetric_taps_reach_99_percent_of_the_best_classical_general_design(loop):
    best = max(classical_rates(built_in_line(f"csa{loop}"), symmetric=False).values())
    assert calibrator_for(f"csa{loop}").design.rate_bps >= 0.99 * best
