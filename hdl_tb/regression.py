"""The regression: golden cases through the chosen blocks, to a verdict."""

import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import numpy as np

from fxmodel.errors import InputError
from fxmodel.files.golden import GoldenCase
from fxmodel.files.staging import staged
from fxmodel.progress import Progress, side_by_side, silent
from fxmodel.rtl import SOURCES
from hdl_tb.matrix_plans import matrix_plans
from hdl_tb.plans import Plan, Planner, feq_plan, fft_plan, merry_plan, prefix_plan, teq_plan
from hdl_tb.receiver_plans import fast_plan, receiver_plan
from hdl_tb.runner import STALL_SECONDS, build, run_bench
from hdl_tb.simulators import Simulator
from hdl_tb.verdict import Outcome, Verdict

PLANNERS: dict[str, Planner] = {
    "teq": teq_plan,
    "prefix": prefix_plan,
    "fft": fft_plan,
    "feq": feq_plan,
    "merry": merry_plan,
    "receiver": receiver_plan,
    "fast": fast_plan,
}
BLOCKS = tuple(SOURCES)
"""Those that run a clock at a time. "fast" is the receiver in its harness."""

_HARNESS = Path(__file__).parent / "fast_harness.v"


@dataclass
class Regression:
    simulator: Simulator
    multipliers: int | None = None
    progress: Progress = silent
    replacements: Mapping[str, Path] = field(default_factory=dict)
    """Files to build in place of the RTL's own, by their names."""
    checks: Sequence[str] | None = None
    """Only these."""
    stall_seconds: float = STALL_SECONDS
    coverage: list[str] | None = None
    """If a list, Verilator's coverage counts are gathered in it."""
    clocks_per_second: float | None = None
    """Of the slowest fast run."""

    def _run(
        self,
        plans: Mapping[str, Plan],
        progress: Progress,
        on_test: Callable[[int], None],
        waveform: Path | None = None,
    ) -> list[str | None]:
        """The checks of several cases that share one build."""
        first, building = next(iter(plans.values())), f"Building for {self.simulator.name}"
        fast = first.top == _HARNESS.stem
        sources = [self.replacements.get(s.name, s) for s in SOURCES["receiver" if fast else first.top]]
        options = ["--timing"] * fast + ["--coverage-line", "--coverage-toggle"] * (self.coverage is not None)
        waiting = partial(progress, building, 0, 1)
        built = build(
            self.simulator,
            first.top,
            sources + [_HARNESS] * fast,
            first.parameters,
            bool(waveform),
            waiting,
            options,
        )
        progress(building, 1, 1)
        with tempfile.TemporaryDirectory() as folder:
            cases = {}
            for index, (name, plan) in enumerate(plans.items()):
                cases[name] = plan.vectors | {"arrays": f"{folder}/{index}.npz"}
                np.savez(cases[name]["arrays"], allow_pickle=False, **plan.arrays)
            job = {
                "cases": cases,
                "checks": [(name, check) for name, plan in plans.items() for check in plan.checks],
            }
            problems = run_bench(
                built,
                first.bench,
                job,
                on_test,
                waveform,
                self.stall_seconds,
                self.coverage,
            )
            for path in Path(folder).glob("*.speed"):
                self.clocks_per_second = min(float(path.read_text()), self.clocks_per_second or np.inf)
        return problems

    def _plans(self, cases: Sequence[GoldenCase], block: str) -> Iterator[tuple[str, Plan | None]]:
        if block == "teq_matrix":
            return matrix_plans(cases, self.multipliers)
        if block not in PLANNERS:
            raise InputError(f"the block must be one of {', '.join([*BLOCKS, 'fast'])}, not {block!r}")
        return ((case.name, PLANNERS[block](case, self.multipliers)) for case in cases)

    def _builds(
        self, cases: Sequence[GoldenCase], blocks: Sequence[str]
    ) -> list[tuple[str, dict[str, Plan]]]:
        builds: dict[tuple[str, str], dict[str, Plan]] = {}
        if empty := [case.name for case in cases if case.stream("teq_in").size == 0]:
            raise InputError(f"case {empty[0]} has no samples, so it would test nothing")
        for block in blocks:
            for name, plan in self._plans(cases, block):
                if plan and (checks := [c for c in plan.checks if self.checks is None or c in self.checks]):
                    builds.setdefault((block, repr(plan.parameters)), {})[name] = replace(plan, checks=checks)
        return [(block, plans) for (block, _), plans in builds.items()]

    def run(
        self, cases: Sequence[GoldenCase], blocks: Sequence[str] = BLOCKS, waves: Path | None = None
    ) -> Verdict:
        """`waves` is a folder for one waveform: of the first failure, or else of the first test."""
        builds, results = self._builds(cases, blocks), list[tuple[Outcome, Plan]]()
        total = sum(len(plan.checks) for _, plans in builds for plan in plans.values())
        started = [0] * len(builds)

        def run_build(index: int, progress: Progress) -> list[str | None]:
            def report(count: int) -> None:
                started[index] = count
                progress("Verifying", sum(started), total)

            return self._run(builds[index][1], progress, report)

        found = side_by_side([partial(run_build, index) for index in range(len(builds))], self.progress)
        for (block, plans), problems in zip(builds, found, strict=True):
            tests = [(name, check, plan) for name, plan in plans.items() for check in plan.checks]
            for (name, check, plan), problem in zip(tests, problems, strict=True):
                results.append((Outcome(block, name, check, problem), plan))
        self.progress("Verifying", total, total)

        waveform = None
        if waves is not None and results:
            shown, plan = next((result for result in results if result[0].problem), results[0])
            name = f"{shown.block}-{shown.case}-{shown.check}.{self.simulator.wave_suffix}"
            with staged(waves) as scratch:
                self._run(
                    {shown.case: replace(plan, checks=[shown.check])},
                    self.progress,
                    lambda _: None,
                    scratch / name,
                )
                waveform = waves / name if (scratch / name).exists() else None
        outcomes = tuple(outcome for outcome, _ in results)
        return Verdict(
            self.simulator.name, self.simulator.version, outcomes, waveform, self.clocks_per_second
        )
