"""What the firmware's steps cost a processor."""

from collections import defaultdict
from dataclasses import asdict, dataclass
from typing import Any

CYCLES = {"multiplies": 10, "divides": 100, "accesses": 10}
"""Assumed for each, with the loads, adds and stores around it."""


@dataclass
class StepWork:
    multiplies: int = 0
    divides: int = 0
    accesses: int = 0
    """On the bus."""
    cycles_per_symbol: float = 0
    """Between the two interrupts that leave the least time for their work."""


class Work:
    def __init__(self, state_bytes: int, symbol_rate: float) -> None:
        self.state_bytes, self._symbol_rate = state_bytes, symbol_rate
        self.steps = defaultdict[str, StepWork](StepWork)
        self._totals = dict.fromkeys(CYCLES, 0)

    def add(self, step: str, symbols: float, **totals: int) -> None:
        """All that was done since the last call had to be over within so many symbols."""
        work, new = self.steps[step], {kind: totals[kind] - self._totals[kind] for kind in CYCLES}
        for kind, count in new.items():
            setattr(work, kind, getattr(work, kind) + count)
        cycles, self._totals = sum(CYCLES[kind] * count for kind, count in new.items()), totals
        work.cycles_per_symbol = max(work.cycles_per_symbol, cycles / symbols)

    @property
    def multiplies(self) -> int:
        return self._totals["multiplies"]

    @property
    def least_clock_hz(self) -> float:
        return max(work.cycles_per_symbol for work in self.steps.values()) * self._symbol_rate

    def to_dict(self) -> dict[str, Any]:
        return {
            "state_bytes": self.state_bytes,
            "multiplies": self.multiplies,
            "least_clock_hz": self.least_clock_hz,
            "steps": {step: asdict(work) for step, work in self.steps.items()},
        }
