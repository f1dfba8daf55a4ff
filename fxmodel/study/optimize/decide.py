"""The bit-true model's verdict on what the noise model proposes."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import tee
from typing import Any

from fxmodel.progress import Progress
from fxmodel.scenario.profiles import Measure
from fxmodel.study.losses import loss_by
from fxmodel.study.measure import Simulation, Stimulus, measure, stimulus
from fxmodel.study.optimize.space import Choice, Estimate, Space

_MORE_SYMBOLS, _BATCHES = 6, 48
# From the 95% interval to a one-sided bound of 99%.
_CAUTION = 1.19
# With their symbols, these take 64 MB.
_KEPT_SAMPLES = 1 << 22


@dataclass(frozen=True, eq=False)
class Measured:
    estimate: Estimate
    loops: Sequence[Simulation]

    @property
    def worst(self) -> Simulation:
        return max(self.loops, key=lambda loop: loop.steering_loss.percent)

    def bound_by(self, by: Measure) -> float:
        """The most that a run of `sim.symbols` on another seed is likely to lose."""
        spread = _CAUTION * math.sqrt(1 + _MORE_SYMBOLS)
        losses = (loss_by(by, loop) for loop in self.loops)
        return max(loss.percent + spread * loss.error_percent for loss in losses)

    @property
    def steering_bound_percent(self) -> float:
        return self.bound_by(self.estimate.measure)

    def to_dict(self) -> dict[str, float]:
        return {
            "loss_percent": self.worst.loss_percent,
            "bound_percent": self.bound_by("uncapped"),
            "capped_loss_percent": self.worst.capped_loss_percent,
            "capped_bound_percent": self.bound_by("capped"),
        }


class Referee:
    """It never uses the scenario's own seed, which is left for the user's check."""

    def __init__(self, space: Space, progress: Progress) -> None:
        self._space, self._progress = space, progress
        self._measured: dict[Choice, Measured] = {}
        sim = space.scenario.sim
        self._sim = sim.model_copy(
            update={"symbols": _MORE_SYMBOLS * sim.symbols, "seed": sim.seed + (1 << 32)}
        )
        lines = [calibrator.design.line for calibrator in space.calibrators]
        self._keeps = sum(line.period * line.inputs for line in lines) * self._sim.symbols <= _KEPT_SAMPLES
        self._kept = lru_cache(len(lines))(lambda *asked: tee(stimulus(*asked))[0])

    def _stimulus(self, *asked: Any) -> Stimulus:
        """Every measurement meets the same traffic, so it is made only once if it is short."""
        return tee(self._kept(*asked))[1] if self._keeps else stimulus(*asked)

    def measure(self, choices: Iterable[Choice]) -> list[Measured]:
        space, choices = self._space, list(choices)
        if new := [choice for choice in dict.fromkeys(choices) if choice not in self._measured]:
            by_loop = [
                measure(
                    calibrator, setups, self._sim, self._progress, "Measuring", _BATCHES, send=self._stimulus
                )
                for calibrator, *setups in zip(space.calibrators, *map(space.setups, new), strict=True)
            ]
            for choice, *loops in zip(new, *by_loop, strict=True):
                self._measured[choice] = Measured(space.estimate(choice), loops)
        return [self._measured[choice] for choice in choices]

    def holds(self, measured: Measured) -> bool:
        budget = self._space.scenario.optimize.max_loss_percent
        return self._space.admits(measured.estimate) and measured.steering_bound_percent <= budget

    def first_that_holds(self, choices: Sequence[Choice], at_once: int) -> Measured | None:
        for start in range(0, len(choices), at_once):
            if found := next(filter(self.holds, self.measure(choices[start : start + at_once])), None):
                return found
        return None

    def narrower(self, choice: Choice) -> dict[str, Measured]:
        """Each free node with one bit less."""
        drops = {node: choice.wider(node, -1) for node in self._space.free}
        drops = {node: drop for node, drop in drops.items() if any(self._space.allowed([drop]))}
        return dict(zip(drops, self.measure(drops.values()), strict=True))

    def trim(self, best: Measured) -> Measured:
        """Until no single width can drop."""
        while holding := list(filter(self.holds, self.narrower(best.estimate.choice).values())):
            best = min(holding, key=lambda measured: measured.estimate.cost)
        return best
