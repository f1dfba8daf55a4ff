"""A study over a grid of scenario keys."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fxmodel import report
from fxmodel.errors import InputError, warn
from fxmodel.files.write.results import write_csv, write_json
from fxmodel.files.write.staging import staged
from fxmodel.progress import Progress, silent
from fxmodel.scenario.load import Source, load_scenario
from fxmodel.study.grid.points import Grid
from fxmodel.study.grid.run import FORMAT, fill, rows
from fxmodel.study.grid.store import open_store
from fxmodel.study.grid.workers import worker_count
from fxmodel.study.losses import measure_warnings

_STORE = "grid.sqlite"
_MOST_FAILURES = 20


@dataclass(frozen=True)
class GridStudy:
    grid: Grid
    folder: Path
    computed: int
    """Points that were not in the store."""
    failed: int
    failures: list[str]
    """The first few. The table has all."""
    warnings: list[str] = field(default_factory=list)

    @property
    def passed(self) -> bool:
        return not self.failed

    def rows(self) -> Iterator[dict[str, Any]]:
        with open_store(self.folder / _STORE) as store:
            yield from rows(self.grid, store)

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "passed": self.passed,
            "scenario": self.grid.base.to_dict(),
            "grid": self.grid.axes,
            "point_count": len(self.grid),
            "computed": self.computed,
            "failed": self.failed,
            "failures": self.failures,
            "warnings": self.warnings,
            "table": str(self.folder / "grid.csv"),
            "report": str(self.folder / "grid.html"),
        }


def _place(grid: Grid, row: Mapping[str, Any]) -> str:
    return ", ".join(f"{key}={row[key]}" for key in grid.axes)


def _loss_warnings(grid: Grid, row: Mapping[str, Any]) -> list[str]:
    measure = row.get("link.measure", grid.base.link.measure)
    found = measure_warnings(measure, row["loss_percent"], row["capped_loss_percent"])
    return [f"at {_place(grid, row)}, {warning}" for warning in found]


def run_grid(
    scenario: Source = None,
    out: Path | str = "out",
    *,
    vary: Mapping[str, Sequence[Any]] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> GridStudy:
    """`simulate` at every point of `study.grid` and `vary`. Writes grid.csv, grid.json and grid.html.

    Results go to grid.sqlite as they come, and a later call runs only the points that it lacks.
    """
    scenario, out, jobs = load_scenario(scenario), Path(out), worker_count(jobs)
    axes = scenario.study.grid | {key: list(values) for key, values in (vary or {}).items()}
    if not axes:
        raise InputError("there is no grid: give --vary KEY=VALUES, or study.grid")
    grid = Grid.of(load_scenario(scenario, {"study.grid": axes}))
    with open_store(out / _STORE) as store, staged(out) as scratch:
        computed, failed, failures = fill(grid, store, jobs, scheduler, progress), 0, list[str]()
        summary, parted = report.GridSummary(grid.axes), list[str]()

        def table() -> Iterator[dict[str, Any]]:
            nonlocal failed
            for row in rows(grid, store):
                if not row["error"]:
                    summary.add(row)
                    parted[:] = parted or _loss_warnings(grid, row)
                elif (failed := failed + 1) <= _MOST_FAILURES:
                    failures.append(f"{_place(grid, row)}: {row['error']}")
                yield row

        write_csv(scratch / "grid.csv", table(), FORMAT)
        study = GridStudy(grid, out, computed, failed, failures, parted)
        write_json(scratch / "grid.json", study.to_dict())
        (scratch / "grid.html").write_text(report.render_grid(study.to_dict(), summary), encoding="utf-8")
    warn(*study.warnings)
    return study
