"""The architectures and the numbers of multipliers that keep up with the ADC at the user's clock."""

from fxmodel.errors import InputError
from fxmodel.fixed.settings import ReceiverSettings
from fxmodel.hardware.blocks import RECEIVER
from fxmodel.hardware.design import Design
from fxmodel.scenario.load import load_scenario
from fxmodel.scenario.schema import Scenario


def _counts(scenario: Scenario, settings: ReceiverSettings) -> list[int | None]:
    rtl = scenario.rtl
    if scenario.optimize.clock_mhz is None or rtl.most_multipliers is not None:
        return [rtl.most_multipliers]
    terms = len(settings.teq.stored_coefficients)
    return list(dict.fromkeys(-(-terms // phases) for phases in range(1, terms + 1)))


def _needed_mhz(scenario: Scenario, settings: ReceiverSettings, multipliers: int | None) -> float:
    period = RECEIVER.period(Design.of(settings, multipliers, scenario.rtl.compact))
    return period * scenario.link.resolved.sample_rate / 1e6


def multiplier_counts(scenario: Scenario, settings: ReceiverSettings) -> list[int | None]:
    clock, counts = scenario.optimize.clock_mhz, _counts(scenario, settings)
    # A clock that is given to the last digit must not fall to the rounding of floats.
    return [n for n in counts if clock is None or _needed_mhz(scenario, settings, n) <= clock * (1 + 1e-12)]


def architectures_for(scenario: Scenario, settings: ReceiverSettings) -> list[Scenario]:
    """The scenario with each architecture that is open to it. With no clock, that is only its own."""
    goal = scenario.optimize
    names = [scenario.rtl.architecture] if goal.clock_mhz is None else ["streaming", "compact"]
    priced = [
        load_scenario(scenario, {"rtl.architecture": name})
        for name in names
        if name == "compact" or goal.family != "up5k"
    ]
    if not priced:
        raise InputError(
            'no streaming receiver fits an up5k; give optimize.clock_mhz, or rtl.architecture = "compact"'
        )
    if not (fast_enough := [each for each in priced if multiplier_counts(each, settings)]):
        least = min(_needed_mhz(each, settings, n) for each in priced for n in _counts(each, settings))
        raise InputError(f"a clock of {goal.clock_mhz:g} MHz is too slow: this receiver needs {least:g} MHz")
    return fast_enough
