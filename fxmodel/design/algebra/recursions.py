"""Martin's recursions, which get each delay's matrices from those of the delay before. Sections 4.1 to 4.3.

Each counts its operations as it runs.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fxmodel.arrays import Reals
from fxmodel.jit import kernel
from fxmodel.line.sinr import convolution_rows


@dataclass
class Tally:
    macs: int = 0
    adds: int = 0

    def product(self, a: Reals, b: Reals) -> Reals:
        """a @ b, counted."""
        result = np.asarray(a @ b)
        self.macs += result.size * a.shape[-1]
        return result

    def difference(self, a: Reals, b: Reals) -> Reals:
        self.adds += a.size
        return a - b


@kernel
def _accumulate(sums: Reals, j: int, term: float) -> None:
    # Row 1 keeps what row 0 rounds off. Without it the peak's rounding errors would swamp B in the tail.
    total = sums[0, j] + term
    kept = total - sums[0, j]
    sums[1, j] += (sums[0, j] - (total - kept)) + (term - kept)
    sums[0, j] = total


@kernel
def _slide(form: Reals, sums: Reals, rows: Reals, known: int) -> int:
    """B one delay on. `rows` are the row that leaves, then the window. Returns the MACs spent."""
    size, macs = len(form), 0
    for i in range(size - 1, 0, -1):
        newer, older = form[i, 1:], form[i - 1]
        for j in range(size - 1):
            newer[j] = older[j]
    for j in range(size):
        if j < known:
            _accumulate(sums, j, rows[-1, 0] * rows[-1, j])
            _accumulate(sums, j, -rows[0, 0] * rows[0, j])
            macs += 2
        else:
            sums[:, j] = 0
            for i in range(1, len(rows)):
                _accumulate(sums, j, rows[i, 0] * rows[i, j])
                macs += 1
        form[0, j] = form[j, 0] = sums[0, j] + sums[1, j]
    return macs


def window_forms(response: Reals, taps: int, prefix: int, delays: range, tally: Tally) -> Iterator[Reals]:
    """B = Hwin' Hwin for each delay in turn, in one array that is overwritten."""
    # The first B is built by sliding in from taps - 1 delays earlier.
    steps = len(delays) + taps - 1
    rows = convolution_rows(np.pad(response, (taps, 0)), taps, delays[0], steps + prefix + 1).copy()
    form, sums = np.zeros((taps, taps)), np.zeros((2, taps))
    for step in range(steps):
        # While it fills, only the entries that will still be in the first B are worked out.
        size = min(step + 1, taps)
        part = form if size == taps else np.pad(form[: size - 1, : size - 1], (0, 1))
        tally.macs += _slide(part, sums, rows[step : step + prefix + 2], size - 1)
        if size < taps:
            form[:size, :size] = part
        else:
            yield form


def explained_forms(cross: Reals, white: Reals, prefix: int, tally: Tally) -> Iterator[tuple[Reals, Reals]]:
    """Z = Rxr W and P = Z Z' = Rx - R for each delay in turn, where W W' is the inverse of Rr.

    Rows d to d + prefix of `cross` are Rxr at the d-th delay. P is one array that is overwritten.
    """
    whitened = np.empty((len(cross), white.shape[1]))
    form = np.zeros((prefix + 1, prefix + 1))
    for last, row in enumerate(cross):
        whitened[last] = tally.product(row, white)
        window = whitened[max(0, last - prefix) : last + 1]
        if last > prefix:
            form[:-1, :-1] = form[1:, 1:]
        edge = len(window) - 1
        form[edge, : edge + 1] = form[: edge + 1, edge] = tally.product(window, whitened[last])
        if last >= prefix:
            yield window, form
