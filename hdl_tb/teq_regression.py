"""The TEQ's regression: golden cases to Verilog parameters, checks, and a verdict."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from fxmodel.errors import InputError
from fxmodel.files.golden import FLAG_STREAM, GoldenCase
from fxmodel.files.staging import staged
from fxmodel.fixed.formats import Overflow, Rounding
from fxmodel.fixed.settings import TeqSettings
from fxmodel.fixed.teq import Teq
from fxmodel.progress import Progress, silent
from fxmodel.rtl import TEQ_SOURCES
from hdl_tb.runner import STALL_SECONDS, build, run_bench
from hdl_tb.simulators import Simulator
from hdl_tb.teq_bench import CHECKS
from hdl_tb.verdict import Outcome, Verdict

_BENCH = "hdl_tb.teq_bench"


@dataclass(frozen=True)
class TeqHardware:
    """One build of teq.v. Coefficients are not part of it: they load at run time."""

    teq: TeqSettings
    multipliers: int

    @classmethod
    def of(cls, teq: TeqSettings, most_multipliers: int | None = None) -> "TeqHardware":
        terms = len(teq.stored_coefficients)
        if most_multipliers is not None and most_multipliers < 1:
            raise InputError(f"a TEQ needs at least one multiplier, not {most_multipliers}")
        return cls(teq.with_stored([0] * terms), min(most_multipliers or terms, terms))

    @property
    def parameters(self) -> dict[str, int]:
        teq = self.teq
        return {
            "TAPS": teq.taps,
            "SYMMETRIC": int(teq.symmetric),
            "IN_BITS": teq.in_bits,
            "COEF_BITS": teq.coef_bits,
            "OUT_BITS": teq.out.bits,
            "SHIFT": teq.shift,
            "ROUNDING": list(Rounding).index(teq.out.rounding),
            "SATURATE": int(teq.out.overflow is Overflow.SATURATE),
            "MULTIPLIERS": self.multipliers,
        }

    @property
    def phases(self) -> int:
        """Clocks for each sample."""
        return -(-len(self.teq.stored_coefficients) // self.multipliers)

    @property
    def latency(self) -> int:
        """Clocks from the edge that takes a sample to the edge that can take its output."""
        return self.phases + (self.multipliers - 1).bit_length() + 4


def _vectors(case: GoldenCase) -> dict[str, Any]:
    inputs = case.streams["teq_in"]
    if inputs.size == 0:
        raise InputError(f"case {case.name} has no samples, so it would test nothing")
    # A second set of coefficients, different in every tap, to switch to and from in mid-stream.
    other = Teq(case.teq.with_stored([~tap for tap in reversed(case.teq.stored_coefficients)]))
    other_outputs = other.process(inputs)
    flags = case.streams.get(FLAG_STREAM)
    return {
        "inputs": inputs.tolist(),
        "golden": {
            "coefficients": case.teq.stored_coefficients,
            "outputs": case.streams["teq_out"].tolist(),
            "flags": [] if flags is None else flags.tolist(),
        },
        "other": {
            "coefficients": other.settings.stored_coefficients,
            "outputs": other_outputs.tolist(),
            "flags": other.flags.astype(int).tolist(),
        },
    }


def _job(hardware: TeqHardware, cases: Sequence[GoldenCase], checks: Sequence[str]) -> dict[str, Any]:
    return {
        "latency": hardware.latency,
        "phases": hardware.phases,
        "cases": {case.name: _vectors(case) for case in cases},
        "checks": [(case.name, check) for case in cases for check in checks],
    }


def verify_teq(
    cases: Sequence[GoldenCase],
    simulator: Simulator,
    multipliers: int | None = None,
    *,
    waves: Path | None = None,
    sources: Sequence[Path] = TEQ_SOURCES,
    checks: Sequence[str] = tuple(CHECKS),
    stall_seconds: float = STALL_SECONDS,
    progress: Progress = silent,
) -> Verdict:
    """Every check on every case. `waves` is a folder for one waveform: the first failure, or first test."""
    groups: dict[TeqHardware, list[GoldenCase]] = {}
    for case in cases:
        groups.setdefault(TeqHardware.of(case.teq, multipliers), []).append(case)
    outcomes: list[Outcome] = []
    total = len(cases) * len(checks)

    def running(index: int) -> None:
        progress("Verifying", len(outcomes) + index, total)

    for hardware, group in groups.items():
        job = _job(hardware, group, checks)
        building = partial(progress, f"Building for {simulator.name}", 0, 1)
        built = build(simulator, "teq", sources, hardware.parameters, waves is not None, building)
        progress(f"Building for {simulator.name}", 1, 1)
        problems = run_bench(built, _BENCH, job, running, stall_seconds=stall_seconds)
        for (name, check), problem in zip(job["checks"], problems, strict=True):
            outcomes.append(Outcome(name, check, problem))
    running(0)

    waveform = None
    if waves is not None and outcomes:
        shown = next((outcome for outcome in outcomes if outcome.problem), outcomes[0])
        case = next(case for case in cases if case.name == shown.case)
        hardware = TeqHardware.of(case.teq, multipliers)
        built = build(simulator, "teq", sources, hardware.parameters, waves=True)
        name = f"{shown.case}-{shown.check}.{'fst' if simulator.name == 'icarus' else 'vcd'}"
        with staged(waves) as scratch:
            job = _job(hardware, [case], [shown.check])
            run_bench(built, _BENCH, job, waveform=scratch / name, stall_seconds=stall_seconds)
            waveform = waves / name if (scratch / name).exists() else None
    return Verdict(simulator.name, simulator.version, tuple(outcomes), waveform)
