"""Jobs on the Verilog."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from fxmodel.errors import InputError, warn
from fxmodel.files.golden.sets import GoldenCase, main_case, read_golden
from fxmodel.files.write.results import write_json
from fxmodel.files.write.staging import staged
from fxmodel.fixed.formats import Node
from fxmodel.fixed.settings import MerrySettings, ReceiverSettings
from fxmodel.jobs.golden import set_or_scenario, vectors_of
from fxmodel.jobs.receiver import calibrators_of
from fxmodel.line.far_end import FarEnd
from fxmodel.progress import Progress, silent
from fxmodel.scenario.load import Source
from fxmodel.scenario.receiver_sections import Rtl
from fxmodel.scenario.schema import Scenario
from fxmodel.vectors.replay import replay
from fxmodel.vectors.startup_cases import merry_case
from fxmodel.vectors.teq_corners import mixed_cases, probe_cases
from hdl_tb.dut.check import DutCheck
from hdl_tb.regression import BLOCKS, Regression
from hdl_tb.sim.simulators import find_simulator
from hdl_tb.synth.synthesis import FAMILIES, Synthesis, synthesise
from hdl_tb.verdict import Verdict

# A soak is held in memory, at about 100 bytes a sample.
_LONGEST_SOAK = 50_000_000


def _with_replay(verdict: Verdict, cases: Sequence[GoldenCase]) -> Verdict:
    return replace(verdict, replay_problems=tuple(problem for case in cases for problem in replay(case)))


def verify_cases(
    cases: Sequence[GoldenCase], regression: Regression, blocks: Sequence[str], waves: Path | None
) -> Verdict:
    return _with_replay(regression.run(cases, blocks, waves), cases)


def _verify_dut(cases: Sequence[GoldenCase], check: DutCheck, waves: Path | None) -> Verdict:
    main = main_case(cases)
    if main.teq.inputs > 1 or any(case.place != main.place for case in cases):
        raise InputError("--dut takes the vectors of one line, for a TEQ of one input")
    others = [*(case for case in cases if case is not main), *probe_cases(main.teq)]
    return _with_replay(check.run(main, others, list(mixed_cases(main.teq)), waves), cases)


def _soak_case(scenario: Scenario, samples: int, progress: Progress) -> GoldenCase:
    if not 0 < samples <= _LONGEST_SOAK:
        raise InputError(
            f"a soak takes up to {_LONGEST_SOAK} samples, not {samples}; repeat it with other seeds"
        )
    calibrator = calibrators_of(scenario, progress)[1][0]
    line, settings = calibrator.design.line, calibrator.set_up(scenario.receiver).settings
    case = merry_case(
        scenario.receiver, FarEnd(line, scenario.sim.seed), settings, -(-samples // line.period)
    )
    return GoldenCase.of("soak", case.traces)


def verify(
    source: Source = None,
    *,
    overrides: Mapping[str, Any] | None = None,
    dut: Path | str | None = None,
    blocks: Sequence[str] | None = None,
    soak: int = 0,
    simulator: str = "auto",
    waves: Path | str | None = None,
    junit: Path | str | None = None,
    progress: Progress = silent,
) -> Verdict:
    """Run the RTL and the model against a stored set, one case, or a scenario's fresh vectors.

    A stored set takes `overrides` of [rtl] alone. `dut` is the port map of a TEQ to run in place of ours.
    `soak` is a number of adapting samples for the fast mode. `waves` is a folder, and `junit` a file.
    """
    (stored, scenario), found = set_or_scenario(source, overrides), find_simulator(simulator)
    waves = None if waves is None else Path(waves)
    if soak and stored is not None:
        raise InputError("--soak makes its own vectors, so it takes a scenario and not a golden set")
    if soak and set(blocks or ()) - {"fast"}:
        raise InputError("--soak runs the whole receiver in the fast mode, so it takes no other --block")
    if dut is not None and (soak or blocks):
        raise InputError("--dut runs your TEQ alone, so it takes neither --block nor --soak")
    check = None if dut is None else DutCheck(Path(dut), found, progress)
    if soak:
        cases, blocks = [_soak_case(scenario, soak, progress)], ["fast"]
    else:
        with vectors_of(stored, scenario, progress) as folder:
            cases = read_golden(folder)
    if check:
        verdict = _verify_dut(cases, check, waves)
    else:
        regression = Regression(found, scenario.rtl.most_multipliers, progress)
        verdict = verify_cases(cases, regression, blocks or BLOCKS, waves)
        tested = {outcome.block for outcome in verdict.outcomes}
        verdict = replace(verdict, untested=tuple(block for block in blocks or () if block not in tested))
    if junit is not None:
        with staged(Path(junit).parent) as scratch:
            (scratch / Path(junit).name).write_text(verdict.to_junit(), encoding="utf-8")
    return verdict


def as_built(rtl: Rtl, settings: ReceiverSettings, register: Node | None) -> ReceiverSettings:
    """With a MERRY engine on this register, if one is asked for and the receiver can have one."""
    if not (rtl.merry and rtl.most_multipliers != 0 and settings.prefix.prefix and settings.teq.inputs == 1):
        return settings
    try:
        if register is None:
            raise InputError("the vectors have no merry case")
        empty = (0,) * len(settings.teq.stored_coefficients)
        return replace(settings, merry=MerrySettings(empty, register.bits, register.rounding))
    except InputError as error:
        warn(f"the core has no MERRY engine: {error}")
        return settings


def synth(
    scenario: Source = None,
    out: Path | str | None = None,
    *,
    blocks: Sequence[str] | None = None,
    families: Sequence[str] | None = None,
    timing: bool = True,
    progress: Progress = silent,
) -> Synthesis:
    """The FPGA cost at the scenario's widths. With `out`, writes synth.json.

    For a binder, every block but teq_matrix is that of one line.
    """
    if out is not None:
        with staged(Path(out)) as scratch:
            result = synth(scenario, blocks=blocks, families=families, timing=timing, progress=progress)
            write_json(scratch / "synth.json", result.to_dict())
        return result
    scenario, calibrators = calibrators_of(scenario, progress)
    register = Node(scenario.bits.merry_coef, scenario.rounding.merry_coef)
    lines = [
        as_built(scenario.rtl, calibrator.set_up(scenario.receiver).settings, register)
        for calibrator in calibrators
    ]
    blocks = blocks or ("teq_matrix" if lines[1:] else "teq", "receiver")
    return synthesise(
        lines, scenario.rtl.most_multipliers, blocks, families or tuple(FAMILIES), timing, progress
    )
