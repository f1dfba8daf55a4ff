"""Sets the analog gain from ADC codes alone."""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from fxmodel.arrays import Ints, Reals
from fxmodel.errors import StartupError
from fxmodel.fixed.adc import Adc
from fxmodel.fixed.formats import Node, highest, lowest
from fxmodel.fixed.settings import AdcSettings

FIRST_GAIN = Fraction(1, 64)
"""A gain is the share of full scale that a sample of 1 sqrt(mW) gives."""

_LEAST_GAIN, _MOST_GAIN = Fraction(1, 1 << 10), Fraction(1 << 20)
_MANTISSA_BITS = 5
_MOST_TRIES = 24


def adc_settings(gain: Fraction, node: Node) -> AdcSettings:
    return AdcSettings(float(gain * (1 << (node.bits - 1))), node)


def largest_rms(words: Ints) -> Fraction:
    """Of the columns of [rows, ...] words, to about 24 bits."""
    drop = max(int(np.abs(words).max()).bit_length() - 20, 0)
    energy = int(np.sum((words >> drop) ** 2, axis=0).max())
    return Fraction(math.isqrt((energy << 16) // len(words)) << drop, 1 << 8)


def clipped_count(codes: Ints, bits: int) -> int:
    return int(np.count_nonzero((codes == lowest(bits)) | (codes == highest(bits))))


def _amplifier_step(gain: Fraction) -> Fraction:
    """The amplifier has a 5-bit mantissa and a limited range."""
    scaled = int(min(max(gain, _LEAST_GAIN), _MOST_GAIN) * (1 << 20))
    drop = scaled.bit_length() - _MANTISSA_BITS
    return Fraction(scaled >> drop << drop, 1 << 20)


def settle_gain(
    listen: Callable[[], Reals], node: Node, gain: Fraction, peak_of: Callable[[Ints], Fraction]
) -> Fraction:
    """The gain that puts `peak_of` the codes at full scale."""
    for _ in range(_MOST_TRIES):
        codes = Adc(adc_settings(gain, node)).process(listen())
        if clipped_count(codes, node.bits) > codes.size // 64:
            wanted, final = gain / 4, False
        else:
            # A level of a step or two is mostly rounding, and says only that the gain is too low.
            peak = peak_of(codes)
            final = peak >= min(16, highest(node.bits) // 2)
            wanted = gain * (1 << (node.bits - 1)) / max(peak, Fraction(1, 2) if final else Fraction(4))
        previous, gain = gain, _amplifier_step(wanted)
        if final or gain == previous:
            break
    if wanted < _LEAST_GAIN:
        raise StartupError("clipping", "the input is too strong for the ADC even at the lowest gain")
    return gain
