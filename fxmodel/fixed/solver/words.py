"""Integer operations on words of `bits` bits and sums of twice that. Ties round up."""

from fxmodel.arrays import Ints
from fxmodel.jit import kernel

EMPTY = -(1 << 20)
"""The exponent of a vector of zeros. It is below every other."""


@kernel
def bit_length(magnitude: int) -> int:
    length = 0
    for step in (32, 16, 8, 4, 2, 1):
        if magnitude >> step:
            magnitude >>= step
            length += step
    return length + magnitude


@kernel
def shifted(value: int, right: int) -> int:
    """round(value / 2^right), for a shift of either sign."""
    if right <= 0:
        return value << min(-right, 63)
    return ((value >> min(right - 1, 63)) + 1) >> 1


@kernel
def divided(value: int, divisor: int) -> int:
    """round(value / divisor), for a positive divisor."""
    quotient = value // divisor
    return quotient + (2 * (value - quotient * divisor) >= divisor)


@kernel
def root(value: int) -> int:
    """round(sqrt(value)), a bit at a time."""
    result, bit = 0, 1 << (bit_length(value >> 1) & ~1)
    while bit:
        fits = value >= result + bit
        value -= fits * (result + bit)
        result = (result >> 1) + fits * bit
        bit >>= 2
    return result + (value > result)


@kernel
def largest(values: Ints) -> int:
    most = 0
    for value in values:
        most = max(most, abs(value))
    return most


@kernel
def shift_all(values: Ints, right: int) -> None:
    for i in range(values.size):
        values[i] = shifted(values[i], right)


@kernel
def normalise(values: Ints, exponent: int, bits: int) -> int:
    """Make words of the values, in place, so that the largest fills its word. Returns their exponent."""
    most, top = largest(values), (1 << (bits - 1)) - 1
    if not most:
        return EMPTY
    right = bit_length(most) - (bits - 1)
    for i in range(values.size):
        values[i] = max(-top, min(shifted(values[i], right), top))
    return exponent + right
