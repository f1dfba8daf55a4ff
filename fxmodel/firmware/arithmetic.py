"""The operations that take a processor more than an add or a shift. Each works on a word or an array."""

from typing import Any

import numpy as np


class Alu:
    """It counts its multiplies and divides."""

    def __init__(self) -> None:
        self.multiplies = self.divides = 0

    def mul(self, a: Any, b: Any) -> Any:
        """32 bits by 32, to 64."""
        product = np.asarray(a, np.int64) * np.asarray(b, np.int64)
        self.multiplies += product.size
        return product

    def div(self, a: Any, b: Any) -> Any:
        """Rounds down."""
        quotient = np.asarray(a, np.int64) // np.asarray(b, np.int64)
        self.divides += quotient.size
        return quotient

    def nearest(self, a: Any, b: Any) -> Any:
        """a / b for a positive b. Halves go up."""
        return self.div((a << 1) + b, b << 1)

    def isqrt(self, value: Any) -> Any:
        """Of up to 62 bits, a bit at a time. It takes about as long as a divide."""
        rest = np.asarray(value, np.int64)
        root = np.zeros_like(rest)
        for place in range(60, -1, -2):
            fits = rest >= root + (1 << place)
            rest, root = (
                np.where(fits, rest - root - (1 << place), rest),
                (root >> 1) + np.where(fits, 1 << place, 0),
            )
        self.divides += root.size
        return root

    def complex_mul(self, a: Any, b: Any) -> Any:
        """Of [..., 2] real and imaginary parts."""
        re = self.mul(a[..., 0], b[..., 0]) - self.mul(a[..., 1], b[..., 1])
        return np.stack([re, self.mul(a[..., 0], b[..., 1]) + self.mul(a[..., 1], b[..., 0])], axis=-1)

    def power(self, a: Any) -> Any:
        return self.mul(a[..., 0], a[..., 0]) + self.mul(a[..., 1], a[..., 1])


def conjugate(a: Any) -> Any:
    return np.stack([a[..., 0], -a[..., 1]], axis=-1)


def bit_length(value: Any) -> Any:
    """Of the magnitude."""
    rest = np.abs(np.asarray(value, np.int64))
    for step in (1, 2, 4, 8, 16, 32):
        rest = rest | rest >> step
    return np.bitwise_count(rest).astype(np.int64)


def shifted(value: Any, right: Any) -> Any:
    """value / 2^right, with halves going up. A negative shift is to the left."""
    value, right = np.asarray(value, np.int64), np.asarray(right, np.int64)
    down = np.minimum(np.maximum(right, 0), 62)
    return (value + (1 << down >> 1) >> down) << np.maximum(-right, 0)


def normalised(values: Any, bits: int) -> tuple[Any, int]:
    """With the largest magnitude at most 2^bits, and the right shift that this took."""
    drop = int(np.abs(values).max()).bit_length() - bits
    return shifted(values, drop), drop


def log2(value: Any) -> Any:
    """Of a positive number, in 256ths, by a straight line between the powers of two."""
    length = bit_length(value)
    return (length - 2 << 8) + (value >> np.maximum(length - 9, 0) << np.maximum(9 - length, 0))
