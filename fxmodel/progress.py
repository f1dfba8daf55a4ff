"""How long work reports its progress, with no knowledge of who is watching."""

import os
from collections import deque
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar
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
_AHEAD = 3
_ONE_THREAD = ContextVar("one_thread", default=False)


def silent(label: str, done: int, total: int) -> None:
    """Report nothing."""


def tracked(items: Collection[Item], label: str, progress: Progress) -> Iterator[Item]:
    """The items, with a report before each and after the last."""
    for done, item in enumerate(items):
        progress(label, done, len(items))
        yield item
    progress(label, len(items), len(items))


@contextmanager
def one_thread() -> Iterator[None]:
    """While the block runs, `ahead` and `crew` do their work in the caller's thread."""
    token = _ONE_THREAD.set(True)
    try:
        yield
    finally:
        _ONE_THREAD.reset(token)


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


def ahead(items: Iterator[Item]) -> Iterator[Item]:
    """The items, which another thread makes a few before they are used."""
    if _ONE_THREAD.get():
        yield from items
        return
    with _workers(1, silent) as start:
        coming = deque(start(lambda _: list(islice(items, 1))) for _ in range(_AHEAD))
        while ready := coming.popleft().result():
            coming.append(start(lambda _: list(islice(items, 1))))
            yield from ready


@contextmanager
def crew(progress: Progress) -> Iterator[Callable[[Sequence[Work[Any]]], list[Any]]]:
    """Yields `side_by_side` with threads that last, since a new one may not get a core of its own at once."""
    with _workers(min(os.cpu_count() or 1, _MOST_WORKERS), progress) as start:

        def run(works: Sequence[Work[Any]]) -> list[Any]:
            if len(works) == 1 or _ONE_THREAD.get():
                return [work(progress) for work in works]
            return [future.result() for future in [start(work) for work in works]]

        yield run


def side_by_side(works: Sequence[Work[Result]], progress: Progress) -> list[Result]:
    """For work that waits on other programs or runs in kernels, a core each."""
    with crew(progress) as run:
        return run(works)
