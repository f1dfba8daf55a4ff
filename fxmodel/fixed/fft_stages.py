"""The stages of a radix-2^2 decimation-in-frequency pipeline, as docs/reference/arithmetic.md specifies them.

A stage works in place on flat arrays of [position, LANES]. Position is the order in which
words leave that stage of the pipeline; lanes are symbols, so that the inner loops vectorise.
Each returns the OR of its rounded magnitudes, and leaves limiting to the caller.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from fxmodel.arrays import Ints, Lanes
from fxmodel.fixed.lanes import Rule, noted, rounded
from fxmodel.fixed.round_limit import round_in_place, rounding_rule
from fxmodel.fixed.settings import FftSettings
from fxmodel.fixed.twiddle import twiddles
from fxmodel.jit import kernel, lean_kernel

LANES = 32


def lane_type(fft: FftSettings) -> np.dtype[Any]:
    """The narrowest word that holds every stage's result before it is limited."""
    aligned = max(fft.in_bits, fft.in_shift + 1) - min(fft.in_shift, 0)
    return np.dtype(np.int32 if max(aligned, fft.out.bits + 1, fft.twiddle_bits) < 32 else np.int64)


@kernel
def magnitudes_by_lane(words: Lanes) -> Lanes:
    """The OR of each lane's, from [position, LANES]."""
    seen = np.zeros(LANES, words.dtype)
    for position in range(len(words)):
        for lane in range(LANES):
            seen[lane] = noted(seen[lane], words[position, lane])
    return seen


@lean_kernel
def _butterflies(part: Lanes, span: int, rule: Rule) -> int:
    word: Any = part.dtype.type
    seen, run = word(0), span * LANES
    for start in range(0, part.size, 2 * run):
        a, b = part[start : start + run], part[start + run : start + 2 * run]
        for i in range(a.size):
            total, difference = word(a[i] + b[i]), word(a[i] - b[i])
            if rule[0]:
                total, difference = rounded(total, rule), rounded(difference, rule)
            a[i], b[i] = total, difference
            seen = noted(noted(seen, total), difference)
    return int(seen)


@lean_kernel
def _turn_last_quarters(re: Lanes, im: Lanes, span: int) -> None:
    run = span * LANES
    for start in range(3 * run, re.size, 4 * run):
        b_re, b_im = re[start : start + run], im[start : start + run]
        for i in range(b_re.size):
            b_re[i], b_im[i] = b_im[i], -b_re[i]


@lean_kernel
def _rotate(re: Lanes, im: Lanes, factors: Lanes, rule: Rule) -> int:
    word: Any = re.dtype.type
    seen = word(0)
    for position in range(len(factors)):
        cos, sin = factors[position, 0], factors[position, 1]
        if cos == 1 << rule[0]:
            continue
        row = slice(position * LANES, (position + 1) * LANES)
        row_re, row_im = re[row], im[row]
        for i in range(row_re.size):
            out_re = word(rounded(row_re[i] * cos - row_im[i] * sin, rule))
            out_im = word(rounded(row_re[i] * sin + row_im[i] * cos, rule))
            row_re[i], row_im[i] = out_re, out_im
            seen = noted(noted(seen, out_re), out_im)
    return int(seen)


@dataclass(frozen=True)
class Align:
    """Brings the real input to the FFT's word."""

    name: str
    scale: int
    rule: Rule

    def apply(self, re: Lanes, im: Lanes) -> int:
        return round_in_place(re, self.scale, self.rule)


@dataclass(frozen=True)
class Butterfly:
    """(a, b) to (a + b, a - b), `span` apart. If `turning`, b is times -j in every second block."""

    name: str
    span: int
    turning: bool
    rule: Rule

    def apply(self, re: Lanes, im: Lanes) -> int:
        if self.turning:
            _turn_last_quarters(re, im, self.span)
        seen = _butterflies(re, self.span, self.rule)
        # The first butterfly's input is real, and zeros stay zeros in every rounding mode.
        return seen if 2 * self.span * LANES == im.size else seen | _butterflies(im, self.span, self.rule)


@dataclass(frozen=True)
class Rotation:
    """Multiplies each position by its twiddle, rounding once for each component."""

    name: str
    factors: Lanes
    rule: Rule

    def apply(self, re: Lanes, im: Lanes) -> int:
        return _rotate(re, im, self.factors, self.rule)


Stage = Align | Butterfly | Rotation


def rotates_after(size: int, butterfly: int) -> bool:
    return butterfly % 2 == 1 and size >> (butterfly + 1) > 1


def rotation_exponents(size: int, span: int) -> Ints:
    """The twiddle of each position, behind the butterfly of this span."""
    blocks = size // (4 * span)
    return np.tile(np.outer([0, 2, 1, 3], np.arange(span)).reshape(-1) * blocks, blocks)


def _rotation_factors(fft: FftSettings, span: int) -> Lanes:
    table: Lanes = twiddles(fft.size, fft.twiddle_bits).astype(lane_type(fft))
    return table[rotation_exponents(fft.size, span)]


@lru_cache(maxsize=32)
def pipeline(fft: FftSettings) -> Sequence[Stage]:
    mode = fft.out.rounding
    stages: list[Stage] = [
        Align("align", 1 << max(-fft.in_shift, 0), rounding_rule(mode, max(fft.in_shift, 0)))
    ]
    for index, shift in enumerate(fft.schedule):
        span = fft.size >> (index + 1)
        stages.append(Butterfly(f"butterfly{index}", span, index % 2 == 1, rounding_rule(mode, shift)))
        if rotates_after(fft.size, index):
            rule = rounding_rule(mode, fft.twiddle_bits - 1)
            stages.append(Rotation(f"rotation{index // 2}", _rotation_factors(fft, span), rule))
    return stages
