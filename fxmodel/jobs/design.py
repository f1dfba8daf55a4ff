"""The jobs that design a TEQ, and need no bit-true receiver."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path

from fxmodel import report
from fxmodel.design.designer import Design
from fxmodel.design.matrix import MatrixDesign, design_binder, rate_by_delay, simplest
from fxmodel.files.write.results import write_csv, write_json
from fxmodel.files.write.staging import staged, staged_if_given, write_new
from fxmodel.line.build import build_binder
from fxmodel.progress import Progress, silent
from fxmodel.scenario.load import Source, load_scenario
from fxmodel.scenario.template import scenario_text
from fxmodel.study import compare as methods
from fxmodel.study.compare import Comparison
from fxmodel.study.papers.reproduce import Reproduction, run_experiments


def write_scenario(scenario: Source = None, path: Path | str = "scenario.toml") -> Path:
    """Write a scenario as a TOML file in which every key has a comment.

    Args:
        scenario: A `Scenario`, a built-in name such as "adsl-up", or the path of a TOML file. None means
            "adsl-down". Use `load_scenario` to change single keys.
        path: The file to write. An existing file is never replaced.

    Returns:
        The path of the file.

    Raises:
        InputError: The scenario cannot be used, or the file exists or cannot be written.
    """
    return write_new(Path(path), scenario_text(load_scenario(scenario), Path(path).parent))


def design_teq(
    scenario: Source = None,
    out: Path | str | None = None,
    *,
    by_delay: bool = False,
    progress: Progress = silent,
) -> Design | MatrixDesign:
    """Design the time-domain equaliser (TEQ) by the method that `teq.method` names.

    The arithmetic is floating point, unless `teq.solver` names an integer solver.

    Of the delays that are tried, the one with the highest rate is kept. The rate in bit/s is

        rate = symbol_rate * sum over the used tones of log2(1 + SINR / gap)

    where SINR is a tone's exact ratio of signal to interference and noise, and the gap is `link.gap_db` as a
    power ratio.

    Args:
        scenario: A `Scenario`, a built-in name such as "adsl-up", or the path of a TOML file. None means
            "adsl-down". Use `load_scenario` to change single keys.
        out: A folder in which to write design.json, and delay.svg if `by_delay` is set. With None, nothing is
            written.
        by_delay: Whether also to find the rate at every delay, which takes longer.
        progress: A function that is called as the work goes on, with a label, the steps done and the steps in
            all.

    Returns:
        A `Design`, with `taps`, `delay` in samples, `sinr` as power ratios and `rate_bps`. A binder of
        several lines, an oversampled line or a matrix method gives a `MatrixDesign`, which has the same
        names.

    Raises:
        InputError: The scenario or a file that it names cannot be used, or `out` cannot be written.
        DesignError: `teq.solver` is an integer solver, and `bits.design` cannot hold the design.
    """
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
    """Design the TEQ by every method for one line, both general and symmetric, and rank the designs.

    Args:
        scenario: A `Scenario`, a built-in name such as "adsl-up", or the path of a TOML file. None means
            "adsl-down". Use `load_scenario` to change single keys.
        out: A folder in which to write compare.csv, compare.json and compare.html. With None, nothing is
            written.
        progress: A function that is called as the work goes on, with a label, the steps done and the steps in
            all.

    Returns:
        A `Comparison`. Its `methods` has a row for each design, with the highest rate first, and its
        `ceiling_bps` is the rate in bit/s that no TEQ of this length can exceed.

    Raises:
        InputError: The scenario cannot be used or has more than one line, or `out` cannot be written.
        DesignError: `teq.solver` is an integer solver, and `bits.design` can hold none of the designs.
    """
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
    """Repeat the experiments of the papers that the design methods come from, and test their claims.

    Args:
        names: The experiments to run. A name such as "martin" or "martin-table4" picks every experiment that
            starts with it. With no names, all are run.
        out: A folder in which to write papers.json and papers.html. With None, nothing is written.
        snr: How a tone's SNR is worked out: "exact", or "window" for the papers' approximation.
        progress: A function that is called as the work goes on, with a label, the steps done and the steps in
            all.

    Returns:
        A `Reproduction`, whose `experiments` holds the table, figures and claims of each.

    Raises:
        InputError: A name or the formula is unknown, or `out` cannot be written.
    """
    with staged_if_given(out) as scratch:
        reproduction = run_experiments([names] if isinstance(names, str) else names, snr, progress)
        if scratch:
            write_json(scratch / "papers.json", reproduction.to_dict())
            (scratch / "papers.html").write_text(report.render_reproduction(reproduction), encoding="utf-8")
    return reproduction
