"""What the runner and a bench agree on. The files lie in the bench's working folder."""

from typing import Any, NamedTuple

JOB = "job.pickle"
"""A list of `Check`."""
HEARTBEAT = "heartbeat"
"""Rewritten with the running test's index while the clock moves."""

BEGUN, AWAKE = "fxmodel: begun ", "fxmodel: out of reset"
"""Lines in the simulator's log, which place a design's own messages. The first ends with a test's index."""


class Check(NamedTuple):
    """One test. Inside the simulator it is `driver(dut, check, index).run()`."""

    driver: type
    vectors: Any
    """Of the type that the driver takes."""
    case: str
    name: str


class Finding(NamedTuple):
    problem: str | None
    """None if the test passed."""
    record: Any = None
    """What the driver kept for its caller."""


def test_name(index: int) -> str:
    return f"check_{index}"
