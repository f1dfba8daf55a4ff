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


class Work:
    def __init__(self, state_bytes: int, symbol_rate: float) -> None:
        self.state_bytes, self._symbol_rate = state_bytes, symbol_rate
        self.steps = defaultdict[str, StepWork](StepWork)
        self._totals, self._cycles, self.least_clock_hz = dict.fromkeys(CYCLES, 0), 0, 0.0

    def count(self, step: str, **totals: int) -> None:
        """All that was done since the last call belongs to this step."""
        for kind, total in totals.items():
            new = total - self._totals[kind]
            setattr(self.steps[step], kind, getattr(self.steps[step], kind) + new)
            self._cycles += CYCLES[kind] * new
        self._totals = totals

    def due_in(self, symbols: float) -> None:
        """All that was done since the last interrupt had to be over within so many symbols."""
        self.least_clock_hz = max(self.least_clock_hz, self._cycles / symbols * self._symbol_rate)
        self._cycles = 0

    @property
    def multiplies(self) -> int:
        return self._totals["multiplies"]

    def to_dict(self) -> dict[str, Any]:
        return {
            "state_bytes": self.state_bytes,
            "multiplies": self.multiplies,
            "least_clock_hz": self.least_clock_hz,
            "steps": {step: asdict(work) for step, work in self.steps.items()},
        }
