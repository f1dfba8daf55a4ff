"""Whole commands beside the first release, which is taken from the repository's history."""

import compileall
import subprocess
import tempfile
from functools import partial
from pathlib import Path

from tests.benchmarks.timing import best_seconds, on_cores, run_command, target
from tests.support import ROOT

_COMMIT = "ffca3bb"
_GOALS = {"design": 1.5, "simulate --set sim.symbols=100000": 2, "study": 2.5, "optimize": 2, "verify": 1.5}


def against_the_first_release():
    with tempfile.TemporaryDirectory() as first, on_cores(2):
        archive = subprocess.run(
            ["git", "archive", _COMMIT], cwd=ROOT, capture_output=True, check=True
        ).stdout
        subprocess.run(["tar", "x"], cwd=first, input=archive, check=True)
        trees = {"now": ROOT, "first": Path(first)}
        for tree in trees.values():
            for package in ("fxmodel", "hdl_tb"):
                compileall.compile_dir(tree / package, quiet=1)
        for command, goal in _GOALS.items():
            work = {name: partial(run_command, *command.split(), tree=tree) for name, tree in trees.items()}
            now, then = best_seconds(work, 1 if command == "verify" else 2).values()
            figure = f"{now:.1f} s against {then:.1f} s, {then / now:.2f} times as fast"
            yield target(f"`fxmodel {command}`", figure, f"{goal} times", then >= goal * now)
            megabytes = work["now"]()[1]
            yield target("its peak memory", f"{megabytes:.0f} MB", "400 MB", megabytes < 400)
