"""Runs a user's design on golden cases, and gives the verdict."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from fxmodel.errors import InputError, warn
from fxmodel.files.golden.sets import STARTUP, GoldenCase, main_case
from fxmodel.progress import side_by_side, silent
from hdl_tb.drivers.dut import Timing
from hdl_tb.dut import judge, stresses, symbol_faults
from hdl_tb.dut.design import UserDesign
from hdl_tb.dut.diagnosis import Result, never_moves, under_stress
from hdl_tb.dut.player import play
from hdl_tb.dut.stresses import Test
from hdl_tb.dut.subjects import SHIFTS_CASE, FftSubject, SymbolSubject, TeqSubject
from hdl_tb.sim.runner import is_designs_own
from hdl_tb.sim.waveform import leave_waveform
from hdl_tb.verdict import Outcome, Verdict

# A fault that needs two unknown bits to differ shows in one random state of four.
_RANDOM_POWER_UPS = 8
_FEW_VALUES = 2


def _why_still(design: UserDesign, results: Sequence[Result]) -> str | None:
    """For a design whose output never moves. The reset is blamed only if its other polarity helps."""
    if not (how := never_moves(results)):
        return None
    ports = design.map.ports
    flipped = ports.model_copy(update={"reset": ports.reset_n, "reset_n": ports.reset})
    again = design.run([results[0].test], silent, design.map.model_copy(update={"ports": flipped}))
    if again[0].problem or len(set(again[0].found.parts[-1]) - {None}) <= _FEW_VALUES:
        return f"the output never moves: {how}"
    other = "reset_n" if ports.reset else "reset"
    return f"the output never moves, and it does with the reset's other polarity: name that port {other}"


def _port_map_fault(design: UserDesign, results: Sequence[Result], lag: int) -> str | None:
    """A key that would let a design that gives tones pass."""
    if {result.test.case.name for result in results if result.failure(lag)} == {SHIFTS_CASE}:
        return "it fails only on shifts that these vectors lack; if it need not take them, set table_shifts"
    other = "re-high" if design.map.packing == "re-low" else "re-low"
    (again,) = design.run([results[0].test], silent, design.map.model_copy(update={"packing": other}))
    return (
        f'it is right with packing = "{other}"'
        if results[0].failure(lag) and not again.failure(lag)
        else None
    )


def _diagnose_steady(design: UserDesign, results: Sequence[Result]) -> tuple[int, str | None]:
    """The outputs to pass over, and the fault that the outputs show."""
    own = next((result.problem for result in results if is_designs_own(result.problem)), None)
    if not own and (still := _why_still(design, results)):
        return 0, still
    dut, subject, whole = design.map, design.subject, [result for result in results if not result.problem]
    stated = dut.late is not None or (dut.ports.strobe and dut.ports.out_valid)
    lags = np.array([dut.late or 0]) if stated else np.arange(subject.longest_latency + 1)
    lag, fault = int(lags[0]), None
    if whole and isinstance(subject, TeqSubject):
        records = [judge.Record(result.test.case, result.outputs(-1)[:, 0]) for result in whole]
        lag, fault = judge.explain(records, lags, subject.right)
    elif whole and isinstance(subject, SymbolSubject):
        lag, fault = symbol_faults.explain(subject, whole, lags)
    unexplained = fault == judge.NO_USUAL_FAULT or len(whole) < len(results)
    if unexplained and not own and isinstance(subject, FftSubject):
        fault = symbol_faults.as_another_fft(subject, partial(play, design)) or fault
    if fault == judge.NO_USUAL_FAULT and isinstance(subject, SymbolSubject):
        fault = _port_map_fault(design, results, lag) or fault
    return lag, own or fault


def _side_by_side(design: UserDesign, batches: Sequence[Sequence[Test]]) -> list[Result]:
    found = side_by_side([partial(design.run, batch) for batch in batches], design.progress)
    return [result for results in found for result in results]


def _stress(
    design: UserDesign, steady: Sequence[Result], mixed: Sequence[GoldenCase], lag: int
) -> list[Result]:
    periods, latencies, insides = zip(*(result.found.timing for result in steady), strict=True)
    period, latency, inside = max(periods), latencies[0], min(insides)
    design.timing = Timing(period, latency, inside)
    others = [result.test.case for result in steady[: -len(mixed)]]
    tests = stresses.stressed(design.subject, mixed, others, lag + inside + latency // period)
    results = _side_by_side(design, [tests[::2], tests[1::2]])
    if any(result.failure(lag) for result in results):
        return results
    states = design.simulator.other_power_ups(_RANDOM_POWER_UPS)
    return results + _side_by_side(design, [[replace(tests[0], power_up=state)] for state in states])


def _warn_of_habits(results: Sequence[Result], passed: bool) -> None:
    if passed and (inside := max(result.found.timing.inside for result in results)):
        stay = "1 sample stays" if inside == 1 else f"{inside} samples stay"
        warn(f"{stay} inside the design when the input stops, until more input pushes through")
    if any(result.found.valid_waits for result in results):
        warn("out_valid waits for out_ready, so a sink that waits for out_valid, as AXI allows, would hang")


def check(design: UserDesign, cases: Sequence[GoldenCase], waves: Path | None) -> Verdict:
    """Every case runs with no pause. If the arithmetic is right, mixes of the corners meet each stress."""
    main = main_case(cases)
    if main.teq.inputs > 1 or any(case.place != main.place for case in cases):
        raise InputError("--dut takes the vectors of one line, for a TEQ of one input")
    design.prepare(main)
    subject, simulator = design.subject, design.simulator
    if not main.stream(subject.outward[0]).any():
        raise InputError(f"case {main.name} has no output but 0, so it would test nothing")
    stresses.warn_of_untested_ports(design.map)
    stored = subject.fitting([main, *(case for case in cases if case is not main and case.kind != STARTUP)])
    probes, mixed = map(subject.fitting, subject.probes(stored))
    results = design.run(
        [stresses.steady(subject, case) for case in (*stored, *probes, *mixed)], design.progress
    )
    lag, fault = _diagnose_steady(design, results)
    if not any(result.failure(lag) for result in results):
        results += _stress(design, results, mixed, lag)
        fault = under_stress(results, lag)
    design.progress("Verifying", 1, 1)

    outcomes = [
        Outcome(design.name, r.test.case.name, r.test.power_up.label(r.test.check), r.failure(lag))
        for r in results
    ]
    wrong = [n for n, outcome in enumerate(outcomes) if outcome.problem]
    if fault and design.unnamed:
        fault += f", with {', '.join(design.unnamed)} held at 0"
    if (said := design.warn_of_messages()) and wrong:
        fault = "; ".join(filter(None, [fault, f"{simulator.name} says: {said[0]}"]))
        fault += " Try --sim icarus too, which resolves two drivers as a wire does." * (
            "MULTIDRIVEN" in said[0]
        )
    _warn_of_habits(results, not wrong)
    waveform, shown = None, (wrong or [0])[0]
    if waves is not None:
        again = partial(design.run, [results[shown].test], design.progress, None)
        waveform = leave_waveform(waves, outcomes[shown], simulator, again)
    period, latency, _ = results[0].found.timing
    return Verdict(
        simulator.name,
        simulator.version,
        tuple(outcomes),
        waveform,
        latency=None if latency is None else latency + lag * period,
        diagnosis=fault if wrong else None,
    )
