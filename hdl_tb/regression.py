"""The regression: golden cases through the chosen blocks, to a verdict."""

import tempfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from fxmodel.errors import InputError
from fxmodel.files.golden.sets import STARTUP, GoldenCase
from fxmodel.hardware import blocks as records
from fxmodel.hardware.design import Design
from fxmodel.progress import Progress, side_by_side, silent
from hdl_tb.benches.plan import Plan
from hdl_tb.sim.job import Check
from hdl_tb.sim.runner import STALL_SECONDS, Build, build, run_bench
from hdl_tb.sim.simulator import ZEROS, Options, PowerUp, Simulator
from hdl_tb.sim.waveform import leave_waveform
from hdl_tb.verdict import Outcome, Verdict

BLOCKS = tuple(records.BLOCKS)
"""Those that run a clock at a time. "fast" is the receiver in its harness."""


def plans_of(
    block: str, cases: Sequence[GoldenCase], multipliers: int | None, compact: bool = False
) -> dict[str, Plan]:
    """By case. A bench that joins several cases has `plans` in place of `plan`."""
    if block not in (*BLOCKS, "fast"):
        raise InputError(f"the block must be one of {', '.join([*BLOCKS, 'fast'])}, not {block!r}")
    bench, record = import_module(f"hdl_tb.benches.{block}"), records.BLOCKS.get(block, records.RECEIVER)
    cases = [case for case in cases if case.kind != STARTUP or block == "core"]
    designs = [(case, Design((case.teq,), case.receiver, multipliers, compact)) for case in cases]
    found: Iterable[tuple[str, Plan | None]] = (
        bench.plans(designs)
        if hasattr(bench, "plans")
        else ((case.name, bench.plan(case, design)) for case, design in designs if record.fits(design))
    )
    return {name: plan for name, plan in found if plan}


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
    compact: bool = False
    replacements: Mapping[str, Path] = field(default_factory=dict)
    """Files to build in place of the RTL's own, by their names."""
    checks: Sequence[str] | None = None
    """Only these."""
    stall_seconds: float = STALL_SECONDS
    coverage: list[str] | None = None
    """If a list, Verilator's coverage counts are gathered in it."""
    clocks_per_second: float | None = None
    """Of the slowest fast run."""

    def _build(self, plan: Plan, waves: bool, waiting: Callable[[], None]) -> Build:
        sources = [self.replacements.get(source.name, source) for source in plan.block.sources]
        options = Options(
            waves,
            own_clock=bool(plan.harness),
            coverage=self.coverage is not None,
            direct=not (waves or plan.harness),
            inner_modules=plan.driver.inner_modules,
        )
        if not plan.harness:
            return build(self.simulator, plan.block.module, sources, plan.parameters, options, waiting)
        with tempfile.TemporaryDirectory() as folder:
            (header := Path(folder) / "header.v").write_text(plan.harness.header)
            top = plan.harness.source
            return build(self.simulator, top.stem, [header, *sources, top], {}, options, waiting)

    def _run(
        self, run: _Run, progress: Progress, on_test: Callable[[int], None], waveform: Path | None = None
    ) -> list[str | None]:
        first, building = next(iter(run.plans.values())), f"Building for {self.simulator.name}"
        built = self._build(first, bool(waveform), partial(progress, building, 0, 1))
        progress(building, 1, 1)
        checks = [
            Check(plan.driver, plan.vectors, case, name)
            for case, plan in run.plans.items()
            for name in plan.checks
        ]
        found = run_bench(built, checks, on_test, waveform, self.stall_seconds, self.coverage, run.power_up)
        for speed in (finding.record for finding in found if first.harness and finding.record):
            self.clocks_per_second = min(speed, self.clocks_per_second or speed)
        return [finding.problem for finding in found]

    def _runs(self, cases: Sequence[GoldenCase], blocks: Sequence[str]) -> list[_Run]:
        builds: dict[tuple[str, str], dict[str, Plan]] = {}
        if empty := [case.name for case in cases if case.stream("teq_in").size == 0]:
            raise InputError(f"case {empty[0]} has no samples, so it would test nothing")
        for block in blocks:
            for name, plan in plans_of(block, cases, self.multipliers, self.compact).items():
                if checks := [c for c in plan.checks if self.checks is None or c in self.checks]:
                    builds.setdefault((block, repr((plan.parameters, plan.harness))), {})[name] = replace(
                        plan, checks=checks
                    )
        runs = [_Run(block, plans) for (block, _), plans in builds.items()]
        # Only the first check of a run meets the state at power-up, so each other state has a run.
        for block, plans, _ in runs.copy():
            if crossed := [name for name, plan in plans.items() if "crossed" in plan.checks]:
                name = min(crossed, key=lambda name: "random" not in name)
                alone = {name: replace(plans[name], checks=["crossed"])}
                runs += [_Run(block, alone, power_up) for power_up in self.simulator.other_power_ups(1)]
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
