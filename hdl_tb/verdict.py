"""The result of a regression."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

FORMAT = 1


@dataclass(frozen=True)
class Outcome:
    block: str
    case: str
    check: str
    problem: str | None


@dataclass(frozen=True)
class Verdict:
    simulator: str
    version: str
    outcomes: tuple[Outcome, ...]
    waveform: Path | None = None
    clocks_per_second: float | None = None
    """In the fast mode."""
    replay_problems: tuple[str, ...] = ()
    """Stored streams that the model does not reproduce."""
    untested: tuple[str, ...] = ()
    """Blocks that were asked for by name, and that no case has a test for."""
    latency: int | None = None
    """Of a user's design, in clocks."""
    diagnosis: str | None = None
    """The usual fault that explains its outputs."""

    @property
    def tests(self) -> int:
        return len(self.outcomes)

    @property
    def failures(self) -> list[str]:
        failed = [
            f"{o.block}, case {o.case}, {o.check}: {o.problem}"
            for o in self.outcomes
            if o.problem is not None
        ]
        return [*failed, *self.replay_problems, *self._gaps]

    @property
    def _gaps(self) -> list[str]:
        untested = [f"no test ran for {block}: no case here has vectors for it" for block in self.untested]
        return untested or ["no test ran"] * (not self.outcomes)

    @property
    def passed(self) -> bool:
        return not self.failures

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "passed": self.passed,
            "simulator": self.simulator,
            "simulator_version": self.version,
            "tests": self.tests,
            "cases": list(dict.fromkeys(outcome.case for outcome in self.outcomes)),
            "blocks": list(dict.fromkeys(outcome.block for outcome in self.outcomes)),
            "failures": self.failures,
            "latency": self.latency,
            "diagnosis": self.diagnosis,
            "clocks_per_second": self.clocks_per_second,
            "waveform": str(self.waveform) if self.waveform else None,
        }

    def to_junit(self) -> str:
        """The model's replay is one more test, and so is the rule that some test must run."""
        replayed = Outcome("model", "all", "replay", "; ".join(self.replay_problems) or None)
        gaps = (Outcome("regression", "all", "any test", gap) for gap in self._gaps)
        outcomes = [*self.outcomes, *gaps, replayed]
        failures = sum(outcome.problem is not None for outcome in outcomes)
        root = ElementTree.Element("testsuites")
        counts = {"tests": str(len(outcomes)), "failures": str(failures)}
        suite = ElementTree.SubElement(root, "testsuite", counts, name=f"fxmodel under {self.simulator}")
        for outcome in outcomes:
            test = ElementTree.SubElement(
                suite, "testcase", classname=outcome.block, name=f"{outcome.case}, {outcome.check}"
            )
            if outcome.problem is not None:
                ElementTree.SubElement(test, "failure", message=outcome.problem)
        ElementTree.indent(root)
        return ElementTree.tostring(root, encoding="unicode") + "\n"
