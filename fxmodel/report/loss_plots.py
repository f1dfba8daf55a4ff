"""Bit-rate loss against word length."""

from collections.abc import Mapping

import numpy as np
from matplotlib.ticker import FormatStrFormatter, MaxNLocator

from fxmodel.report.svg import MUTED, Plot
from fxmodel.scenario.schema import Scenario
from fxmodel.study.losses import LOSS_NAMES, loss_by
from fxmodel.study.word_length import Point, Sweep, modes_of

_SMALLEST_PERCENT = 1e-3


def _curves(caption: str, curves: Mapping[str, list[Point]], scenario: Scenario) -> Plot:
    budget, measure = scenario.study.node_loss_percent, scenario.link.measure
    plot = Plot(caption, "Bits", f"{LOSS_NAMES[measure]}, %")
    for label, curve in curves.items():
        losses = [loss_by(measure, point) for point in curve]
        # A loss lost in the noise, or a lucky gain, drops off the bottom of the plot.
        loss = np.maximum([each.percent for each in losses], _SMALLEST_PERCENT / 100)
        error = [each.error_percent for each in losses]
        plot.axes.errorbar(
            [point.bits for point in curve], loss, error, label=label, lw=1.2, marker="o", ms=3
        )
    plot.axes.axhline(budget, color=MUTED, ls="--", lw=1)
    plot.axes.set_yscale("log")
    plot.axes.set_ylim(min(_SMALLEST_PERCENT, budget / 2), 130)
    plot.axes.yaxis.set_major_formatter(FormatStrFormatter("%g"))
    plot.axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5]))
    return plot


def width_plot(sweep: Sweep) -> Plot:
    caption = "Loss against width, one node at a time. Bars are 95% intervals; the dashed line is the budget."
    return _curves(caption, {node: sweep.curve(node) for node in sweep.nodes}, sweep.scenario)


def rounding_plot(sweep: Sweep, node: str) -> Plot:
    curves = {mode: sweep.curve(node, mode) for mode in modes_of(node)}
    caption = (
        "TEQ coefficients, searched and rounded." if node == "teq_coef" else f"Rounding modes at {node}."
    )
    return _curves(caption, curves, sweep.scenario)
