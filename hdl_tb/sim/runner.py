"""Builds a design, runs a bench on it, and works out what really happened.

cocotb's runner returns normally after failed tests, no tests and import errors. So a test has
passed only if the results file names it and says so.
"""

import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal
from xml.etree import ElementTree

from filelock import FileLock

from fxmodel.cache import cache_root, fingerprint
from fxmodel.errors import ToolError
from fxmodel.files.text import read_bytes
from hdl_tb.hardware import Parameters
from hdl_tb.sim.job import HEARTBEAT, JOB, test_name
from hdl_tb.sim.messages import Said, build_errors, plain, run_messages
from hdl_tb.sim.simulators import Simulator

STALL_SECONDS = 60.0
"""A bench whose clock has not moved for this long has hung."""

_BUILD_SECONDS = 1800.0
# With these, what a register holds at power-up, and what an X in the source means, is chosen for each run.
_VERILATOR_ARGS = ("-Wno-fatal", "--unroll-count", "4096", "--x-initial", "unique", "--x-assign", "unique")
_STOPPED = "the design stopped the simulation"


@dataclass(frozen=True)
class Build:
    simulator: Simulator
    top: str
    folder: Path

    @property
    def log(self) -> str:
        return (self.folder / "build.log").read_text(errors="replace")


@dataclass(frozen=True)
class PowerUp:
    """What Verilator puts in each register that has no initial value. Icarus puts X there."""

    fill: Literal["zeros", "ones", "random"] = "zeros"
    seed: int = 1

    def __str__(self) -> str:
        return f"random state {self.seed}" if self.fill == "random" else self.fill

    def label(self, check: str) -> str:
        return check if self.fill == "zeros" else f"{check} from {self}"

    @property
    def plusargs(self) -> list[str]:
        if self.fill == "zeros":
            return []
        # Assertions may well fail before the first reset, so they must not end the run.
        mode = 1 if self.fill == "ones" else 2
        return [
            f"+verilator+{arg}" for arg in (f"rand+reset+{mode}", f"seed+{self.seed}", "error+limit+1000000")
        ]


ZEROS = PowerUp()


def other_power_ups(simulator: Simulator, random_states: int) -> list[PowerUp]:
    if simulator.name != "verilator":
        return []
    return [PowerUp("ones"), *(PowerUp("random", seed + 1) for seed in range(random_states))]


def _launch(
    simulator: Simulator, order: dict[str, Any], log: Path, alive: Callable[[], bool], make: str = ""
) -> int | None:
    """The exit status, or None if `alive` gave up on it."""
    request = json.dumps({"simulator": simulator.name, "tools": simulator.tools(), **order}, default=str)
    with log.open("wb") as output:
        process = subprocess.Popen(
            [sys.executable, "-m", "hdl_tb.sim.launch", request],
            cwd=Path(__file__).parents[2],
            env=simulator.environment(make),
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
        try:
            while alive():
                with suppress(subprocess.TimeoutExpired):
                    return process.wait(0.1)
            return None
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()


def _first_error(log: Path) -> str:
    lines = log.read_text(errors="replace").splitlines()
    # A warning may quote a line of source that has the word in it.
    errors = [line for line in lines if line.startswith("%Error")] or [
        line for line in lines if "error" in line.lower()
    ]
    return plain([*errors, *lines[-1:], ""][0])


def build(
    simulator: Simulator,
    top: str,
    sources: Sequence[Path],
    parameters: Parameters,
    waves: bool = False,
    on_wait: Callable[[], None] = lambda: None,
    verilator_args: Sequence[str] = (),
) -> Build:
    """Cached on everything that goes into it, since Icarus would not notice new parameters."""
    texts, names = [read_bytes(source) for source in sources], [source.name for source in sources]
    arguments = [*_VERILATOR_ARGS, *verilator_args] if simulator.name == "verilator" else []
    key = fingerprint(
        [*texts, repr((simulator.tools(), top, sorted(parameters.items()), waves, arguments, names)).encode()]
    )
    folder = cache_root() / "builds" / key
    folder.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(folder.with_suffix(".lock")):
        if not (folder / "ready").exists():
            shutil.rmtree(folder, ignore_errors=True)
            copies = [folder / "src" / str(n) / source.name for n, source in enumerate(sources)]
            for copy, text in zip(copies, texts, strict=True):
                copy.parent.mkdir(parents=True)
                copy.write_bytes(text)
            order = {
                "sources": copies,
                "hdl_toplevel": top,
                "parameters": dict(parameters),
                "build_dir": folder,
                "build_args": arguments,
                "waves": waves,
            }
            log, deadline = folder / "build.log", time.monotonic() + _BUILD_SECONDS

            def alive() -> bool:
                on_wait()
                return time.monotonic() < deadline

            # Python sets the pace, unless the design makes its own clock. So a quick build beats quick code.
            make = "" if "--timing" in verilator_args else "OPT_FAST=-O0"
            if _launch(simulator, {"build": order}, log, alive, make) != 0:
                raise ToolError(f"{simulator.name} could not build {top}: {_first_error(log)} (see {log})")
            if errors := build_errors(log.read_text(errors="replace")):
                raise ToolError(f"{simulator.name} could not build {top}: {errors[0]} (see {log})")
            (folder / "ready").touch()
    return Build(simulator, top, folder)


def read_results(results: Path, count: int, why_missing: str) -> list[str | None]:
    """For each of `count` tests, None if it passed, or why not."""
    try:
        found = {case.get("name"): case for case in ElementTree.parse(results).iter("testcase")}
    except (OSError, ElementTree.ParseError):
        found = {}
    outcomes: list[str | None] = []
    for index in range(count):
        case = found.get(test_name(index))
        if case is None:
            outcomes.append(f"did not run: {why_missing}")
        else:
            bad = next((child for child in case if child.tag in ("failure", "error", "skipped")), None)
            if bad is not None and bad.get("type") == "SimFailure":
                outcomes.append(_STOPPED)
            else:
                outcomes.append(None if bad is None else bad.get("message") or f"{bad.tag}, with no message")
    return outcomes


def _in_its_own_words(outcomes: list[str | None], said: dict[int, Said], status: int) -> list[str | None]:
    """A test fails if the design raised an error during it, and that error is the failure."""
    worded, stopped = list[str | None](), False
    for index, outcome in enumerate(outcomes):
        during = said.get(index, Said())
        ended = outcome is not None and outcome.startswith((_STOPPED, "did not run"))
        if stopped and ended:
            outcome = f"did not run: {_STOPPED}"
        elif during.errors:
            first, stopped = during.errors[0], ended
            bare = "Verilog $" in first
            outcome = f"{_STOPPED if ended else 'the design raised an error'}: {first}"
            outcome += during.last_words() * bare
        elif outcome == _STOPPED:
            # Icarus prints nothing for these two, and only its exit status tells them apart.
            outcome, stopped = (
                f"{_STOPPED} with {'$stop' if status else '$finish'}{during.last_words()}",
                True,
            )
        worded.append(outcome)
    return worded


def is_designs_own(problem: str | None) -> bool:
    """Whether the design itself said that something was wrong."""
    return problem is not None and problem.startswith((_STOPPED, "the design raised an error"))


def run_bench(
    built: Build,
    module: str,
    job: Mapping[str, Any],
    on_progress: Callable[[int], None] = lambda started: None,
    waveform: Path | None = None,
    stall_seconds: float = STALL_SECONDS,
    coverage: list[str] | None = None,
    power_up: PowerUp = ZEROS,
    warnings: list[str] | None = None,
) -> list[str | None]:
    """One outcome for each of job["checks"]: None if it passed, or why not.

    `coverage` gains Verilator's counts, and `warnings` those that the design or the simulator printed.
    """
    with tempfile.TemporaryDirectory(prefix="run-", dir=cache_root()) as name:
        folder = Path(name)
        (folder / JOB).write_text(json.dumps(job))
        heartbeat, log, dump = folder / HEARTBEAT, folder / "run.log", folder / "waves"
        heartbeat.touch()
        icarus = built.simulator.name == "icarus"
        order = {
            "test_module": module,
            "hdl_toplevel": built.top,
            "build_dir": built.folder,
            "test_dir": folder,
            "waves": waveform is not None,
            "plusargs": [f"+dumpfile_path={dump}.fst"] if icarus else power_up.plusargs,
            # Without -N, Icarus goes on after a $stop.
            "test_args": ["-N"] if icarus else ["--trace-file", f"{dump}.vcd"] * (waveform is not None),
        }

        def alive() -> bool:
            on_progress(int(heartbeat.read_text() or 0))
            return time.time() - heartbeat.stat().st_mtime < stall_seconds

        status = _launch(built.simulator, {"test": order}, log, alive)
        count = len(job["checks"])
        if status is None:
            return [f"the simulation hung: its clock did not move for {stall_seconds:g} s"] * count
        said = run_messages(log.read_text(errors="replace"), lenient=power_up != ZEROS)
        outcomes = read_results(folder / "results.xml", count, _first_error(log))
        outcomes = _in_its_own_words(outcomes, said, status)
        if warnings is not None:
            warnings += [warning for during in said.values() for warning in during.warnings]
        if coverage is not None and (folder / "coverage.dat").exists():
            coverage.append((folder / "coverage.dat").read_text())
        if waveform is not None and dump.with_suffix(waveform.suffix).exists():
            shutil.move(dump.with_suffix(waveform.suffix), waveform)
        if status != 0 and not any(outcomes) and not said[0].forgiven:
            return [f"the simulator ended with status {status}: {_first_error(log)}"] * count
        return outcomes
