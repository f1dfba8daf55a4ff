"""The pages of the floating-point designer: methods compared, rate against delay, and the papers."""

from fxmodel.design.designer import Design
from fxmodel.design.matrix import MatrixDesign
from fxmodel.report.page import title_of
from fxmodel.report.render import render
from fxmodel.report.svg import COLOURS, MUTED, Plot
from fxmodel.scenario.schema import Scenario
from fxmodel.study.compare import Comparison
from fxmodel.study.papers.exhibit import Figure
from fxmodel.study.papers.reproduce import Reproduction

_MARKED_POINTS = 40


def curves_plot(figure: Figure) -> Plot:
    plot = Plot(figure.caption, figure.x_label, figure.y_label)
    for label, (x, y) in figure.curves.items():
        plot.axes.plot(x, y, lw=1.2, label=label, marker="o" if len(x) <= _MARKED_POINTS else "", ms=3)
    if figure.log_y:
        plot.axes.set_yscale("log")
    return plot


def _shares_plot(comparison: Comparison) -> Plot:
    methods = list(dict.fromkeys(row.method for row in comparison.methods))[::-1]
    plot = Plot("Each method's rate as a share of the per-tone ceiling.", "% of the ceiling", "", left=0.24)
    for symmetric, label, colour, marker in ((False, "General", 0, "o"), (True, "Symmetric", 1, "x")):
        rows = [row for row in comparison.methods if row.symmetric == symmetric]
        shares, places = [r.ceiling_percent for r in rows], [methods.index(r.method) for r in rows]
        plot.axes.scatter(shares, places, label=label, color=COLOURS[colour], marker=marker)
    plot.axes.axvline(100, color=MUTED, ls="--", lw=1)
    plot.axes.set_yticks(range(len(methods)), methods)
    return plot


def render_comparison(comparison: Comparison) -> str:
    title = f"Design methods for {title_of(comparison.scenario)}"
    return render("compare.html", title=title, comparison=comparison, plot=_shares_plot(comparison))


def delay_plot(scenario: Scenario, design: Design | MatrixDesign) -> Plot:
    rates = [rate / 1e6 for rate in design.by_delay.values()]
    curves = {f"{design.teq.method_name}, {title_of(scenario)}": (list(design.by_delay), rates)}
    return curves_plot(Figure("Rate against delay.", "Delay", "Mbit/s", curves))


def render_reproduction(reproduction: Reproduction) -> str:
    exhibits = [(e, [curves_plot(figure) for figure in e.figures]) for e in reproduction.experiments.values()]
    return render("papers.html", title="The papers' experiments", snr=reproduction.snr, exhibits=exhibits)
