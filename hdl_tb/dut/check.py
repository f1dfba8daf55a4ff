"""Builds a user's TEQ, runs it on golden cases, and gives the verdict."""

import json
import tempfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from fxmodel.errors import InputError, warn
from fxmodel.files.golden import GoldenCase
from fxmodel.files.staging import staged
from fxmodel.progress import Progress
from hdl_tb.dut.judge import STALE, UNKNOWN, Record, explain
from hdl_tb.dut.port_map import PortMap, read_port_map
from hdl_tb.dut.sources import plain_copies
from hdl_tb.runner import build, run_bench
from hdl_tb.simulators import Simulator
from hdl_tb.verdict import Outcome, Verdict

Test = tuple[GoldenCase, str]


def _checks(dut: PortMap) -> list[str]:
    """Those that the handshake allows."""
    ports = dut.ports
    idle, stall = bool(ports.in_valid and ports.out_valid), bool(ports.out_ready and ports.in_ready)
    for role, other, tested in (("in_valid", "out_valid", idle), ("out_ready", "in_ready", stall)):
        if getattr(ports, role) and not tested:
            warn(f"with no {other} in the port map, {role} is held high, so it is not tested")
    return ["steady", *["idle"] * idle, *["back-pressure", "bursts"] * stall, *["reset"] * dut.reset_clears]


def _vectors(case: GoldenCase) -> dict[str, Any]:
    teq = case.teq
    return {
        "inputs": case.streams["teq_in"].tolist(),
        "coefficients": teq.coefficients,
        "stored": teq.stored_coefficients,
        "widths": {"in_data": teq.in_bits, "out_data": teq.out.bits, "coef_data": teq.coef_bits},
    }


class DutCheck:
    def __init__(self, port_map: Path, simulator: Simulator, progress: Progress) -> None:
        self._path, self._simulator, self._progress = port_map, simulator, progress
        self._map: PortMap = read_port_map(port_map)
        self._sources = plain_copies(self._map.sources, port_map.parent)

    def _run(self, tests: Sequence[Test], waveform: Path | None = None) -> list[dict[str, Any]]:
        """For each test, its record, or its "problem"."""
        dut, building = self._map, partial(self._progress, f"Building for {self._simulator.name}")
        built = build(
            self._simulator,
            dut.top,
            self._sources,
            dict(dut.parameters),
            bool(waveform),
            partial(building, 0, 1),
            ["--no-timing"],
        )
        building(1, 1)
        with tempfile.TemporaryDirectory(prefix="fxmodel-") as folder:
            job = dut.model_dump(exclude={"sources"}, exclude_none=True) | {
                "cases": {case.name: _vectors(case) for case, _ in tests},
                "checks": [(case.name, check) for case, check in tests],
                "records": folder,
            }
            problems = run_bench(
                built, "hdl_tb.dut.bench", job, lambda n: self._progress("Verifying", n, len(tests)), waveform
            )
            paths = [Path(folder) / f"{index}.json" for index in range(len(tests))]
            records: list[dict[str, Any]] = [
                json.loads(path.read_text()) if path.exists() else {} for path in paths
            ]
        if refused := next((record["refused"] for record in records if "refused" in record), None):
            raise InputError(f"{self._path}: {refused}")
        return [
            {"problem": problem or "left no record"} if problem or not record else record
            for problem, record in zip(problems, records, strict=True)
        ]

    def run(self, main: GoldenCase, others: Sequence[GoldenCase], waves: Path | None) -> Verdict:
        """A design with fixed coefficients runs only the cases that have those of `main`."""
        ports, teq = self._map.ports, main.teq
        if not main.streams["teq_out"].any():
            raise InputError(f"case {main.name} has no output but 0, so it would test nothing")
        blank = [0] * len(teq.stored_coefficients)
        fitting = [
            case
            for case in others
            if not case.adapts
            and case.teq.taps == teq.taps
            and case.teq.symmetric == teq.symmetric
            and (
                case.teq.with_stored(blank) == teq.with_stored(blank) if ports.coef_data else case.teq == teq
            )
        ]
        tests = [*((main, check) for check in _checks(self._map)), *((case, "steady") for case in fitting)]
        found = self._run(tests)
        self._progress("Verifying", 1, 1)

        records = {
            index: Record(case, np.array([UNKNOWN if y is None else y for y in result["outputs"]], np.int64))
            for index, ((case, _), result) in enumerate(zip(tests, found, strict=True))
            if "outputs" in result
        }
        steady = [record for index, record in records.items() if tests[index][1] == "steady"]
        lag, fault = explain(steady, marked=bool(ports.in_valid and ports.out_valid))
        outcomes = [
            Outcome(
                self._map.top,
                case.name,
                check,
                records[n].mismatch(lag) if n in records else found[n]["problem"],
            )
            for n, (case, check) in enumerate(tests)
        ]
        wrong = [n for n, outcome in enumerate(outcomes) if outcome.problem]
        failed = {tests[n][1] for n in wrong}
        if not fault and "steady" not in failed:
            pausing = (
                "the arithmetic is right, and the handshake is not: it fails only when the stream pauses"
            )
            fault = STALE if failed == {"reset"} else pausing

        waveform = None
        if waves is not None:
            shown = (wrong or [0])[0]
            with staged(waves) as scratch:
                name = (
                    f"{self._map.top}-{tests[shown][0].name}-{tests[shown][1]}.{self._simulator.wave_suffix}"
                )
                self._run([tests[shown]], scratch / name)
                waveform = waves / name if (scratch / name).exists() else None
        latency = found[0].get("latency")
        return Verdict(
            self._simulator.name,
            self._simulator.version,
            tuple(outcomes),
            waveform,
            latency=None if latency is None else latency + lag,
            diagnosis=fault if wrong else None,
        )
