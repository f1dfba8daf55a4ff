"""The choices that the optimiser makes, and what the models say of each."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

from fxmodel.calibrate.from_design import Calibrator, Setup
from fxmodel.fixed.formats import MIN_BITS, Rounding
from fxmodel.hardware.blocks import RECEIVER
from fxmodel.hardware.cost import receiver_resources
from fxmodel.hardware.design import Design
from fxmodel.hardware.devices import Resources, price, shortfall
from fxmodel.scenario.load import load_scenario
from fxmodel.scenario.profiles import Measure
from fxmodel.scenario.receiver_sections import PATH_NODES
from fxmodel.scenario.schema import Scenario
from fxmodel.scenario.study_sections import dotted_keys
from fxmodel.study.noise.budget import Budget, NoiseModel
from fxmodel.study.optimize.sharing import multiplier_counts

WIDEST = 26
# The ADC's rounding is not ours to build. The modes that are left out cost more than these and lose more.
ROUNDED = ("teq_out", "fft", "feq_out")
MODES = (Rounding.HALF_EVEN, Rounding.HALF_UP, Rounding.FLOOR)
# Shifts are whole, so more back-off than clipping needs can bring a level just under a power of two.
BACKOFF_STEPS = 12
_BACKOFF_STEP_DB = 0.5
# Shares of optimize.max_clip_probability. Whole shifts leave most points behind the ADC far below theirs.
_ADC_SHARE, _POINT_SHARE = 0.5, 0.1


@dataclass(frozen=True)
class Choice:
    widths: tuple[int, ...]
    """Of `PATH_NODES`."""
    modes: tuple[Rounding, ...]
    """Of `ROUNDED`."""
    backoff: int
    """Steps above the least."""

    def width(self, node: str) -> int:
        return self.widths[PATH_NODES.index(node)]

    def wider(self, node: str, by: int) -> Self:
        return replace(
            self, widths=tuple(w + by * (n == node) for n, w in zip(PATH_NODES, self.widths, strict=True))
        )

    def rounded(self, node: str, mode: Rounding) -> Self:
        return replace(
            self, modes=tuple(mode if n == node else m for n, m in zip(ROUNDED, self.modes, strict=True))
        )


@dataclass(frozen=True)
class Estimate:
    """Each is the worst over the loops."""

    choice: Choice
    cost: float
    resources: Resources
    loss_percent: float
    clip_probability: float
    capped_loss_percent: float = math.nan
    measure: Measure = "uncapped"
    multipliers: int | None = None
    """The TEQ's, as `Design` takes them."""
    clocks_per_sample: int = 1
    short_of: tuple[tuple[str, int], ...] = ()
    """What a device that must be fitted lacks."""

    @property
    def steering_percent(self) -> float:
        """The loss that the search goes by."""
        return self.capped_loss_percent if self.measure == "capped" else self.loss_percent


class Space:
    def __init__(self, scenario: Scenario, calibrators: Sequence[Calibrator]) -> None:
        self.scenario, self.calibrators, self._spec = scenario, calibrators, scenario.receiver
        self.free = [node for node in PATH_NODES if node not in scenario.optimize.fixed]
        if scenario.teq.own_codes and "teq_coef" in self.free:
            self.free.remove("teq_coef")
        self.known: dict[Choice, Estimate] = {}
        self._models = [NoiseModel(calibrator) for calibrator in calibrators]

    @cached_property
    def _least_backoff_db(self) -> float:
        share = _ADC_SHARE * self.scenario.optimize.max_clip_probability
        least = max(calibrator.input_tails.limit_for(share) for calibrator in self.calibrators)
        return math.ceil(200 * math.log10(least)) / 10

    def uniform(self, bits: int, backoff: int = 0) -> Choice:
        """With the scenario's own rounding modes."""
        scenario = self.scenario
        widths = tuple(bits if node in self.free else getattr(scenario.bits, node) for node in PATH_NODES)
        return Choice(widths, tuple(getattr(scenario.rounding, node) for node in ROUNDED), backoff)

    def allowed(self, choices: Iterable[Choice]) -> Iterator[Choice]:
        return (c for c in choices if all(MIN_BITS <= c.width(node) <= WIDEST for node in self.free))

    def clips_rarely(self, estimate: Estimate) -> bool:
        return estimate.clip_probability <= self.scenario.optimize.max_clip_probability

    def admits(self, estimate: Estimate) -> bool:
        return self.clips_rarely(estimate) and not estimate.short_of

    def _keys_of(self, choice: Choice) -> dict[str, dict[str, Any]]:
        """By section."""
        return {
            "bits": dict(zip(PATH_NODES, choice.widths, strict=True)),
            "rounding": dict(zip(ROUNDED, choice.modes, strict=True)),
            "scaling": {
                "adc_backoff_db": round(self._least_backoff_db + choice.backoff * _BACKOFF_STEP_DB, 1),
                "overflow_probability": float(
                    f"{_POINT_SHARE * self.scenario.optimize.max_clip_probability:g}"
                ),
                "teq_shift": "auto",
                "fft_schedule": "auto",
            },
        }

    def scenario_of(self, choice: Choice) -> Scenario:
        return load_scenario(self.scenario, dotted_keys(self._keys_of(choice)) | {"rtl.merry": False})

    def setups(self, choice: Choice) -> list[Setup]:
        # Thousands of choices are tried, and checking a whole scenario for each would take too long.
        keys = self._keys_of(choice).items()
        spec = replace(
            self._spec, **{name: getattr(self._spec, name).model_copy(update=own) for name, own in keys}
        )
        return [calibrator.set_up(spec) for calibrator in self.calibrators]

    def budgets(self, setups: Sequence[Setup]) -> list[Budget]:
        return [model.budget(setup) for model, setup in zip(self._models, setups, strict=True)]

    def _cheapest_hardware(self, setups: Sequence[Setup]) -> tuple[Resources, int | None]:
        """For the dearest of the loops, with its number of multipliers."""
        goal, compact = self.scenario.optimize, self.scenario.rtl.compact

        def dearest(count: int | None) -> Resources:
            designs = (Design.of(setup.settings, count, compact) for setup in setups)
            return max(
                (receiver_resources(d, goal.family) for d in designs),
                key=lambda used: price(used, goal.family),
            )

        return min(
            ((dearest(count), count) for count in multiplier_counts(self.scenario, setups[0].settings)),
            key=lambda found: (
                goal.fit and bool(shortfall(found[0], goal.family)),
                price(found[0], goal.family),
            ),
        )

    def estimate(self, choice: Choice) -> Estimate:
        if choice not in self.known:
            goal, setups = self.scenario.optimize, self.setups(choice)
            budgets, (resources, multipliers) = self.budgets(setups), self._cheapest_hardware(setups)
            self.known[choice] = Estimate(
                choice,
                price(resources, goal.family) + goal.adc_price(choice.width("adc")),
                resources,
                max(budget.loss_percent for budget in budgets),
                max(sum(budget.overflows.values()) for budget in budgets),
                max(budget.capped_loss_percent for budget in budgets),
                self.scenario.link.measure,
                multipliers,
                RECEIVER.period(Design.of(setups[0].settings, multipliers, self.scenario.rtl.compact)),
                tuple(shortfall(resources, goal.family).items()) if goal.fit else (),
            )
        return self.known[choice]
