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
    """The outcome of a study over a grid.

    Attributes:
        grid: The base scenario, and the values of each key that was varied.
        folder: The folder that holds the results.
        computed: The number of points that this call ran. It leaves out those that were already stored.
        failed: The number of points that gave an error.
        failures: The messages of the first 20 of those. `rows` has them all.
        warnings: A warning for the first point at which the capped and uncapped losses differ much.
    """

    grid: Grid
    folder: Path
    computed: int
    failed: int
    failures: list[str]
    warnings: list[str] = field(default_factory=list)

    @property
    def passed(self) -> bool:
        """Whether every point gave a result."""
        return not self.failed

    def rows(self) -> Iterator[dict[str, Any]]:
        """Read the results back from the folder, in the order of the grid.

        Yields:
            A dictionary for each point, as in grid.csv: the keys that were varied, rates in bit/s, losses in
            percent, and `error`. A point that failed has its message there, and None for each figure.

        Raises:
            InputError: The stored results cannot be read.
        """
        with open_store(self.folder / _STORE) as store:
            yield from rows(self.grid, store)

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain values, as `--json` prints it."""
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
    """Run `simulate` for every combination of the values of some scenario keys.

    Results are stored in grid.sqlite as they come, so a later call with the same `out` runs only the points
    that are missing or that failed. A point that fails does not stop the others.

    Args:
        scenario: A `Scenario`, a built-in name such as "adsl-up", or the path of a TOML file. None means
            "adsl-down". Use `load_scenario` to change single keys.
        out: The folder in which to write grid.sqlite, grid.csv, grid.json and grid.html.
        vary: The values of each key, such as {"bits.fft": [14, 16, 18]}. They are added to `study.grid`.
        jobs: The number of processes. None means one for each core.
        scheduler: The address of a Dask scheduler, to run the points on its cluster instead.
        progress: A function that is called as the work goes on, with a label, the steps done and the steps in
            all.

    Returns:
        A `GridStudy`. Its `rows()` gives the figures of each point, and `passed` says that none failed.

    Raises:
        InputError: The scenario cannot be used, there is no grid, a key is unknown, `jobs` is below 1, or
            `out` cannot be written.
        ToolError: Dask is not installed, or the cluster does not answer.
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
