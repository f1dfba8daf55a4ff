"""The stages of a radix-2^2 decimation-in-frequency pipeline, as docs/arithmetic.md specifies them.

A stage works in place on flat arrays of [position, LANES]. Position is the order in which
words leave that stage of the pipeline; lanes are symbols, so that the inner loops vectorise.
Each returns the OR of its rounded magnitudes, and leaves limiting to the caller.
"""

from dataclasses import dataclass

import numpy as np

from fxmodel.arrays import Ints
from fxmodel.fixed.jit import kernel
from fxmodel.fixed.round_limit import Rule, magnitude, round_in_place, rounded, rounding_rule
from fxmodel.fixed.settings import FftSettings
from fxmodel.fixed.twiddle import twiddles

LANES = 32


@kernel
def _butterflies(part: Ints, span: int, rule: Rule) -> int:
    seen = 0
    run = span * LANES
    for start in range(0, part.size, 2 * run):
        a, b = part[start : start + run], part[start + run : start + 2 * run]
        for i in range(a.size):
            total, difference = rounded(a[i] + b[i], rule), rounded(a[i] - b[i], rule)
            a[i], b[i] = total, difference
            seen |= magnitude(total) | magnitude(difference)
    return seen


@kernel
def _turn_last_quarters(re: Ints, im: Ints, span: int) -> None:
    run = span * LANES
    for start in range(3 * run, re.size, 4 * run):
        b_re, b_im = re[start : start + run], im[start : start + run]
        for i in range(b_re.size):
            b_re[i], b_im[i] = b_im[i], -b_re[i]


@kernel
def _rotate(re: Ints, im: Ints, factors: Ints, rule: Rule) -> int:
    seen = 0
    for position in range(len(factors)):
        cos, sin = factors[position, 0], factors[position, 1]
        if cos == 1 << rule[0]:
            continue
        row_re, row_im = re[position * LANES :], im[position * LANES :]
        for i in range(LANES):
            out_re = rounded(row_re[i] * cos - row_im[i] * sin, rule)
            out_im = rounded(row_re[i] * sin + row_im[i] * cos, rule)
            row_re[i], row_im[i] = out_re, out_im
            seen |= magnitude(out_re) | magnitude(out_im)
    return seen


@dataclass(frozen=True)
class Align:
    """Brings the real input to the FFT's word."""

    name: str
    scale: int
    rule: Rule

    def apply(self, re: Ints, im: Ints) -> int:
        return round_in_place(re, self.scale, self.rule)


@dataclass(frozen=True)
class Butterfly:
    """(a, b) to (a + b, a - b), `span` apart. If `turning`, b is times -j in every second block."""

    name: str
    span: int
    turning: bool
    rule: Rule

    def apply(self, re: Ints, im: Ints) -> int:
        if self.turning:
            _turn_last_quarters(re, im, self.span)
        return _butterflies(re, self.span, self.rule) | _butterflies(im, self.span, self.rule)


@dataclass(frozen=True)
class Rotation:
    """Multiplies each position by its twiddle, rounding once for each component."""

    name: str
    factors: Ints
    rule: Rule

    def apply(self, re: Ints, im: Ints) -> int:
        return _rotate(re, im, self.factors, self.rule)


Stage = Align | Butterfly | Rotation


def _rotation_factors(fft: FftSettings, quarter: int) -> Ints:
    block = 4 * quarter
    exponents = np.outer([0, 2, 1, 3], np.arange(quarter)).reshape(-1) * (fft.size // block)
    return twiddles(fft.size, fft.twiddle_bits)[np.tile(exponents, fft.size // block)]


def pipeline(fft: FftSettings) -> list[Stage]:
    mode = fft.out.rounding
    stages: list[Stage] = [
        Align("align", 1 << max(-fft.in_shift, 0), rounding_rule(mode, max(fft.in_shift, 0)))
    ]
    for index, shift in enumerate(fft.schedule):
        span, second_of_pair = fft.size >> (index + 1), index % 2 == 1
        stages.append(Butterfly(f"butterfly{index}", span, second_of_pair, rounding_rule(mode, shift)))
        if second_of_pair and span > 1:
            rule = rounding_rule(mode, fft.twiddle_bits - 1)
            stages.append(Rotation(f"rotation{index // 2}", _rotation_factors(fft, span), rule))
    return stages
