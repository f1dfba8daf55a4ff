"""Figures in one style, as images that a page can carry inside itself."""

import base64
import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

# Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#333333", "#8c6d31")
MUTED = "#8a929b"


@dataclass
class Plot:
    caption: str
    svg: bytes = b""

    @property
    def uri(self) -> str:
        return "data:image/svg+xml;base64," + base64.b64encode(self.svg).decode()


@contextmanager
def drawing(plot: Plot, x_label: str, y_label: str, left: float = 0.13) -> Iterator[Axes]:
    """Yields axes to draw on, then stores the picture in `plot`."""
    # Fixed margins, since a layout engine draws everything twice.
    figure = Figure(figsize=(5.6, 3.6))
    figure.subplots_adjust(left=left, right=0.98, bottom=0.13, top=0.96)
    axes = figure.add_subplot(xlabel=x_label, ylabel=y_label)
    axes.set_prop_cycle(color=COLOURS)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="#e4e7eb", linewidth=0.6)
    axes.set_axisbelow(True)
    yield axes
    for part in figure.axes:
        part.minorticks_off()
    if labels := axes.get_legend_handles_labels()[1]:
        columns = 4 if max(map(len, labels)) < 13 else 3 if max(map(len, labels)) < 20 else 2
        figure.subplots_adjust(top=0.94 - 0.055 * -(-len(labels) // columns))
        figure.legend(loc="upper center", ncols=columns, frameon=False, fontsize=9)
    # Labels can be a user's names, in which a dollar sign is not mathematics.
    for text in [
        *axes.get_xticklabels(),
        *(text for legend in figure.legends for text in legend.get_texts()),
    ]:
        text.set_parse_math(False)
    buffer = io.BytesIO()
    # A fixed salt and no date give the same bytes on every run.
    with matplotlib.rc_context({"svg.hashsalt": "fxmodel", "svg.fonttype": "none"}):
        figure.savefig(buffer, format="svg", metadata={"Date": None})
    plot.svg = buffer.getvalue()
