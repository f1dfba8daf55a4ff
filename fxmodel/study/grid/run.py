"""Runs the points that a store lacks, and reads the table back."""

from collections.abc import Iterable, Iterator
from itertools import groupby, islice
from typing import Any

from fxmodel.errors import InputError, ToolError
from fxmodel.progress import Progress
from fxmodel.scenario.load import load_scenario
from fxmodel.study.grid.points import Grid, Values, changes_design, identity
from fxmodel.study.grid.store import Store
from fxmodel.study.grid.workers import Batch, Point, runner

FORMAT = 1
COLUMNS = (
    "design_rate_bps",
    "float_rate_bps",
    "fixed_rate_bps",
    "fixed_loaded_bps",
    "loss_percent",
    "error_percent",
    "overflow_count",
    "error",
    "capped_loss_percent",
    "capped_error_percent",
)
# A batch shares one design. It is also the most that a kill can lose for each worker.
_LARGEST_BATCH = 16


def _point(grid: Grid, values: Values) -> Point | str:
    """Or why these values make no scenario."""
    try:
        scenario = load_scenario(grid.base, values)
        if files := scenario.files:
            # A cluster's workers start in folders of their own.
            scenario = load_scenario(scenario, {key: path.absolute() for key, path in files.items()})
        return identity(scenario), scenario
    except InputError as error:
        return str(error)


def fill(grid: Grid, store: Store, jobs: int, scheduler: str | None, progress: Progress) -> int:
    """Returns how many points had to be run."""
    size, passed_over, done = min(max(len(grid) // (8 * jobs), 1), _LARGEST_BATCH), 0, 0

    def missing(group: Iterable[Values]) -> Iterator[Point]:
        nonlocal passed_over
        for point in (_point(grid, values) for values in group):
            # A failure may have been the machine's, so it is tried again.
            if isinstance(point, tuple) and "error" in (store.get(point[0]) or {"error": ""}):
                yield point
            else:
                passed_over += 1

    def batches() -> Iterator[Batch]:
        for _, group in groupby(
            grid.points(by_design=True), lambda p: [p[k] for k in p if changes_design(k)]
        ):
            points = missing(group)
            while batch := list(islice(points, size)):
                yield batch

    progress("Studying", 0, len(grid))
    with runner(jobs, scheduler) as run:
        try:
            for results in run(batches()):
                store.add(results)
                done += len(results)
                progress("Studying", done + passed_over, len(grid))
        except ToolError as error:
            raise ToolError(f"{error}. Finished points are kept, and the same command resumes") from error
    progress("Studying", 1, 1)
    return done


def rows(grid: Grid, store: Store) -> Iterator[dict[str, Any]]:
    """In the grid's order. A point that failed has None for each figure."""
    for values in grid.points():
        point = _point(grid, values)
        result = {"error": point} if isinstance(point, str) else store.get(point[0])
        yield (
            values | dict.fromkeys(COLUMNS) | (result or {"error": "an input file changed during the study"})
        )
