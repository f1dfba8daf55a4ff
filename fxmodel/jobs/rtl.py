"""Jobs on the Verilog."""

import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from fxmodel.errors import InputError
from fxmodel.files.golden import GoldenCase, read_golden
from fxmodel.files.staging import staged
from fxmodel.files.tables import write_json
from fxmodel.fixed.settings import MerrySettings
from fxmodel.jobs.receiver import firmware_of, write_cases
from fxmodel.line.far_end import FarEnd
from fxmodel.progress import Progress, silent
from fxmodel.scenario.load import Source, load_scenario
from fxmodel.vectors.replay import replay
from fxmodel.vectors.startup_cases import merry_case
from hdl_tb.regression import BLOCKS, Regression
from hdl_tb.simulators import find_simulator
from hdl_tb.synthesis import FAMILIES, Synthesis, synthesise
from hdl_tb.verdict import Verdict

# A soak is held in memory, at about 100 bytes a sample.
_LONGEST_SOAK = 50_000_000


def verify_cases(
    cases: Sequence[GoldenCase], regression: Regression, blocks: Sequence[str], waves: Path | None
) -> Verdict:
    verdict = regression.run(cases, blocks, waves)
    return replace(verdict, replay_problems=tuple(problem for case in cases for problem in replay(case)))


def _report_verdict(verdict: Verdict, junit: Path | str | None) -> Verdict:
    if junit is not None:
        with staged(Path(junit).parent) as scratch:
            (scratch / Path(junit).name).write_text(verdict.to_junit(), encoding="utf-8")
    return verdict


def verify(
    golden: Path | str,
    *,
    blocks: Sequence[str] = BLOCKS,
    simulator: str = "auto",
    multipliers: int | None = None,
    waves: Path | str | None = None,
    junit: Path | str | None = None,
    progress: Progress = silent,
) -> Verdict:
    """Run the RTL and the model against a stored set or one case. `waves` is a folder, `junit` a file."""
    regression = Regression(find_simulator(simulator), multipliers, progress)
    verdict = verify_cases(read_golden(golden), regression, blocks, None if waves is None else Path(waves))
    return _report_verdict(verdict, junit)


def verify_scenario(
    scenario: Source = None,
    *,
    blocks: Sequence[str] = BLOCKS,
    soak: int = 0,
    simulator: str = "auto",
    waves: Path | str | None = None,
    junit: Path | str | None = None,
    progress: Progress = silent,
) -> Verdict:
    """`verify` on vectors that are not kept, or in the fast mode on a `soak` of adapting samples."""
    scenario = load_scenario(scenario)
    regression = Regression(find_simulator(simulator), scenario.rtl.most_multipliers, progress)
    if not 0 <= soak <= _LONGEST_SOAK:
        raise InputError(
            f"a soak takes up to {_LONGEST_SOAK} samples, not {soak}; repeat it with other seeds"
        )
    _, firmware = firmware_of(scenario, progress)
    line = firmware.design.line
    if soak:
        far_end, settings = FarEnd(line, scenario.sim.seed), firmware.set_up(scenario).settings
        cases = [
            GoldenCase.of("soak", merry_case(scenario, far_end, settings, -(-soak // line.period)).traces)
        ]
    else:
        with tempfile.TemporaryDirectory() as folder:
            write_cases(scenario, firmware, Path(folder))
            cases = read_golden(folder)
    verdict = verify_cases(
        cases, regression, ["fast"] if soak else blocks, None if waves is None else Path(waves)
    )
    return _report_verdict(verdict, junit)


def synth(
    scenario: Source = None,
    out: Path | str | None = None,
    *,
    blocks: Sequence[str] = ("teq", "receiver"),
    families: Sequence[str] = tuple(FAMILIES),
    timing: bool = True,
    progress: Progress = silent,
) -> Synthesis:
    """The FPGA cost at the scenario's widths. With `out`, writes synth.json."""
    if out is not None:
        with staged(Path(out)) as scratch:
            result = synth(scenario, blocks=blocks, families=families, timing=timing, progress=progress)
            write_json(scratch / "synth.json", result.to_dict())
        return result
    scenario, firmware = firmware_of(scenario, progress)
    settings, multipliers = firmware.set_up(scenario).settings, scenario.rtl.most_multipliers
    if scenario.rtl.merry and multipliers != 0 and settings.prefix.prefix:
        empty = (0,) * len(settings.teq.stored_coefficients)
        settings = replace(
            settings, merry=MerrySettings(empty, scenario.bits.merry_coef, scenario.rounding.merry_coef)
        )
    return synthesise(settings, multipliers, blocks, families, timing, progress)
