"""Builds a user's TEQ, runs it on golden cases, and gives the verdict."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from fxmodel.errors import InputError, warn
from fxmodel.files.golden.sets import GoldenCase
from fxmodel.fixed.settings import TeqSettings
from fxmodel.progress import Progress, side_by_side, silent
from hdl_tb.drivers.dut import Recording, Timing
from hdl_tb.dut import stresses
from hdl_tb.dut.diagnosis import Result, never_moves, under_stress
from hdl_tb.dut.judge import explain
from hdl_tb.dut.port_map import PortMap, read_port_map
from hdl_tb.dut.sources import plain_copies
from hdl_tb.dut.stresses import Test
from hdl_tb.dut.top_ports import misfits, unnamed_inputs
from hdl_tb.sim.messages import build_warnings
from hdl_tb.sim.runner import Build, build, is_designs_own, run_bench
from hdl_tb.sim.simulator import Options, Simulator
from hdl_tb.sim.waveform import leave_waveform
from hdl_tb.verdict import Outcome, Verdict

# A fault that needs two unknown bits to differ shows in one random state of four.
_RANDOM_POWER_UPS = 8
_MOST_WARNINGS = 5


class DutCheck:
    def __init__(self, port_map: Path, simulator: Simulator, progress: Progress) -> None:
        self._path, self._simulator, self._progress = port_map, simulator, progress
        self._map: PortMap = read_port_map(port_map)
        self._sources = plain_copies(self._map.sources, port_map.parent)
        self._timing = Timing()
        """What the steady tests have shown."""
        self._warnings: list[str] = []

    def _build(self, waves: bool = False) -> Build:
        waiting = partial(self._progress, f"Building for {self._simulator.name}", 0, 1)
        dut, options = self._map, Options(waves=waves, foreign=True)
        return build(self._simulator, dut.top, self._sources, dict(dut.parameters), options, waiting)

    def _fit(self, built: Build, teq: TeqSettings) -> None:
        """Refuses a port map that does not fit the design, and settles what it leaves open."""
        dut = self._map
        for misfit in misfits(dut, built, stresses.data_bits(teq) | {"out_data": teq.out.bits}):
            raise InputError(f"{self._path}: {misfit}")
        reach = 1 << built.ports[dut.ports.coef_addr].bits if dut.ports.coef_addr else teq.taps
        half = dut.load == "half" or (dut.load == "auto" and reach < teq.taps)
        if reach < (count := len(teq.stored_coefficients) if half else teq.taps):
            raise InputError(
                f"{self._path}: coef_addr cannot reach the {count} coefficients of these vectors"
            )
        if unnamed := unnamed_inputs(dut, built):
            warn(f"the port map leaves out {', '.join(unnamed)}, held at 0; give each a value in [constants]")
        held = dict.fromkeys(unnamed, 0) | dut.constants
        self._map = dut.model_copy(update={"load": "half" if half else "all", "constants": held})

    def _run(
        self,
        built: Build,
        tests: Sequence[Test],
        progress: Progress,
        dut: PortMap | None = None,
        waveform: Path | None = None,
    ) -> list[Result]:
        """One run of the simulator. The tests share a state at power-up."""
        found = run_bench(
            built,
            [test.to_check(dut or self._map, self._timing) for test in tests],
            lambda started: progress("Verifying", started, len(tests)),
            waveform,
            power_up=tests[0].power_up,
            warnings=self._warnings,
        )
        return [
            Result(test, record or Recording(), problem or (None if record else "left no record"))
            for test, (problem, record) in zip(tests, found, strict=True)
        ]

    def _fitting(self, teq: TeqSettings, cases: Sequence[GoldenCase]) -> list[GoldenCase]:
        """A design with fixed coefficients runs only the cases that have those of `teq`."""
        blank, loadable = [0] * len(teq.stored_coefficients), self._map.ports.coef_data
        return [
            case
            for case in cases
            if not case.adapts
            and (case.teq.taps, case.teq.symmetric) == (teq.taps, teq.symmetric)
            and (case.teq.with_stored(blank) == teq.with_stored(blank) if loadable else case.teq == teq)
        ]

    def _why_still(self, built: Build, results: Sequence[Result]) -> str | None:
        """For a design whose output never moves. The reset is blamed only if its other polarity helps."""
        if not (how := never_moves(results)):
            return None
        ports = self._map.ports
        flipped = ports.model_copy(update={"reset": ports.reset_n, "reset_n": ports.reset})
        again = self._run(built, [results[0].test], silent, self._map.model_copy(update={"ports": flipped}))
        if again[0].problem or never_moves(again):
            return f"the output never moves: {how}"
        other = "reset_n" if ports.reset else "reset"
        return f"the output never moves, and it does with the reset's other polarity: name that port {other}"

    def _diagnose_steady(self, built: Build, results: Sequence[Result]) -> tuple[int, str | None]:
        """The outputs to pass over, and the fault that the outputs show."""
        own = next((result.problem for result in results if is_designs_own(result.problem)), None)
        if not own and (still := self._why_still(built, results)):
            return 0, still
        whole = [result.record() for result in results if not result.problem]
        lag, fault = explain(whole, stresses.pausable(self._map)[0]) if whole else (0, None)
        return lag, own or fault

    def _stress(
        self, built: Build, steady: Sequence[Result], mixed: Sequence[GoldenCase], lag: int
    ) -> list[Result]:
        periods, latencies, insides = zip(*(result.found.timing for result in steady), strict=True)
        period, latency, inside = max(periods), latencies[0], min(insides)
        self._timing = Timing(period, latency, inside)
        others = [result.test.case for result in steady[: -len(mixed)]]
        tests = stresses.stressed(self._map, mixed, others, lag + inside + latency // period)
        results = self._side_by_side(built, [tests[::2], tests[1::2]])
        if any(result.failure(lag) for result in results):
            return results
        states = self._simulator.other_power_ups(_RANDOM_POWER_UPS)
        return results + self._side_by_side(built, [[replace(tests[0], power_up=state)] for state in states])

    def _side_by_side(self, built: Build, batches: Sequence[Sequence[Test]]) -> list[Result]:
        found = side_by_side([partial(self._run, built, batch) for batch in batches], self._progress)
        return [result for results in found for result in results]

    def _warn(self, built: Build, results: Sequence[Result], passed: bool) -> list[str]:
        """Returns what the simulator warned of."""
        said = list(dict.fromkeys([*build_warnings(built.log), *self._warnings]))
        for warning in said[:_MOST_WARNINGS]:
            warn(f"{self._simulator.name} says: {warning}")
        if said[_MOST_WARNINGS:]:
            warn(f"{self._simulator.name} gave {len(said) - _MOST_WARNINGS} more such warnings")
        if passed and (inside := max(result.found.timing.inside for result in results)):
            stay = "1 sample stays" if inside == 1 else f"{inside} samples stay"
            warn(f"{stay} inside the design when the input stops, until more input pushes through")
        if any(result.found.valid_waits for result in results):
            warn(
                "out_valid waits for out_ready, so a sink that waits for out_valid, as AXI allows, would hang"
            )
        return said

    def run(
        self, main: GoldenCase, others: Sequence[GoldenCase], mixed: Sequence[GoldenCase], waves: Path | None
    ) -> Verdict:
        """Every case runs with no pause. If the arithmetic is right, the `mixed` cases meet each stress."""
        if not main.streams["teq_out"].any():
            raise InputError(f"case {main.name} has no output but 0, so it would test nothing")
        self._fit(built := self._build(), main.teq)
        self._progress(f"Building for {self._simulator.name}", 1, 1)
        stresses.warn_of_untested_ports(self._map)
        others, mixed = self._fitting(main.teq, others), self._fitting(main.teq, mixed)
        results = self._run(
            built, [stresses.steady(case) for case in (main, *others, *mixed)], self._progress
        )
        lag, fault = self._diagnose_steady(built, results)
        if not any(result.failure(lag) for result in results):
            results += self._stress(built, results, mixed, lag)
            fault = under_stress(results, lag)
        self._progress("Verifying", 1, 1)

        outcomes = [
            Outcome(self._map.top, r.test.case.name, r.test.power_up.label(r.test.check), r.failure(lag))
            for r in results
        ]
        wrong = [n for n, outcome in enumerate(outcomes) if outcome.problem]
        if (said := self._warn(built, results, not wrong)) and wrong:
            fault = "; ".join(filter(None, [fault, f"{self._simulator.name} says: {said[0]}"]))
        waveform, shown = None, (wrong or [0])[0]
        if waves is not None:
            again = partial(self._run, self._build(waves=True), [results[shown].test], self._progress, None)
            waveform = leave_waveform(waves, outcomes[shown], self._simulator, again)
        latency = results[0].found.timing.latency
        return Verdict(
            self._simulator.name,
            self._simulator.version,
            tuple(outcomes),
            waveform,
            latency=None if latency is None else latency + lag,
            diagnosis=fault if wrong else None,
        )
