"""From a floating-point TEQ to integer coefficients: by rounding, or by a search for the exact bit rate."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fxmodel.arrays import Ints
from fxmodel.design.algebra.symmetry import unfolding
from fxmodel.design.designer import Design
from fxmodel.design.problem import by_rate
from fxmodel.design.search.codebook import Codebook
from fxmodel.design.search.integer_taps import rounded_starts, search_codes
from fxmodel.design.search.summit import Summit
from fxmodel.fixed.formats import MIN_BITS, highest
from fxmodel.line.loading import rate_bps
from fxmodel.line.noise import from_db
from fxmodel.line.sinr import FormMaker, ToneForms, exact_sinr
from fxmodel.scenario.receiver_sections import Teq

# Shares of the design's rate. Rounding that is harmless is kept, so wide coefficients stay the design's.
_TIE, _HARMLESS, _GOOD_ENOUGH = 1e-9, 2e-5, 3e-4
# So few codes cannot follow the design. Their best TEQ has another shape, and often an earlier delay.
_FEW_BITS = 4
# Wider words could climb to another method's design, and the gain would hide what word length costs.
_FREE_BITS = 6
_DELAY_STEPS = (-2, -4, -1, -3, -5, -6, -7, 1)
# Wider words are only climbed to, which keeps the golden sets that users have made.
_REFINED_BITS = 9
_SUMMIT_STEPS = (0, *_DELAY_STEPS, 2, -8)
_SUMMIT_CLIMBS = 2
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
        self._gap = float(from_db(design.line.link.gap_db))
        # How many delays' forms fit the memory at once.
        self._room = _LARGEST_FORMS // (design.line.link.fft_size * terms**2)
        self._forms: dict[int, ToneForms] = {}
        self._found: dict[tuple[str, Codebook], IntegerTeq] = {}

    def quantize(self, bits: int, teq: Teq) -> IntegerTeq:
        """The user's own coefficients are never searched, and are kept as they are if they fit."""
        codebook = Codebook(bits, teq.max_terms)
        if teq.quantizer != "search" or self._design.teq.coefficients:
            return self._once(self._round, codebook)
        return self._once(self._refine if bits <= _REFINED_BITS else self._climb, codebook)

    def _once(self, stage: Callable[[Codebook], IntegerTeq], codebook: Codebook) -> IntegerTeq:
        if (key := (stage.__name__, codebook)) not in self._found:
            self._found[key] = stage(codebook)
        return self._found[key]

    def _round(self, codebook: Codebook) -> IntegerTeq:
        codes = np.array(self._design.teq.own_codes[: self._stored.size], np.float64)
        if not codes.size or (codebook.nearest(codes) != codes).any():
            # The largest tap takes the largest code.
            codes = self._stored * highest(codebook.bits)
        return self._judged(codebook.nearest(codes), self._design.delay)

    def _judged(self, codes: Ints, delay: int) -> IntegerTeq:
        line, taps = self._design.line, self._unfold @ codes
        rate = rate_bps(line, exact_sinr(line, taps.astype(np.float64), delay))
        return IntegerTeq(tuple(taps.tolist()), delay, rate)

    def _loss(self, teq: IntegerTeq) -> float:
        return 1 - teq.rate_bps / max(self._design.rate_bps, np.finfo(float).tiny)

    @cached_property
    def _maker(self) -> FormMaker:
        return FormMaker(self._design.line, self._unfold.astype(np.float64))

    def _is_harmless(self, teq: IntegerTeq, codebook: Codebook) -> bool:
        return (self._loss(teq) if codebook.bits > _FREE_BITS else abs(self._loss(teq))) <= _HARMLESS

    def _nats(self, bps: float) -> float:
        return float(bps / self._design.line.symbol_rate * np.log(2))

    def _goal(self, codebook: Codebook) -> float:
        """Few bits aim as high as they can, and more at the design's own rate."""
        design = self._design
        return self._nats(design.rate_bps if codebook.bits > _FREE_BITS else 2 * design.isi_free_bps)

    def _delays(self, steps: tuple[int, ...]) -> list[int]:
        design = self._design
        # A binder's lines may share their delay.
        movable = design.teq.delay == "auto" and not design.line.others
        return [design.delay + step for step in steps if design.delay + step >= 0 and (movable or not step)]

    def _forms_at(self, delay: int) -> ToneForms:
        forms = self._forms.get(delay) or self._maker.at(delay)
        if len(self._forms) < self._room:
            self._forms[delay] = forms
        return forms

    def _climb_at(self, codebook: Codebook, delay: int) -> IntegerTeq:
        if self._room:
            forms = self._forms_at(delay)
            starts = rounded_starts(forms, self._stored, codebook)
            found = [search_codes(forms, self._gap, starts, codebook, self._goal(codebook), _HARMLESS)]
        else:
            scales = np.linspace(0.55, 1, _SCALES_WITHOUT_FORMS) * highest(codebook.bits)
            found = list(codebook.nearest(np.outer(scales, self._stored)))
        return max((self._judged(codes, delay) for codes in found), key=by_rate)

    def _climb(self, codebook: Codebook) -> IntegerTeq:
        """The first stage, which starts from roundings of the design."""
        best = self._once(self._round, codebook)
        if self._is_harmless(best, codebook):
            return best
        best = max(best, self._climb_at(codebook, self._design.delay), key=by_rate)
        for delay in self._delays(_DELAY_STEPS) if codebook.bits <= _FEW_BITS else ():
            if self._loss(best) > _GOOD_ENOUGH:
                best = max(best, self._climb_at(codebook, delay), key=by_rate)
        if codebook.bits not in (MIN_BITS, _FEW_BITS) and self._loss(best) > _GOOD_ENOUGH:
            best = max(best, self._once(self._climb, codebook.narrower()), key=by_rate)
        return best

    @cached_property
    def _summits(self) -> list[tuple[int, Summit]]:
        """With their delays, the highest first."""
        delays = self._delays(_SUMMIT_STEPS)[: self._room]
        summits = [(delay, Summit(self._forms_at(delay), self._gap, self._stored)) for delay in delays]
        return sorted(summits, key=lambda pair: -pair[1].nats)

    def _refine(self, codebook: Codebook) -> IntegerTeq:
        """The second stage, which adds the narrower word's TEQ and those around each delay's summit."""
        best = self._once(self._climb, codebook)
        # A word that can follow its design must not leave it for a gain.
        follows = codebook.bits > _FREE_BITS and self._loss(best) <= _GOOD_ENOUGH

        def better(kept: IntegerTeq, other: IntegerTeq) -> IntegerTeq:
            return kept if follows and self._loss(other) < -_HARMLESS else max(kept, other, key=by_rate)

        if codebook.bits > MIN_BITS:
            best = better(best, self._once(self._refine, codebook.narrower()))
        for delay, summit in self._summits:
            if self._is_harmless(best, codebook) or summit.nats <= self._nats(best.rate_bps):
                break
            forms, starts = self._forms_at(delay), summit.codes_around(codebook)
            codes = search_codes(
                forms, self._gap, starts, codebook, self._goal(codebook), _HARMLESS, _SUMMIT_CLIMBS
            )
            # The forms tell cheaply whether the exact rate is worth working out.
            if rate_bps(self._design.line, forms.sinr(codes.astype(np.float64))) > best.rate_bps * (1 + _TIE):
                best = better(best, self._judged(codes, delay))
        return best
