"""Where a grid's points run: here, in processes, or on a Dask cluster."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import contextmanager
from importlib import util

import loky

from fxmodel.errors import InputError, ToolError
from fxmodel.scenario.schema import Scenario
from fxmodel.study.grid.store import Result

Batch = list[tuple[str, Scenario]]
"""Points with their identities."""
Results = list[tuple[str, Result]]
Runner = Callable[[Iterable[Batch]], Iterator[Results]]
# A worker whose study was killed leaves after this long.
_IDLE_SECONDS = 5
_CONNECT_SECONDS = 15


def run_batch(batch: Batch) -> Results:
    # Imported here, so that the process that only hands out work starts its workers sooner.
    from fxmodel.study.grid.evaluate import evaluate

    return [(identity, evaluate(identity, scenario)) for identity, scenario in batch]


def _outcome(future: Future[Results], batch: Batch) -> Results:
    try:
        return future.result()
    except Exception as error:
        return [(identity, {"error": f"its worker died ({type(error).__name__})"}) for identity, _ in batch]


def _spread(executor: Callable[[], Executor], workers: Callable[[], int]) -> Runner:
    def run(batches: Iterable[Batch]) -> Iterator[Results]:
        running: dict[Future[Results], Batch] = {}
        lost: list[Batch] = []

        def finished() -> Iterator[Results]:
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                batch = running.pop(future)
                if future.cancelled() or future.exception():
                    lost.extend([point] for point in batch)
                else:
                    yield future.result()

        for batch in batches:
            # Few batches wait, so that memory does not grow with the grid.
            while len(running) >= 2 * workers():
                yield from finished()
            try:
                running[executor().submit(run_batch, batch)] = batch
            except BrokenExecutor:
                lost.extend([point] for point in batch)
        while running:
            yield from finished()
        # A worker that dies takes its neighbours' points with it. Alone, only the culprit fails.
        for batch in lost:
            yield _outcome(executor().submit(run_batch, batch), batch)

    return run


@contextmanager
def _cluster(address: str) -> Iterator[Runner]:
    if util.find_spec("distributed") is None:
        raise ToolError("--scheduler needs Dask; in the checkout, run pip install '.[cluster]'")
    from distributed import Client

    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ToolError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        executor = client.get_executor(pure=False)
        yield _spread(lambda: executor, lambda: max(sum(client.nthreads().values()), 1))


def worker_count(jobs: int | None) -> int:
    if jobs is not None and jobs < 1:
        raise InputError(f"--jobs must be at least 1, not {jobs}")
    return jobs or int(loky.cpu_count())


@contextmanager
def runner(jobs: int, scheduler: str | None) -> Iterator[Runner]:
    if scheduler:
        with _cluster(scheduler) as run:
            yield run
    elif jobs == 1:
        yield lambda batches: map(run_batch, batches)
    else:

        def pool() -> loky.ProcessPoolExecutor:
            """The same one each time, or a new one if a worker has died."""
            return loky.get_reusable_executor(jobs, timeout=_IDLE_SECONDS)

        try:
            yield _spread(pool, lambda: jobs)
        finally:
            pool().shutdown(kill_workers=True)
