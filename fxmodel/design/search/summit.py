"""The integer TEQs around a local maximum of the rate, found by a beam search on its curvature.

Error feedback follows one rounding of each tap. Following many at once finds the rare sets whose errors
cancel in every steep direction, which lie too far apart for a climb by one or two taps.
"""

import numpy as np

from fxmodel.arrays import Ints, Reals
from fxmodel.design.methods.climb import climb
from fxmodel.design.search.codebook import Codebook
from fxmodel.fixed.formats import lowest
from fxmodel.line.sinr import ToneForms

# The sets that are followed, times their taps.
_BEAM_WORK, _LEAST_BEAM = 8192, 64
# Each set tries the codes this many places from a tap's best value.
_BRANCHES = (-2, -1, 0, 1, 2)
_KEPT = 192
# A direction that seems flat at the summit is not flat for ever. This is a share of the summit's height.
_LEAST_CURVATURE = 1e-2


def _curvature(forms: ToneForms, gap: float, v: Reals) -> Reals:
    """Minus half the Hessian of the nats, which are the sum of log(total) - log(unwanted)."""
    signal, pulled = forms.signal / np.sqrt(gap), forms.pulled(v)
    total_pulled = pulled + ((signal @ v).conj()[:, None] * signal).real
    unwanted, total = (np.maximum(each @ v, 1e-150)[:, None] for each in (pulled, total_pulled))
    slope, total_slope = pulled / unwanted, total_pulled / total
    bend = np.tensordot((1 / unwanted - 1 / total)[:, 0], forms.disturbance, axes=1)
    bend -= (signal.conj().T @ (signal / total)).real
    return np.asarray(bend + 2 * (total_slope.T @ total_slope - slope.T @ slope))


def _flattest_first(root: Reals) -> Ints:
    """An order for the columns. The first is rounded last, when no other tap can make up for its error."""
    left, order = list(range(len(root))), []
    while left:
        order.append(left.pop(int(np.linalg.norm(root[:, left], axis=0).argmin())))
        column = root[:, order[-1]]
        root = root - np.outer(column, column @ root) / (column @ column)
    return np.array(order, np.int64)


class Summit:
    """The best floating-point TEQ that can be climbed to at one delay. It serves every width."""

    def __init__(self, forms: ToneForms, gap: float, start: Reals) -> None:
        taps = climb(forms, start / np.linalg.norm(start), gap)
        lead = int(np.abs(taps).argmax())
        self.taps: Reals = taps / taps[lead]
        self.nats = float(np.log1p(forms.sinr(self.taps) / gap).sum())
        # The rate ignores the scale, so the largest tap sets it and the others follow.
        others = np.delete(np.arange(taps.size), lead)
        values, vectors = np.linalg.eigh(_curvature(forms, gap, self.taps)[np.ix_(others, others)])
        least = _LEAST_CURVATURE * self.nats + 1e-12 * np.abs(values).max(initial=1.0)
        root = np.sqrt(np.maximum(values, least))[:, None] * vectors.T
        order = _flattest_first(root)
        self._upper = np.asarray(np.linalg.qr(root[:, order], mode="r"))
        self._order = np.append(others[order], lead)

    def codes_around(self, codebook: Codebook) -> Ints:
        """The sets that the curvature expects to lose least."""
        size, upper, ideal = self.taps.size, self._upper, self.taps[self._order]
        beam = max(_BEAM_WORK // size, _LEAST_BEAM)
        # The rate ignores the sign too, and the negative codes reach one further.
        leads = np.unique(codebook.nearest(np.arange(lowest(codebook.bits), 0.0)))
        codes, losses = np.zeros((leads.size, size), np.int64), np.zeros(leads.size)
        codes[:, -1] = leads
        for j in reversed(range(size - 1)):
            scales = codes[:, -1]
            owed = (
                (np.outer(scales, ideal[j + 1 : -1]) - codes[:, j + 1 : -1]) @ upper[j, j + 1 :] / upper[j, j]
            )
            wanted = scales * ideal[j] + owed
            nearest = codebook.nearest(wanted)
            tried = np.array([codebook.step(nearest, by) for by in _BRANCHES])
            grown = losses + (upper[j, j] * (tried - wanted) / scales) ** 2
            # Steps past the end of the codebook repeat its last code.
            grown[1:][tried[1:] == tried[:-1]] = np.inf
            kept = np.flatnonzero(np.isfinite(grown))
            if kept.size > beam:
                kept = kept[grown.flat[kept].argpartition(beam)[:beam]]
            codes, losses = codes[kept % len(codes)], grown.flat[kept]
            codes[:, j] = tried.flat[kept]
        return codes[losses.argsort(stable=True)[:_KEPT]][:, self._order.argsort()]
