"""Adaptation against time, and the constellations that come out."""

import numpy as np

from fxmodel.firmware.startup import TRIAL_SYMBOLS
from fxmodel.line.loading import to_db
from fxmodel.report.svg import COLOURS, MUTED, Plot
from fxmodel.study.adaptation import Adaptation

_COST_SYMBOLS = 16
_MOST_COST_POINTS = 400
_MOST_POINTS = 2000


def _cost_plot(adaptation: Adaptation) -> Plot:
    plot = Plot(
        "MERRY's cost. Each round starts in first gear, at its own delay.",
        "Symbol",
        "dB from the ADC's full scale",
    )
    for label, training in (("Very wide words", adaptation.twin), ("Your words", adaptation.training)):
        symbols, costs = [], []
        for round_ in (round_ for round_ in training.rounds if round_.costs.size):
            count = min(round_.costs.size // _COST_SYMBOLS, _MOST_COST_POINTS // len(training.rounds)) or 1
            costs += [part.mean() for part in np.array_split(round_.costs, count)]
            end = round_.symbols - TRIAL_SYMBOLS
            symbols += np.linspace(end - round_.costs.size, end, count, endpoint=False).tolist()
        plot.axes.plot(symbols, to_db(np.array(costs)), lw=1, label=label)
    return plot


def _rate_plot(adaptation: Adaptation) -> Plot:
    symbols, tried, kept = (
        np.array([entry[key] for entry in adaptation.history])
        for key in ("symbols", "rate_bps", "kept_rate_bps")
    )
    plot = Plot(
        "The exact rate of the TEQ at the end of each round, and of the one that is kept.", "Symbol", "Mbit/s"
    )
    plot.axes.plot(symbols, tried / 1e6, "o", ms=3, color=COLOURS[1], label="Tried")
    plot.axes.step(symbols, kept / 1e6, where="post", lw=1.4, color=COLOURS[0], label="Kept")
    plot.axes.axhline(adaptation.mssnr_rate_bps / 1e6, color=MUTED, ls="--", lw=1, label="MSSNR")
    return plot


def _methods_plot(adaptation: Adaptation) -> Plot:
    plot = Plot(
        "The exact rate of the TEQ that each start-up has, against the symbols that it used.",
        "Symbols",
        "Mbit/s",
    )
    for method in adaptation.methods:
        plot.axes.semilogx(
            method.symbols, np.array(method.rate_bps) / 1e6, "o-", ms=3, lw=1, label=method.name
        )
    plot.axes.axhline(adaptation.mssnr_rate_bps / 1e6, color=MUTED, ls="--", lw=1, label="MSSNR")
    return plot


def _constellation_plot(adaptation: Adaptation, bits: int) -> Plot:
    showtime = adaptation.showtime
    points = showtime.points[:, showtime.loaded_bits == bits].reshape(-1)[:_MOST_POINTS]
    plot = Plot(f"The FEQ's output on the tones that carry {bits} bits.", "X", "Y")
    plot.axes.plot(points.real, points.imag, ".", ms=2, mew=0)
    plot.axes.set_aspect("equal")
    return plot


def adaptation_plots(adaptation: Adaptation) -> list[Plot]:
    """Of the constellations, the two smallest: the points of a large one cannot be told apart."""
    loaded = adaptation.showtime.loaded_bits
    adapted = any(round_.costs.size for round_ in adaptation.training.rounds)
    in_time = [_methods_plot(adaptation)] if adaptation.methods else []
    in_time += [_cost_plot(adaptation), _rate_plot(adaptation)] if adapted else []
    return [*in_time, *(_constellation_plot(adaptation, bits) for bits in np.unique(loaded[loaded > 0])[:2])]
