"""Each command as a typed Python call. A scenario is a `Scenario`, a built-in name or a TOML file."""

import tempfile
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from itertools import chain
from pathlib import Path
from typing import Any

from fxmodel import report
from fxmodel.design.designer import Design, design_for_line, rate_by_delay
from fxmodel.errors import InputError, StartupError
from fxmodel.files.golden import GoldenCase, read_golden, write_case
from fxmodel.files.staging import staged
from fxmodel.files.tables import write_csv, write_json
from fxmodel.firmware.from_design import Firmware
from fxmodel.fixed.settings import MerrySettings
from fxmodel.line.far_end import FarEnd
from fxmodel.line.model import build_line
from fxmodel.progress import Progress, alongside, silent
from fxmodel.scenario.load import Source, load_scenario
from fxmodel.scenario.schema import Scenario
from fxmodel.scenario.template import scenario_text
from fxmodel.study import compare as methods
from fxmodel.study import word_length
from fxmodel.study.adaptation import Adaptation, run_adaptation, simulate_trained
from fxmodel.study.compare import Comparison
from fxmodel.study.measure import Simulation, measure
from fxmodel.study.papers.reproduce import Reproduction, run_experiments
from fxmodel.study.word_length import WordLengthStudy, study_word_lengths
from fxmodel.vectors.cases import golden_cases
from fxmodel.vectors.replay import replay
from fxmodel.vectors.startup_cases import merry_case, startup_cases
from hdl_tb.regression import BLOCKS, Regression
from hdl_tb.simulators import find_simulator
from hdl_tb.synthesis import FAMILIES, Synthesis, synthesise
from hdl_tb.verdict import Verdict

REPORT = "report.html"
# A soak is held in memory, at about 100 bytes a sample.
_LONGEST_SOAK = 50_000_000


def write_scenario(scenario: Source = None, path: Path | str = "scenario.toml") -> Path:
    """Write a commented scenario file. An existing file is never replaced."""
    path = Path(path)
    text = scenario_text(load_scenario(scenario), path.parent)
    if path.exists():
        raise InputError(f"{path} already exists; remove it, or name another place with --out")
    with staged(path.parent) as scratch:
        (scratch / path.name).write_text(text, encoding="utf-8")
    return path


def design_teq(
    scenario: Source = None,
    out: Path | str | None = None,
    *,
    by_delay: bool = False,
    progress: Progress = silent,
) -> Design:
    """The floating-point TEQ. With `out`, writes design.json, and delay.svg if `by_delay`."""
    scenario = load_scenario(scenario)
    line = build_line(scenario)
    design = design_for_line(line, scenario.teq, progress)
    if by_delay:
        design = replace(design, by_delay=rate_by_delay(line, scenario.teq, progress))
    if out is not None:
        with staged(Path(out)) as scratch:
            write_json(scratch / "design.json", design.to_dict())
            if by_delay:
                (scratch / "delay.svg").write_bytes(report.delay_plot(scenario, design).svg)
    return design


def compare(
    scenario: Source = None, out: Path | str | None = None, *, progress: Progress = silent
) -> Comparison:
    """Every method, general and symmetric. With `out`, writes compare.csv, compare.json and compare.html."""
    if out is None:
        return methods.compare_methods(load_scenario(scenario), progress)
    with staged(Path(out)) as scratch:
        comparison = compare(scenario, progress=progress)
        write_json(scratch / "compare.json", comparison.to_dict())
        write_csv(scratch / "compare.csv", [asdict(row) for row in comparison.rows], methods.FORMAT)
        (scratch / "compare.html").write_text(report.render_comparison(comparison), encoding="utf-8")
    return comparison


def reproduce(
    names: Sequence[str] = (),
    out: Path | str | None = None,
    *,
    snr: str = "exact",
    progress: Progress = silent,
) -> Reproduction:
    """The papers' experiments, by the starts of their names. With `out`, writes papers.json and .html."""
    if out is None:
        return run_experiments([names] if isinstance(names, str) else names, snr, progress)
    with staged(Path(out)) as scratch:
        reproduction = reproduce(names, snr=snr, progress=progress)
        write_json(scratch / "papers.json", reproduction.to_dict())
        (scratch / "papers.html").write_text(report.render_reproduction(reproduction), encoding="utf-8")
    return reproduction


def _start_up(source: Source, progress: Progress) -> tuple[Scenario, Firmware]:
    scenario = load_scenario(source)
    return scenario, Firmware(design_teq(scenario, progress=progress))


def simulate(
    scenario: Source = None, out: Path | str | None = None, *, progress: Progress = silent
) -> Simulation:
    """The bit-true receiver beside its floating-point twin. With `out`, writes simulation.json."""
    if out is None:
        scenario, firmware = _start_up(scenario, progress)
        if scenario.sim.startup != "known":
            return simulate_trained(scenario, firmware.design, progress)
        return measure(firmware, [firmware.set_up(scenario)], scenario.sim, progress)[0]
    with staged(Path(out)) as scratch:
        simulation = simulate(scenario, progress=progress)
        write_json(scratch / "simulation.json", simulation.to_dict())
    return simulation


def adapt(
    scenario: Source = None, out: Path | str | None = None, *, progress: Progress = silent
) -> Adaptation:
    """Start up from received samples, then carry bits. With `out`, writes adapt.json and adapt.html."""
    scenario = load_scenario(scenario)
    if out is None:
        return run_adaptation(scenario, build_line(scenario), progress)
    with staged(Path(out)) as scratch:
        adaptation = adapt(scenario, progress=progress)
        write_json(scratch / "adapt.json", adaptation.to_dict())
        (scratch / "adapt.html").write_text(report.render_adaptation(adaptation), encoding="utf-8")
    return adaptation


def _write_cases(scenario: Scenario, firmware: Firmware, folder: Path) -> list[str]:
    settings, names = firmware.set_up(scenario).settings, []
    line = firmware.design.line
    fixed = golden_cases(line, settings, scenario.golden.symbols, scenario.sim.seed)
    for case in chain(fixed, startup_cases(scenario, line, settings)):
        write_case(folder / case.name, case.about, case.traces, case.more)
        names.append(case.name)
    return names


def write_golden(scenario: Source, out: Path | str, *, progress: Progress = silent) -> list[Path]:
    """Write a golden set, and return its cases' folders."""
    with staged(Path(out)) as scratch:
        return [Path(out) / name for name in _write_cases(*_start_up(scenario, progress), scratch)]


def _verify(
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
    verdict = _verify(read_golden(golden), regression, blocks, None if waves is None else Path(waves))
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
    """`verify` on vectors that are not kept. `soak` runs that many adapting samples in the fast mode instead."""
    scenario = load_scenario(scenario)
    regression = Regression(find_simulator(simulator), scenario.rtl.most_multipliers, progress)
    if not 0 <= soak <= _LONGEST_SOAK:
        raise InputError(
            f"a soak takes up to {_LONGEST_SOAK} samples, not {soak}; repeat it with other seeds"
        )
    _, firmware = _start_up(scenario, progress)
    line = firmware.design.line
    if soak:
        far_end, settings = FarEnd(line, scenario.sim.seed), firmware.set_up(scenario).settings
        cases = [
            GoldenCase.of("soak", merry_case(scenario, far_end, settings, -(-soak // line.period)).traces)
        ]
    else:
        with tempfile.TemporaryDirectory() as folder:
            _write_cases(scenario, firmware, Path(folder))
            cases = read_golden(folder)
    verdict = _verify(cases, regression, ["fast"] if soak else blocks, None if waves is None else Path(waves))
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
    scenario, firmware = _start_up(scenario, progress)
    settings, multipliers = firmware.set_up(scenario).settings, scenario.rtl.most_multipliers
    if scenario.rtl.merry and multipliers != 0 and settings.prefix.prefix:
        empty = (0,) * len(settings.teq.stored_coefficients)
        settings = replace(
            settings, merry=MerrySettings(empty, scenario.bits.merry_coef, scenario.rounding.merry_coef)
        )
    return synthesise(settings, multipliers, blocks, families, timing, progress)


def _write_study(
    study: WordLengthStudy,
    folder: Path,
    verdict: Verdict | None = None,
    startup: Adaptation | str | None = None,
) -> None:
    write_json(folder / "study.json", study.to_dict())
    write_csv(folder / "study.csv", [asdict(point) for point in study.sweep.points], word_length.FORMAT)
    (folder / REPORT).write_text(report.render_report(study, verdict, startup), encoding="utf-8")


def run_study(
    scenario: Source = None, out: Path | str | None = None, *, progress: Progress = silent
) -> WordLengthStudy:
    """Word length against bit-rate loss. With `out`, writes study.csv, study.json and report.html."""
    if out is None:
        return study_word_lengths(*_start_up(scenario, progress), progress)
    with staged(Path(out)) as scratch:
        study = run_study(scenario, progress=progress)
        _write_study(study, scratch)
    return study


@dataclass(frozen=True)
class Run:
    study: WordLengthStudy
    verdict: Verdict
    startup: Adaptation | str
    """Or why the modem could not train, which does not fail the run."""
    report: Path

    @property
    def passed(self) -> bool:
        return self.verdict.passed

    def to_dict(self) -> dict[str, Any]:
        startup = {"error": self.startup} if isinstance(self.startup, str) else self.startup.to_dict()
        return (
            self.study.summary() | self.verdict.to_dict() | {"startup": startup, "report": str(self.report)}
        )


def run(
    scenario: Source = None, out: Path | str = "out", *, simulator: str = "auto", progress: Progress = silent
) -> Run:
    """Design, write golden vectors, verify the RTL against them, study word lengths, and report."""
    scenario, found = load_scenario(scenario), find_simulator(simulator)
    with staged(Path(out)) as scratch:
        _, firmware = _start_up(scenario, progress)
        _write_cases(scenario, firmware, scratch / "golden")

        def regression(report_to: Progress) -> Verdict:
            runner = Regression(found, scenario.rtl.most_multipliers, report_to)
            return _verify(read_golden(scratch / "golden"), runner, ("teq", "fast"), None)

        with alongside(regression, progress) as verifying:
            study = study_word_lengths(scenario, firmware, progress)
            try:
                startup: Adaptation | str = run_adaptation(scenario, firmware.design.line, progress)
            except (InputError, StartupError) as error:
                startup = str(error)
        verdict = verifying.result()
        write_json(scratch / "design.json", firmware.design.to_dict())
        _write_study(study, scratch, verdict, startup)
    return Run(study, verdict, startup, Path(out) / REPORT)
