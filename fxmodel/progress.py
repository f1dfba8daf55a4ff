"""How long work reports its progress, with no knowledge of who is watching."""

import os
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from itertools import islice
from threading import Event, Lock
from typing import Any, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")
Progress = Callable[[str, int, int], None]
"""Called with a label, the steps done and the steps in all."""
Work = Callable[[Progress], Result]
# Each can be a compiler that takes a gigabyte.
_MOST_WORKERS = 4


def silent(label: str, done: int, total: int) -> None:
    """Report nothing."""


def tracked(items: Collection[Item], label: str, progress: Progress) -> Iterator[Item]:
    """The items, with a report before each and after the last."""
    for done, item in enumerate(items):
        progress(label, done, len(items))
        yield item
    progress(label, len(items), len(items))


@contextmanager
def _workers(count: int, progress: Progress) -> Iterator[Callable[[Work[Any]], Future[Any]]]:
    """Yields a way to start work. Once the block ends, work that is left ends at its next report."""
    abandoned, turn = Event(), Lock()

    def report(label: str, done: int, total: int) -> None:
        if abandoned.is_set():
            raise CancelledError
        with turn:
            progress(label, done, total)

    pool = ThreadPoolExecutor(count)
    try:
        yield lambda work: pool.submit(work, report)
    finally:
        abandoned.set()
        pool.shutdown(cancel_futures=True)


@contextmanager
def alongside(work: Work[Result], progress: Progress) -> Iterator[Future[Result]]:
    """Runs work in a thread while the block runs."""
    with _workers(1, progress) as start:
        future = start(work)
        yield future
        wait([future])


def one_ahead(items: Iterator[Item]) -> Iterator[Item]:
    """The items, each made in another thread while the one before it is used."""
    with ThreadPoolExecutor(1) as pool:
        coming: Future[list[Item]] = pool.submit(list, islice(items, 1))
        while ready := coming.result():
            coming = pool.submit(list, islice(items, 1))
            yield from ready


def side_by_side(works: Sequence[Work[Result]], progress: Progress) -> list[Result]:
    """For work that waits on other programs or runs in kernels, a core each."""
    if len(works) == 1:
        return [works[0](progress)]
    with _workers(min(os.cpu_count() or 1, _MOST_WORKERS), progress) as start:
        return [future.result() for future in [start(work) for work in works]]
