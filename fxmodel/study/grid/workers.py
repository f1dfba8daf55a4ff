"""Where a grid's points run: here, in processes, or on a Dask cluster."""

from collections.abc import Callable, Collection, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import contextmanager
from functools import partial

import loky

from fxmodel.errors import InputError, ToolError
from fxmodel.scenario.schema import Scenario
from fxmodel.study.grid.cluster import connected
from fxmodel.study.grid.store import Result

Point = tuple[str, Scenario]
"""A point's identity, and its scenario."""
Batch = list[Point]
Results = list[tuple[str, Result]]
Runner = Callable[[Iterable[Batch]], Iterator[Results]]
# A worker whose study was killed leaves after this long.
_IDLE_SECONDS = 5
_WATCH_SECONDS = 0.5


def run_batch(batch: Batch) -> Results:
    # Imported here, so that the process that only hands out work starts its workers sooner.
    from fxmodel.study.grid.evaluate import evaluate

    return [(identity, evaluate(identity, scenario)) for identity, scenario in batch]


def _failed(future: Future[Results]) -> bool:
    return future.cancelled() or future.exception() is not None


def _outcome(future: Future[Results], batch: Batch) -> Results:
    try:
        return future.result()
    except Exception as error:
        return [(identity, {"error": f"its worker died ({type(error).__name__})"}) for identity, _ in batch]


def _spread(submit: Callable[[Batch], Future[Results]], workers: Callable[[], int]) -> Runner:
    """Either call raises `ToolError` if no more work can be done."""

    def first_done(futures: Collection[Future[Results]]) -> set[Future[Results]]:
        while not (done := wait(futures, _WATCH_SECONDS, FIRST_COMPLETED).done):
            workers()
        if any(map(_failed, done)):
            # A point is not to blame if the whole cluster has gone.
            workers()
        return done

    def run(batches: Iterable[Batch]) -> Iterator[Results]:
        running: dict[Future[Results], Batch] = {}
        lost: list[Batch] = []

        def collect(done: Iterable[Future[Results]]) -> Iterator[Results]:
            for future in done:
                batch = running.pop(future)
                if _failed(future):
                    lost.extend([point] for point in batch)
                else:
                    yield future.result()

        try:
            for batch in batches:
                # Few batches wait, so that memory does not grow with the grid.
                while len(running) >= 2 * workers():
                    yield from collect(first_done(running))
                try:
                    running[submit(batch)] = batch
                except BrokenExecutor:
                    lost.extend([point] for point in batch)
            while running:
                yield from collect(first_done(running))
        except ToolError:
            yield from collect([future for future in running if future.done()])
            raise
        # A worker that dies takes its neighbours' points with it. Alone, only the culprit fails.
        for batch in lost:
            (future,) = first_done([submit(batch)])
            yield _outcome(future, batch)

    return run


def worker_count(jobs: int | None) -> int:
    if jobs is not None and jobs < 1:
        raise InputError(f"--jobs must be at least 1, not {jobs}")
    return jobs or int(loky.cpu_count())


@contextmanager
def runner(jobs: int, scheduler: str | None) -> Iterator[Runner]:
    if scheduler:
        with connected(scheduler) as cluster:
            yield _spread(partial(cluster.submit, run_batch), cluster.threads)
    elif jobs == 1:
        yield lambda batches: map(run_batch, batches)
    else:

        def pool() -> loky.ProcessPoolExecutor:
            """The same one each time, or a new one if a worker has died."""
            return loky.get_reusable_executor(jobs, timeout=_IDLE_SECONDS)

        try:
            yield _spread(lambda batch: pool().submit(run_batch, batch), lambda: jobs)
        finally:
            pool().shutdown(kill_workers=True)
