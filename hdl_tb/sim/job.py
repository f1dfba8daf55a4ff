"""What the runner and a bench agree on. Both files lie in the bench's working folder."""

JOB = "job.json"
HEARTBEAT = "heartbeat"
"""Rewritten with the running test's index while the clock moves."""

BEGUN, AWAKE = "fxmodel: begun ", "fxmodel: out of reset"
"""Lines in the simulator's log, which place a design's own messages. The first ends with a test's index."""


def test_name(index: int) -> str:
    return f"check_{index}"
