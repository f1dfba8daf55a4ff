"""Time and memory of whole commands."""

import subprocess
import sys
import tempfile
import time

from fxmodel import load_scenario, verify_scenario
from tests.benchmarks.timing import target

# A child's ru_maxrss would start from this process's size, so it reports its own peak.
_WITH_PEAK = """
import atexit, re, sys
from fxmodel.cli.main import main
atexit.register(lambda: print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]))
main()
"""


def _measure(*arguments):
    """(seconds, peak MB)."""
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        command = [sys.executable, "-c", _WITH_PEAK, *arguments]
        output = subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stdout
        return time.perf_counter() - start, int(output.split()[-1]) * 1024 / 1e6


def second_run():
    _measure("run")
    seconds, _ = _measure("run")
    yield target("a second `fxmodel run`", f"{seconds:.1f} s", "30 s", seconds < 30)


def million_symbols():
    seconds, megabytes = _measure("simulate", "--set", "sim.symbols=1000000")
    yield target("a million symbols", f"{megabytes:.0f} MB, {seconds:.0f} s", "500 MB", megabytes < 500)


def fast_mode():
    verdict = verify_scenario(load_scenario(None, {"teq.method": "mssnr"}), soak=10**6, simulator="verilator")
    assert verdict.passed
    speed = verdict.clocks_per_second
    yield target("the receiver in the fast mode", f"{speed:,.0f} clocks/s", "100,000", speed >= 1e5)
