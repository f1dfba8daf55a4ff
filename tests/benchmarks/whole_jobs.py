"""Time and memory of whole commands."""

import tempfile

import numpy as np

from fxmodel import load_scenario, verify
from tests.benchmarks.timing import on_cores, run_command, target


def second_run():
    run_command("run")
    seconds, _ = run_command("run")
    yield target("a second `fxmodel run`", f"{seconds:.1f} s", "30 s", seconds < 30)


def three_jobs():
    with tempfile.TemporaryDirectory() as folder, on_cores(2):
        seconds = min(run_command("--help")[0] for _ in range(5))
        yield target("`fxmodel --help`", f"{seconds:.2f} s", "0.5 s", seconds < 0.5)
        for job in (["golden", "--out", folder], ["verify", folder], ["study"]):
            seconds = min(run_command(*job)[0] for _ in range(2))
            print(f"       a second `fxmodel {job[0]}`, two cores: {seconds:.1f} s", flush=True)


def million_symbols():
    seconds, megabytes = run_command("simulate", "--set", "sim.symbols=1000000")
    yield target("a million symbols", f"{megabytes:.0f} MB, {seconds:.0f} s", "500 MB", megabytes < 500)


def fast_mode():
    verdict = verify(load_scenario(None, {"teq.method": "mssnr"}), soak=10**6, simulator="verilator")
    assert verdict.passed
    speed = verdict.clocks_per_second
    yield target("the receiver in the fast mode", f"{speed:,.0f} clocks/s", "100,000", speed >= 1e5)


def long_capture():
    peaks = []
    with tempfile.TemporaryDirectory() as folder:
        for count in (2_000_000, 20_000_000):
            np.save(f"{folder}/adc.npy", np.random.default_rng(0).integers(-2000, 2000, count, np.int16))
            peaks.append(run_command("golden", "--capture", f"{folder}/adc.npy")[1])
    figure = f"{peaks[1]:.0f} MB, against {peaks[0]:.0f} MB for a tenth"
    yield target("a capture of 20 million samples", figure, "as much", peaks[1] < 1.05 * peaks[0])
