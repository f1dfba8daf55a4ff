"""Builds a design, runs a bench on it, and works out what really happened.

A simulator ends normally after failed tests, no tests and import errors. So a test has
passed only if the results file names it and says so.
"""

import json
import os
import pickle
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

from filelock import FileLock

from fxmodel.cache import cache_root, fingerprint
from fxmodel.errors import ToolError
from fxmodel.files.text import read_bytes
from fxmodel.rtl import Parameters
from hdl_tb.sim.job import HEARTBEAT, JOB, Check, Finding, test_name
from hdl_tb.sim.messages import Said, build_errors, first_error, run_messages
from hdl_tb.sim.simulator import ZEROS, Options, Port, PowerUp, Simulator

STALL_SECONDS = 60.0
"""A bench whose clock has not moved for this long has hung."""

_BUILD_SECONDS = 1800.0
_PLAIN = Options()
_STOPPED = "the design stopped the simulation"


@dataclass(frozen=True)
class Build:
    simulator: Simulator
    top: str
    folder: Path
    parameters: Parameters

    @property
    def log(self) -> str:
        return (self.folder / "build.log").read_text(errors="replace")

    @property
    def ports(self) -> dict[str, Port]:
        return dict(self.simulator.ports(self.folder, self.top))


def _launch(
    command: Sequence[str], environment: dict[str, str], log: Path, alive: Callable[[], bool]
) -> int | None:
    """Runs in the log's folder. The exit status, or None if `alive` gave up on it."""
    with log.open("wb") as output:
        process = subprocess.Popen(
            command,
            cwd=log.parent,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
        # A wait with a timeout only polls, and would leave a core idle after each short run.
        waiter = threading.Thread(target=process.wait)
        try:
            waiter.start()
            while process.returncode is None and alive():
                waiter.join(0.1)
            return process.returncode
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()


def _first_error(log: Path) -> str:
    return first_error(log.read_text(errors="replace"))


def build(
    simulator: Simulator,
    top: str,
    sources: Sequence[Path],
    parameters: Parameters,
    options: Options = _PLAIN,
    on_wait: Callable[[], None] = lambda: None,
) -> Build:
    """Cached on everything that goes into it, since Icarus would not notice new parameters."""
    texts, names = [read_bytes(source) for source in sources], [source.name for source in sources]
    arguments, extras = simulator.build_args(options), simulator.build_files(options)
    key = fingerprint(
        [
            *texts,
            *extras.values(),
            repr((simulator.tools(), top, sorted(parameters.items()), options, arguments, names)).encode(),
        ]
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
            for name, text in extras.items():
                (folder / name).write_bytes(text)
            order = {
                "sources": copies,
                "hdl_toplevel": top,
                "parameters": dict(parameters),
                "build_dir": folder,
                "build_args": arguments,
                "waves": options.waves,
            }
            log, deadline = folder / "build.log", time.monotonic() + _BUILD_SECONDS

            def alive() -> bool:
                on_wait()
                return time.monotonic() < deadline

            builder = [sys.executable, "-m", "hdl_tb.sim.builder", simulator.name, str(simulator.tools())]
            command = [*builder, json.dumps(order, default=str)]
            if _launch(command, simulator.environment(options), log, alive) != 0:
                raise ToolError(f"{simulator.name} could not build {top}: {_first_error(log)} (see {log})")
            if errors := build_errors(log.read_text(errors="replace")):
                raise ToolError(f"{simulator.name} could not build {top}: {errors[0]} (see {log})")
            with log.open("a") as file:
                file.write(
                    simulator.inspect(folder, top, copies, parameters, options) if options.foreign else ""
                )
            (folder / "ready").touch()
    return Build(simulator, top, folder, parameters)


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
    checks: Sequence[Check],
    on_progress: Callable[[int], None] = lambda started: None,
    waveform: Path | None = None,
    stall_seconds: float = STALL_SECONDS,
    coverage: list[str] | None = None,
    power_up: PowerUp = ZEROS,
    warnings: list[str] | None = None,
) -> list[Finding]:
    """One run of the simulator, with a finding for each check.

    `coverage` gains Verilator's counts, and `warnings` those that the design or the simulator printed.
    """
    with tempfile.TemporaryDirectory(prefix="run-", dir=cache_root()) as name:
        folder = Path(name)
        (folder / JOB).write_bytes(pickle.dumps(list(checks)))
        heartbeat, log, dump = (
            folder / HEARTBEAT,
            folder / "run.log",
            folder / f"waves.{built.simulator.wave_suffix}",
        )
        heartbeat.touch()
        simulator, results = built.simulator, folder / "results.xml"
        command = simulator.run_command(
            built.folder, built.top, built.parameters, power_up, waveform and dump
        )

        def alive() -> bool:
            on_progress(int(heartbeat.read_text() or 0))
            return time.time() - heartbeat.stat().st_mtime < stall_seconds

        status = _launch(command, simulator.run_environment(built.top, results), log, alive)
        count = len(checks)
        if status is None:
            return [Finding(f"the simulation hung: its clock did not move for {stall_seconds:g} s")] * count
        said = run_messages(log.read_text(errors="replace"), lenient=power_up != ZEROS)
        outcomes = read_results(results, count, _first_error(log))
        outcomes = _in_its_own_words(outcomes, said, status)
        if warnings is not None:
            warnings += [warning for during in said.values() for warning in during.warnings]
        if coverage is not None and (folder / "coverage.dat").exists():
            coverage.append((folder / "coverage.dat").read_text())
        if waveform is not None and dump.exists():
            shutil.move(dump, waveform)
        if status != 0 and not any(outcomes) and not said[0].forgiven:
            outcomes = [f"the simulator ended with status {status}: {_first_error(log)}"] * count
        paths = [folder / test_name(index) for index in range(count)]
        records = [pickle.loads(path.read_bytes()) if path.exists() else None for path in paths]
        return list(map(Finding, outcomes, records))
