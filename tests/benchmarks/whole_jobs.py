"""Time and memory of whole commands."""

import tempfile
import time
from functools import partial

import numpy as np

from fxmodel import load_scenario, verify
from fxmodel.line.build import build_line
from fxmodel.startup.constants import core_design
from fxmodel.startup.training import Session
from hdl_tb.native.library import VerilatedCore
from tests.benchmarks.timing import best_seconds, on_cores, run_command, target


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
    fewer = run_command("simulate", "--set", "sim.symbols=100000")[1]
    figure = f"{megabytes:.0f} MB and {seconds:.0f} s; a tenth as many take {fewer:.0f} MB"
    yield target(
        "a million symbols",
        figure,
        "400 MB, and no more than for a tenth",
        megabytes < min(400, 1.05 * fewer),
    )


def fast_mode():
    verdict = verify(load_scenario(None, {"teq.method": "mssnr"}), soak=10**6, simulator="verilator")
    assert verdict.passed
    speed = verdict.clocks_per_second
    yield target("the receiver in the fast mode", f"{speed:,.0f} clocks/s", "100,000", speed >= 1e5)


def core_pace():
    """The whole start-up, with the firmware, the model and the line, against samples from one C++ loop."""
    scenario = load_scenario()
    design, line = core_design(scenario.receiver), build_line(scenario.line)
    paces = []
    for _ in range(3):
        core = VerilatedCore(design)
        with on_cores(2):
            started = time.perf_counter()
            Session(scenario.receiver, [line], 1, design=design, verilog=core).train()
            seconds, clocks = time.perf_counter() - started, core.clocks
        codes = np.random.default_rng(0).integers(-2000, 2000, 2_000_000)
        bare = best_seconds({"bare": partial(core.feed, codes)}, 0)["bare"]
        paces.append((clocks / seconds, codes.size * core.pace / bare))
    ours, bare = np.max(paces, axis=0)
    figure = f"{ours:,.0f} clocks/s, {ours / bare:.0%} of a bare loop's"
    yield target("the core during a start-up", figure, "70%", ours >= 0.7 * bare)
    seconds, _ = run_command("adapt", "--on", "rtl")
    yield target("`fxmodel adapt --on rtl`", f"{seconds:.1f} s", "60 s", seconds < 60)


def long_capture():
    peaks = []
    with tempfile.TemporaryDirectory() as folder:
        for count in (2_000_000, 20_000_000):
            np.save(f"{folder}/adc.npy", np.random.default_rng(0).integers(-2000, 2000, count, np.int16))
            peaks.append(run_command("golden", "--capture", f"{folder}/adc.npy")[1])
    figure = f"{peaks[1]:.0f} MB, against {peaks[0]:.0f} MB for a tenth"
    yield target("a capture of 20 million samples", figure, "as much", peaks[1] < 1.05 * peaks[0])
