"""The regression: golden cases through the chosen blocks, to a verdict."""

import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fxmodel.errors import InputError
from fxmodel.files.golden.sets import GoldenCase
from fxmodel.progress import Progress, side_by_side, silent
from fxmodel.rtl import SOURCES
from hdl_tb.matrix_plans import matrix_plans
from hdl_tb.plans import Plan, Planner, feq_plan, fft_plan, merry_plan, prefix_plan, teq_plan
from hdl_tb.receiver_plans import fast_plan, receiver_plan
from hdl_tb.sim.runner import STALL_SECONDS, ZEROS, PowerUp, build, other_power_ups, run_bench
from hdl_tb.sim.simulators import Simulator
from hdl_tb.sim.waveform import leave_waveform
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


class _Run(NamedTuple):
    """One run of the simulator: the checks of several cases that share a build."""

    block: str
    plans: dict[str, Plan]
    power_up: PowerUp = ZEROS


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
        run: _Run,
        progress: Progress,
        on_test: Callable[[int], None],
        waveform: Path | None = None,
    ) -> list[str | None]:
        plans = run.plans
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
                run.power_up,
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

    def _runs(self, cases: Sequence[GoldenCase], blocks: Sequence[str]) -> list[_Run]:
        builds: dict[tuple[str, str], dict[str, Plan]] = {}
        if empty := [case.name for case in cases if case.stream("teq_in").size == 0]:
            raise InputError(f"case {empty[0]} has no samples, so it would test nothing")
        for block in blocks:
            for name, plan in self._plans(cases, block):
                if plan and (checks := [c for c in plan.checks if self.checks is None or c in self.checks]):
                    builds.setdefault((block, repr(plan.parameters)), {})[name] = replace(plan, checks=checks)
        runs = [_Run(block, plans) for (block, _), plans in builds.items()]
        # Only the first check of a run meets the state at power-up, so each other state has a run.
        for block, plans, _ in runs.copy():
            if crossed := [name for name, plan in plans.items() if "crossed" in plan.checks]:
                name = min(crossed, key=lambda name: "random" not in name)
                alone = {name: replace(plans[name], checks=["crossed"])}
                runs += [_Run(block, alone, power_up) for power_up in other_power_ups(self.simulator, 1)]
        return runs

    def run(
        self, cases: Sequence[GoldenCase], blocks: Sequence[str] = BLOCKS, waves: Path | None = None
    ) -> Verdict:
        """`waves` is a folder for one waveform: of the first failure, or else of the first test."""
        runs, results = self._runs(cases, blocks), list[tuple[Outcome, _Run]]()
        total = sum(len(plan.checks) for run in runs for plan in run.plans.values())
        started = [0] * len(runs)

        def run_one(index: int, progress: Progress) -> list[str | None]:
            def report(count: int) -> None:
                started[index] = count
                progress("Verifying", sum(started), total)

            return self._run(runs[index], progress, report)

        found = side_by_side([partial(run_one, index) for index in range(len(runs))], self.progress)
        for run, problems in zip(runs, found, strict=True):
            tests = [(name, check, plan) for name, plan in run.plans.items() for check in plan.checks]
            for (name, check, plan), problem in zip(tests, problems, strict=True):
                alone = run._replace(plans={name: replace(plan, checks=[check])})
                results.append((Outcome(run.block, name, run.power_up.label(check), problem), alone))
        self.progress("Verifying", total, total)

        waveform = None
        if waves is not None and results:
            shown, alone = next((result for result in results if result[0].problem), results[0])
            waveform = leave_waveform(
                waves,
                shown,
                self.simulator,
                lambda path: self._run(alone, self.progress, lambda _: None, path),
            )
        outcomes = tuple(outcome for outcome, _ in results)
        return Verdict(
            self.simulator.name, self.simulator.version, outcomes, waveform, self.clocks_per_second
        )
