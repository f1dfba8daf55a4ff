"""How long work reports its progress, with no knowledge of who is watching."""

from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from threading import Event
from typing import TypeVar

Result = TypeVar("Result")
Progress = Callable[[str, int, int], None]
"""Called with a label, the steps done and the steps in all."""


def silent(label: str, done: int, total: int) -> None:
    """Report nothing."""


@contextmanager
def alongside(work: Callable[[Progress], Result], progress: Progress) -> Iterator[Future[Result]]:
    """Runs work in a thread while the block runs. If the block fails, the work ends at its next report."""
    abandoned = Event()

    def report(label: str, done: int, total: int) -> None:
        if abandoned.is_set():
            raise CancelledError
        progress(label, done, total)

    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(work, report)
        try:
            yield future
            wait([future])
        finally:
            abandoned.set()
