"""What the runner and a bench agree on. Both files lie in the bench's working folder."""

JOB = "job.json"
HEARTBEAT = "heartbeat"
"""Rewritten with the running test's index while the clock moves."""


def test_name(index: int) -> str:
    return f"check_{index}"
