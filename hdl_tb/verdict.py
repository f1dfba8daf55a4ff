"""The result of a regression."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Outcome:
    case: str
    check: str
    problem: str | None


@dataclass(frozen=True)
class Verdict:
    simulator: str
    version: str
    outcomes: tuple[Outcome, ...]
    waveform: Path | None = None
    replay_problems: tuple[str, ...] = ()
    """Stored streams that the model does not reproduce, those of blocks with no RTL included."""
    model_only: tuple[str, ...] = ()
    """Cases that no RTL ran."""

    @property
    def tests(self) -> int:
        return len(self.outcomes)

    @property
    def failures(self) -> list[str]:
        failed = [f"case {o.case}, {o.check}: {o.problem}" for o in self.outcomes if o.problem is not None]
        return [*failed, *self.replay_problems] if self.outcomes else ["no test ran"]

    @property
    def passed(self) -> bool:
        return not self.failures

    def to_dict(self) -> dict[str, Any]:
        return {
            "passed": self.passed,
            "simulator": self.simulator,
            "simulator_version": self.version,
            "tests": self.tests,
            "cases": list(dict.fromkeys(outcome.case for outcome in self.outcomes)),
            "model_only_cases": list(self.model_only),
            "failures": self.failures,
            "waveform": str(self.waveform) if self.waveform else None,
        }
