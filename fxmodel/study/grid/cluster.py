"""A Dask cluster, watched so that a study neither waits in silence nor fails in Dask's words."""

import logging
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from importlib import util
from threading import Thread
from typing import Any

from fxmodel.errors import ToolError

_CONNECT_SECONDS = 15
_ANSWER_SECONDS = 30
# These log a lost connection as tracebacks, which only repeat our error.
_LOGGERS = ("distributed.client", "distributed.batched", "tornado.application")
_log = logging.getLogger(__name__)


class Cluster:
    """Each call raises `ToolError` once the cluster can do no more work."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._name = client, f"the Dask scheduler at {address}"
        self._executor, self._waiting = client.get_executor(pure=False), False

    @contextmanager
    def _answering(self) -> Iterator[None]:
        gone = ToolError(f"{self._name} stopped, or the connection to it was lost")
        if self._client.status != "running":
            raise gone
        try:
            yield
        except TimeoutError:
            raise ToolError(f"{self._name} stopped answering") from None
        except Exception as error:
            # A client that closes under a call fails with errors of many types.
            if isinstance(error, OSError) or self._client.status != "running":
                raise gone from error
            raise

    def submit(self, work: Callable[[Any], Any], argument: Any) -> Future[Any]:
        with self._answering():
            future: Future[Any] = self._executor.submit(work, argument)
        return future

    def threads(self) -> int:
        """At least 1, since a cluster that grows on demand starts no worker until it has work."""
        with self._answering():
            count: int = sum(self._client.nthreads(callback_timeout=_ANSWER_SECONDS).values())
        if not count and not self._waiting:
            # Logged, since the command line holds warnings back until the job ends.
            _log.warning(
                "waiting: %s has no workers. Start one with `dask worker`, or press Ctrl-C", self._name
            )
        self._waiting = not count
        return max(count, 1)


@contextmanager
def _unlogged() -> Iterator[None]:
    levels = {logger: logger.level for logger in map(logging.getLogger, _LOGGERS)}
    for logger in levels:
        logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)


def _client_of(address: str, client_class: Callable[..., Any]) -> Any:
    outcome: Future[Any] = Future()

    def connect() -> None:
        try:
            outcome.set_result(client_class(address, timeout=_CONNECT_SECONDS, set_as_default=False))
        except Exception as error:
            outcome.set_exception(error)

    # Dask's own timeout misses a frozen scheduler, which accepts the connection and then says nothing.
    Thread(target=connect, daemon=True).start()
    try:
        return outcome.result(2 * _CONNECT_SECONDS)
    except Exception as error:
        cause = " ".join(str(error).split()) or "it gave no reply"
        raise ToolError(f"no Dask scheduler answers at {address}: {cause}") from None


@contextmanager
def connected(address: str) -> Iterator[Cluster]:
    if util.find_spec("distributed") is None:
        raise ToolError("--scheduler needs Dask; in the checkout, run pip install '.[cluster]'")
    # First, since the import sets the levels of Dask's loggers.
    from distributed import Client

    with _unlogged():
        client = _client_of(address, Client)
        try:
            yield Cluster(client, address)
        finally:
            # The results are stored by now, and a failure to part must not hide the study's own error.
            with suppress(Exception):
                client.close()
