"""Which node costs what, and where in the band."""

import numpy as np

from fxmodel.line.loading import to_db
from fxmodel.line.noise import from_db
from fxmodel.report.svg import COLOURS, MUTED, Plot
from fxmodel.study.noise.analysis import Analysis
from fxmodel.study.noise.budget import Budget


def budget_plot(budget: Budget) -> Plot:
    link, snr = budget.design.line.link, budget.design.sinr
    caption = "Each node's error by tone, from the noise model, over the floating-point design's own"
    label = "dB over the line's noise and ISI"
    if link.measure == "capped":
        snr = np.minimum(snr, from_db(link.gap_db) * (2**link.max_bits - 1))
        caption += f", or over the noise that {link.max_bits} bits allow where that is more"
        label = "dB over the noise that counts"
    plot = Plot(f"{caption}.", "Tone", label)
    for node, error in budget.errors.items():
        plot.axes.plot(budget.design.line.tones, to_db(error * snr), lw=0.9, label=node)
    plot.axes.axhline(0, color=MUTED, ls="--", lw=1)
    plot.axes.set_ylim(-50, max(plot.axes.get_ylim()[1], 5))
    return plot


def bias_plot(analysis: Analysis) -> Plot:
    tones = analysis.budget.design.line.tones
    caption = (
        "The mean error by tone, as it is and with every node truncating. Lines are the model. Dots "
        f"are means of {analysis.ranges.symbols} symbols, and cannot fall much below such a mean's noise."
    )
    plot = Plot(caption, "Tone", "Bias, dB from the constellation")
    for label, colour, model, measured in (
        ("Own rounding", COLOURS[0], analysis.budget.bias, analysis.ranges.bias),
        ("Truncating", COLOURS[1], analysis.floor_bias, analysis.floor_bias_measured),
    ):
        plot.axes.plot(tones, to_db(np.abs(measured) ** 2), ".", ms=3, mew=0, color=colour)
        plot.axes.plot(tones, to_db(np.abs(model) ** 2), lw=0.9, color=colour, label=label)
    both = to_db(np.abs(np.concatenate([analysis.ranges.bias, analysis.floor_bias_measured])) ** 2)
    plot.axes.set_ylim(np.quantile(both, 0.01) - 5, both.max() + 5)
    return plot
