"""Figures in one style, as images that a page can carry inside itself."""

import base64
import io
from functools import cached_property

import matplotlib
from matplotlib.figure import Figure

# Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#333333", "#8c6d31")
MUTED = "#8a929b"


class Plot:
    """Draw on `axes`, then read `svg` or `uri`."""

    def __init__(self, caption: str, x_label: str, y_label: str, left: float = 0.13) -> None:
        # Fixed margins, since a layout engine draws everything twice.
        self.caption, self._figure = caption, Figure(figsize=(5.6, 3.6))
        self._figure.subplots_adjust(left=left, right=0.98, bottom=0.13, top=0.96)
        self.axes = self._figure.add_subplot(xlabel=x_label, ylabel=y_label)
        self.axes.set_prop_cycle(color=COLOURS)
        self.axes.spines[["top", "right"]].set_visible(False)
        self.axes.grid(color="#e4e7eb", linewidth=0.6)
        self.axes.set_axisbelow(True)

    @cached_property
    def svg(self) -> bytes:
        figure, buffer = self._figure, io.BytesIO()
        for part in figure.axes:
            part.minorticks_off()
        # Labels can be a user's names, in which a dollar sign is not mathematics.
        texts = self.axes.get_xticklabels()
        if labels := self.axes.get_legend_handles_labels()[1]:
            columns = 4 if max(map(len, labels)) < 13 else 3 if max(map(len, labels)) < 20 else 2
            figure.subplots_adjust(top=0.94 - 0.055 * -(-len(labels) // columns))
            texts += figure.legend(loc="upper center", ncols=columns, frameon=False, fontsize=9).get_texts()
        for text in texts:
            text.set_parse_math(False)
        # A fixed salt and no date give the same bytes on every run.
        with matplotlib.rc_context({"svg.hashsalt": "fxmodel", "svg.fonttype": "none"}):
            figure.savefig(buffer, format="svg", metadata={"Date": None})
        return buffer.getvalue()

    @property
    def uri(self) -> str:
        return "data:image/svg+xml;base64," + base64.b64encode(self.svg).decode()
