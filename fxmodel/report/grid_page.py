"""A grid study's page. It keeps only what its plots show, however many points there are."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.ticker import FormatStrFormatter, MaxNLocator

from fxmodel.report.render import render
from fxmodel.report.svg import COLOURS, Plot
from fxmodel.scenario.profiles import Measure
from fxmodel.study.losses import LOSS_NAMES

_MOST_PLOTS = 4
_MOST_LABELLED_CELLS = 120
_MOST_TICKS = 12
_SMALLEST_PERCENT = 1e-2


def _numeric(values: Sequence[Any]) -> bool:
    return all(type(value) in (int, float) for value in values)


def _label(value: Any) -> str:
    text = str(value)
    return text if len(text) <= 24 else f"...{text[-21:]}"


class GridSummary:
    """The worst over all the keys that a plot does not show."""

    def __init__(self, axes: Mapping[str, Sequence[Any]]) -> None:
        self._axes = {key: values for key, values in axes.items() if len(values) > 1} or dict(axes)
        self._places = {key: {repr(v): i for i, v in enumerate(values)} for key, values in axes.items()}
        keys = sorted(self._axes, key=lambda key: not _numeric(axes[key]))
        few = sorted((key for key in keys if len(axes[key]) <= len(COLOURS)), key=lambda k: _numeric(axes[k]))
        curves = [(x, *[key for key in few if key != x][:1]) for x in keys[:_MOST_PLOTS]]
        pairs = list(combinations([key for key in keys if key.startswith("bits.")], 2))
        maps = pairs[:_MOST_PLOTS] or list(combinations(keys, 2))[:1]
        self._rates, self._losses, self._capped_losses = (
            {shown: np.full([len(axes[key]) for key in shown], np.nan) for shown in plots}
            for plots in (curves, maps, maps)
        )

    def add(self, row: Mapping[str, Any]) -> None:
        for tables, worst, value in (
            (self._rates, np.fmin, row["fixed_rate_bps"] / 1e6),
            (self._losses, np.fmax, row["loss_percent"]),
            (self._capped_losses, np.fmax, row["capped_loss_percent"]),
        ):
            for shown, table in tables.items():
                place = tuple(self._places[key][repr(row[key])] for key in shown)
                table[place] = worst(table[place], value)

    def _caption(self, subject: str, shown: Sequence[str]) -> str:
        rest = [key for key in self._axes if key not in shown]
        return subject + (f": the worst over {', '.join(rest)}." if rest else ".")

    def _ticks(self, key: str) -> tuple[range, list[str]]:
        places = range(0, len(self._axes[key]), -(-len(self._axes[key]) // _MOST_TICKS))
        return places, [_label(self._axes[key][place]) for place in places]

    def _rate_plot(self, shown: tuple[str, ...]) -> Plot:
        key, values = shown[0], self._axes[shown[0]]
        subject = f"Rate against {key}" + "".join(f", for each {other}" for other in shown[1:])
        x = np.array(values if _numeric(values) else range(len(values)))
        labels = [_label(value) for value in self._axes[shown[1]]] if shown[1:] else [None]
        plot = Plot(self._caption(subject, shown), key, "Mbit/s in fixed point")
        for label, rates in zip(labels, self._rates[shown].reshape(x.size, -1).T, strict=True):
            order = np.argsort(x)
            plot.axes.plot(
                x[order], rates[order], "o-" if _numeric(values) else "o", ms=3, lw=1.2, label=label
            )
        if _numeric(values):
            plot.axes.xaxis.set_major_locator(MaxNLocator(8, integer=x.dtype.kind == "i", steps=[1, 2, 5]))
        else:
            plot.axes.set_xticks(*self._ticks(key))
        return plot

    def _loss_map(self, shown: tuple[str, ...], measure: Measure) -> Plot:
        losses = (self._capped_losses if measure == "capped" else self._losses)[shown]
        plot = Plot(self._caption(f"{LOSS_NAMES[measure]} in percent", shown), shown[0], shown[1])
        scale = LogNorm(_SMALLEST_PERCENT, 100, clip=True)
        shades = np.maximum(losses.T, _SMALLEST_PERCENT)
        image = plot.axes.imshow(shades, norm=scale, cmap="YlOrRd", origin="lower", aspect="auto")
        plot.axes.figure.colorbar(image, ax=plot.axes, format=FormatStrFormatter("%g"))
        plot.axes.grid(False)
        plot.axes.set_xticks(*self._ticks(shown[0]))
        plot.axes.set_yticks(*self._ticks(shown[1]))
        for (x, y), loss in np.ndenumerate(losses) if losses.size <= _MOST_LABELLED_CELLS else ():
            text = "" if np.isnan(loss) else f"{loss:.2f}" if loss < 10 else f"{loss:.0f}"
            plot.axes.text(
                x, y, text, ha="center", va="center", size=7, color="white" if loss > 5 else "black"
            )
        return plot

    def plots(self) -> list[Plot]:
        maps = (self._loss_map(shown, measure) for shown in self._losses for measure in LOSS_NAMES)
        return [*map(self._rate_plot, self._rates), *maps]


def render_grid(study: Mapping[str, Any], summary: GridSummary) -> str:
    plots = summary.plots() if study["failed"] < study["point_count"] else []
    return render("grid.html", title=f"A study of {study['point_count']:,} points", study=study, plots=plots)
