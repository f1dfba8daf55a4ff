"""The floating-point jobs."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path

from fxmodel import report
from fxmodel.design.designer import Design
from fxmodel.design.matrix import MatrixDesign, design_binder, rate_by_delay, simplest
from fxmodel.errors import InputError
from fxmodel.files.write.results import write_csv, write_json
from fxmodel.files.write.staging import staged, staged_if_given
from fxmodel.line.build import build_binder
from fxmodel.progress import Progress, silent
from fxmodel.scenario.load import Source, load_scenario
from fxmodel.scenario.template import scenario_text
from fxmodel.study import compare as methods
from fxmodel.study.compare import Comparison
from fxmodel.study.papers.reproduce import Reproduction, run_experiments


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
) -> Design | MatrixDesign:
    """The floating-point TEQ. With `out`, writes design.json, and delay.svg if `by_delay`."""
    scenario = load_scenario(scenario)
    binder = build_binder(scenario.line)
    design = simplest(design_binder(binder, scenario.teq, progress))
    if by_delay:
        design = replace(design, by_delay=rate_by_delay(binder, scenario.teq, progress))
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
    with staged_if_given(out) as scratch:
        comparison = methods.compare_methods(load_scenario(scenario), progress)
        if scratch:
            write_json(scratch / "compare.json", comparison.to_dict())
            write_csv(scratch / "compare.csv", [asdict(row) for row in comparison.methods], methods.FORMAT)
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
    with staged_if_given(out) as scratch:
        reproduction = run_experiments([names] if isinstance(names, str) else names, snr, progress)
        if scratch:
            write_json(scratch / "papers.json", reproduction.to_dict())
            (scratch / "papers.html").write_text(report.render_reproduction(reproduction), encoding="utf-8")
    return reproduction
