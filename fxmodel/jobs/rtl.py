"""Jobs on the Verilog."""

from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

from fxmodel.errors import InputError
from fxmodel.files.golden import GoldenCase, main_case, read_golden
from fxmodel.files.staging import staged
from fxmodel.files.tables import write_json
from fxmodel.fixed.settings import MerrySettings, ReceiverSettings
from fxmodel.jobs.receiver import firmwares_of, scratch_set
from fxmodel.line.far_end import FarEnd
from fxmodel.progress import Progress, silent
from fxmodel.scenario.load import Source, load_scenario
from fxmodel.scenario.schema import Scenario
from fxmodel.vectors.cases import probe_cases
from fxmodel.vectors.replay import replay
from fxmodel.vectors.startup_cases import merry_case
from hdl_tb.dut.check import DutCheck
from hdl_tb.regression import BLOCKS, Regression
from hdl_tb.simulators import find_simulator
from hdl_tb.synthesis import FAMILIES, Synthesis, synthesise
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
    return _with_replay(check.run(main, others, waves), cases)


def _soak_case(scenario: Scenario, samples: int, progress: Progress) -> GoldenCase:
    if not 0 < samples <= _LONGEST_SOAK:
        raise InputError(
            f"a soak takes up to {_LONGEST_SOAK} samples, not {samples}; repeat it with other seeds"
        )
    firmware = firmwares_of(scenario, progress)[1][0]
    line, settings = firmware.design.line, firmware.set_up(scenario).settings
    case = merry_case(scenario, FarEnd(line, scenario.sim.seed), settings, -(-samples // line.period))
    return GoldenCase.of("soak", case.traces)


def verify(
    golden: Path | str | None = None,
    *,
    scenario: Source = None,
    dut: Path | str | None = None,
    blocks: Sequence[str] | None = None,
    soak: int = 0,
    simulator: str = "auto",
    waves: Path | str | None = None,
    junit: Path | str | None = None,
    progress: Progress = silent,
) -> Verdict:
    """Run the RTL and the model against a stored set or one case, or else against the scenario's vectors.

    With `golden`, the scenario gives only [rtl]. `dut` is the port map of a TEQ to run in place of ours.
    `soak` is a number of adapting samples for the fast mode. `waves` is a folder, and `junit` a file.
    """
    scenario, found, waves = (
        load_scenario(scenario),
        find_simulator(simulator),
        None if waves is None else Path(waves),
    )
    if soak and golden is not None:
        raise InputError("--soak makes its own vectors, so it takes a scenario and not a golden set")
    if dut is not None and (soak or blocks):
        raise InputError("--dut runs your TEQ alone, so it takes neither --block nor --soak")
    check = None if dut is None else DutCheck(Path(dut), found, progress)
    if soak:
        cases, blocks = [_soak_case(scenario, soak, progress)], ["fast"]
    else:
        with scratch_set(scenario, progress) if golden is None else nullcontext(golden) as folder:
            cases = read_golden(folder)
    if check:
        verdict = _verify_dut(cases, check, waves)
    else:
        regression = Regression(found, scenario.rtl.most_multipliers, progress)
        verdict = verify_cases(cases, regression, blocks or BLOCKS, waves)
    if junit is not None:
        with staged(Path(junit).parent) as scratch:
            (scratch / Path(junit).name).write_text(verdict.to_junit(), encoding="utf-8")
    return verdict


def as_built(scenario: Scenario, settings: ReceiverSettings) -> ReceiverSettings:
    """With a MERRY engine if the scenario asks for one, and it can have one."""
    possible = scenario.rtl.most_multipliers != 0 and settings.prefix.prefix and settings.teq.inputs == 1
    if not (scenario.rtl.merry and possible):
        return settings
    empty = (0,) * len(settings.teq.stored_coefficients)
    return replace(
        settings, merry=MerrySettings(empty, scenario.bits.merry_coef, scenario.rounding.merry_coef)
    )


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
    scenario, firmwares = firmwares_of(scenario, progress)
    lines = [as_built(scenario, firmware.set_up(scenario).settings) for firmware in firmwares]
    blocks = blocks or ("teq_matrix" if lines[1:] else "teq", "receiver")
    return synthesise(
        lines, scenario.rtl.most_multipliers, blocks, families or tuple(FAMILIES), timing, progress
    )
