"""The FEQ from a channel estimate. docs/reference/arithmetic.md specifies it.

A symmetric TEQ is a delay of (taps - 1) / 2 times a real, signed amplitude. So each tone's phase is known
before the TEQ is, and one real division finishes it. Martin et al., section 6.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fxmodel.arrays import Ints
from fxmodel.firmware.arithmetic import Alu, bit_length, conjugate, shifted
from fxmodel.firmware.constants import UNIT_BITS
from fxmodel.fixed.settings import feq_fraction_bits, feq_shift_range

# A tone that arrives at less than this many steps of the FFT's output is mostly rounding noise.
_FAINTEST_BITS = 1


class Gains(NamedTuple):
    """mantissas * 2^exponents takes each tone from the FFT's codes to a point of 1. 0 is off."""

    mantissas: Ints
    exponents: Ints


def _delay(alu: Alu, turns: Ints, half_samples: int) -> Ints:
    """[tones, 2]: its response."""
    return np.asarray(
        turns[alu.mul(np.arange(len(turns) >> 2), half_samples & len(turns) - 1) & len(turns) - 1]
    )


def preset_phases(alu: Alu, turns: Ints, channel: Ints, taps: int, delay: int) -> tuple[Ints, Ints]:
    """[tones, 2] phases of magnitude 2^UNIT_BITS, and the channel's magnitudes."""
    magnitudes = alu.isqrt(alu.power(channel))
    turned = alu.complex_mul(conjugate(channel), _delay(alu, turns, 2 * delay - (taps - 1)))
    return alu.nearest(turned, np.maximum(magnitudes, 1)[:, None]), magnitudes


def _reciprocals(alu: Alu, a: Ints, b: Ints) -> tuple[Ints, Ints]:
    """2^(length + UNIT_BITS - 1) / (a b) to nearest, and that length of a b, which may be over 64 bits.

    It divides by one factor and then by the other, as many bits at a time as the remainders leave room for.
    """
    a_bits, b_bits, width = bit_length(a), bit_length(b), max(int(b.max()).bit_length(), 31)
    a, b = a << 31 - a_bits, b << width - b_bits
    a_rest, b_rest, quotient = np.ones_like(a), np.zeros_like(a), np.zeros_like(a)
    places = 31 + width + UNIT_BITS
    while places:
        step = min(63 - width, places)
        digits, a_rest = alu.div(a_rest << step, a), (a_rest << step) % a
        digits, b_rest = alu.div((b_rest << step) + digits, b), ((b_rest << step) + digits) % b
        quotient, places = (quotient << step) + digits, places - step
    shorter = quotient + (a_rest | b_rest > 0) > 2 << UNIT_BITS
    return shifted(quotient, 1 + shorter), a_bits + b_bits - shorter


def real_gains(alu: Alu, turns: Ints, magnitudes: Ints, exponent: int, taps: Sequence[int]) -> Gains:
    """`magnitudes` times 2^exponent is the channel at the FFT's output. The sign is each tone's own."""
    amplitudes = np.zeros(magnitudes.size, np.int64)
    for j, tap in enumerate(taps):
        amplitudes += alu.mul(tap, _delay(alu, turns, 2 * j - (len(taps) - 1))[:, 0])
    gains, lengths = _reciprocals(alu, np.maximum(magnitudes, 1), np.maximum(np.abs(amplitudes), 1))
    live = (magnitudes > 0) & (amplitudes != 0) & (lengths + exponent - UNIT_BITS > _FAINTEST_BITS)
    return Gains(
        np.where(live, np.where(amplitudes < 0, -gains, gains), 0), np.where(live, 1 - lengths - exponent, 0)
    )


def preset_gains(alu: Alu, phases: Ints, real: Gains) -> Gains:
    return Gains(alu.mul(phases, real.mantissas[:, None]), real.exponents - UNIT_BITS)


def _each_normalised(values: Ints) -> tuple[Ints, Ints]:
    drops = bit_length(np.abs(values).max(axis=1)) - 30
    return shifted(values, drops[:, None]), drops


def complex_gains(
    alu: Alu, turns: Ints, channel: Ints, exponent: int, taps: Sequence[int], delay: int
) -> Gains:
    """The ordinary FEQ, for any TEQ: a complex division on each tone."""
    response = np.zeros(channel.shape, np.int64)
    for j, tap in enumerate(taps):
        response += alu.mul(tap, _delay(alu, turns, 2 * (j - delay)))
    response, drops = _each_normalised(response)
    arriving, more = _each_normalised(alu.complex_mul(channel, response))
    exponents = exponent - UNIT_BITS + drops + more
    live = arriving.any(axis=1) & (30 + exponents > _FAINTEST_BITS)
    inverse = alu.div(conjugate(arriving) << 28, np.maximum(alu.power(arriving) >> 30, 1)[:, None])
    return Gains(np.where(live[:, None], inverse, 0), -58 - exponents)


def table_of(gains: Gains, coef_bits: int, in_bits: int, out_bits: int) -> Ints:
    """[tones, 3]: the real part, the imaginary part and the shift. A gain too large for any shift is off."""
    (least, most), exponents = (
        feq_shift_range(in_bits, coef_bits),
        gains.exponents + feq_fraction_bits(out_bits),
    )
    drops = np.maximum(bit_length(np.abs(gains.mantissas).max(axis=1)) - (coef_bits - 1), -exponents - most)
    parts = np.minimum(shifted(gains.mantissas, drops[:, None]), (1 << coef_bits - 1) - 1)
    live = parts.any(axis=1) & (-exponents - drops >= least)
    return np.where(live[:, None], np.column_stack([parts, -exponents - drops]), 0)
