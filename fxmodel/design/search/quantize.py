"""From a floating-point TEQ to integer coefficients: by rounding, or by a search for the exact bit rate."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fxmodel.arrays import Ints
from fxmodel.design.algebra.symmetry import unfolding
from fxmodel.design.designer import Design
from fxmodel.design.problem import by_rate
from fxmodel.design.search.codebook import Codebook
from fxmodel.design.search.integer_taps import search_codes
from fxmodel.fixed.formats import MIN_BITS, highest
from fxmodel.line.loading import rate_bps
from fxmodel.line.noise import from_db
from fxmodel.line.sinr import FormMaker, exact_sinr
from fxmodel.scenario.receiver_sections import Teq

# Shares of the design's rate. Rounding that is harmless is kept, so wide coefficients stay the design's.
_HARMLESS, _GOOD_ENOUGH = 2e-5, 3e-4
# So few codes cannot follow the design. Their best TEQ has another shape, and often an earlier delay.
_FEW_BITS = 4
# Wider words could climb to another method's design, and the gain would hide what word length costs.
_FREE_BITS = 6
_DELAY_STEPS = (-2, -4, -1, -3, -5, -6, -7, 1)
# Beyond this many entries, only the scale is searched.
_LARGEST_FORMS, _SCALES_WITHOUT_FORMS = 1 << 23, 24


@dataclass(frozen=True)
class IntegerTeq:
    taps: tuple[int, ...]
    delay: int
    rate_bps: float
    """Exact, with no other rounding."""


class Quantizer:
    """Integer taps for one design, at any width."""

    def __init__(self, design: Design) -> None:
        self._design = design
        self._unfold = unfolding(design.taps.size, design.teq.symmetric, design.line.lines).astype(np.int64)
        terms = self._unfold.shape[1]
        taps = np.array(design.teq.coefficients or design.taps, np.float64)
        self._stored = taps[:terms] / np.abs(taps).max()
        self._found: dict[tuple[Codebook, str], IntegerTeq] = {}

    def quantize(self, bits: int, teq: Teq) -> IntegerTeq:
        """The user's own coefficients are never searched, and are kept as they are if they fit."""
        codebook, own = Codebook(bits, teq.max_terms), self._design.teq
        if (key := (codebook, teq.quantizer)) not in self._found:
            codes = np.array(own.own_codes[: self._stored.size], np.float64)
            if not codes.size or (codebook.nearest(codes) != codes).any():
                # The largest tap takes the largest code.
                codes = self._stored * highest(bits)
            rounded = self._judged(codebook.nearest(codes), self._design.delay)
            loss = self._loss(rounded) if bits > _FREE_BITS else abs(self._loss(rounded))
            searching = teq.quantizer == "search" and not own.coefficients and loss > _HARMLESS
            self._found[key] = self._search(codebook, teq, rounded) if searching else rounded
        return self._found[key]

    def _judged(self, codes: Ints, delay: int) -> IntegerTeq:
        line, taps = self._design.line, self._unfold @ codes
        rate = rate_bps(line, exact_sinr(line, taps.astype(np.float64), delay))
        return IntegerTeq(tuple(taps.tolist()), delay, rate)

    def _loss(self, teq: IntegerTeq) -> float:
        return 1 - teq.rate_bps / max(self._design.rate_bps, np.finfo(float).tiny)

    @cached_property
    def _maker(self) -> FormMaker:
        return FormMaker(self._design.line, self._unfold.astype(np.float64))

    def _search_at(self, codebook: Codebook, delay: int) -> IntegerTeq:
        line = self._design.line
        if line.link.fft_size * self._stored.size**2 <= _LARGEST_FORMS:
            gap = float(from_db(line.link.gap_db))
            # Few bits aim as high as they can, and more at the design's own rate.
            bps = self._design.rate_bps if codebook.bits > _FREE_BITS else 2 * self._design.isi_free_bps
            goal = bps / line.symbol_rate * np.log(2)
            found = [search_codes(self._maker.at(delay), gap, self._stored, codebook, goal, _HARMLESS)]
        else:
            scales = np.linspace(0.55, 1, _SCALES_WITHOUT_FORMS) * highest(codebook.bits)
            found = list(codebook.nearest(np.outer(scales, self._stored)))
        return max((self._judged(codes, delay) for codes in found), key=by_rate)

    def _search(self, codebook: Codebook, teq: Teq, rounded: IntegerTeq) -> IntegerTeq:
        delay = self._design.delay
        best = max(rounded, self._search_at(codebook, delay), key=by_rate)
        # A binder's lines may share their delay.
        if self._design.teq.delay == "auto" and not self._design.line.others and codebook.bits <= _FEW_BITS:
            for other in (delay + step for step in _DELAY_STEPS):
                if other >= 0 and self._loss(best) > _GOOD_ENOUGH:
                    best = max(best, self._search_at(codebook, other), key=by_rate)
        if codebook.bits not in (MIN_BITS, _FEW_BITS) and self._loss(best) > _GOOD_ENOUGH:
            # A narrower word's TEQ fits this one too.
            best = max(best, self.quantize(codebook.bits - 1, teq), key=by_rate)
        return best
