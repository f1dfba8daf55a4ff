"""Helpers for the benchmarks. Run them all with `make bench`."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager

from tests.support import ROOT

_CORES = sorted(os.sched_getaffinity(0))


def best_seconds(contenders, rounds):
    """The fastest time of each. They take turns, so that a busy spell hits all alike."""
    best = dict.fromkeys(contenders, float("inf"))
    for _ in range(rounds + 1):
        for name, work in contenders.items():
            start = time.perf_counter()
            work()
            best[name] = min(best[name], time.perf_counter() - start)
    return best


def target(what, figure, goal, met):
    print(f"{'ok    ' if met else 'MISSED'} {what}: {figure} (target: {goal})", flush=True)
    return met


# A child's ru_maxrss would start from this process's size, so it reports its own peak.
_WITH_PEAK = """
import atexit, re, sys
from fxmodel.cli.main import main
atexit.register(lambda: print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]))
main()
"""


def run_command(*arguments, tree=ROOT):
    """(seconds, peak MB)."""
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        command = [sys.executable, "-c", _WITH_PEAK, *arguments]
        output = subprocess.run(
            command,
            cwd=folder,
            env=os.environ | {"PYTHONPATH": str(tree)},
            check=True,
            capture_output=True,
            text=True,
        ).stdout
        return time.perf_counter() - start, int(output.split()[-1]) * 1024 / 1e6


@contextmanager
def on_cores(count):
    before = os.sched_getaffinity(0)
    os.sched_setaffinity(0, _CORES[-count:])
    try:
        yield
    finally:
        os.sched_setaffinity(0, before)
