"""Least squares in square-root form, which needs half the bits of the normal equations."""

import numpy as np

from fxmodel.arrays import Ints
from fxmodel.firmware.arithmetic import Alu, bit_length, shifted


def row_bits(rows: int) -> int:
    """The most that an entry may have, if the length of a column is to fit 30 bits."""
    return 30 - (rows.bit_length() + 1 >> 1)


def triangle(alu: Alu, matrix: Ints) -> Ints:
    """R, with R'R = A'A, for each [..., rows, columns] A of `row_bits`. By modified Gram-Schmidt."""
    rest, count = matrix, matrix.shape[-1]
    found = np.zeros((*matrix.shape[:-2], count, count), np.int64)
    for j in range(count):
        column, rest = rest[..., :1], rest[..., 1:]
        length = np.maximum(alu.isqrt(alu.mul(column, column).sum(axis=-2, keepdims=True)), 1)
        bits = bit_length(length)
        unit = shifted(alu.mul(column, alu.div(1 << 29 + bits, length)), bits)
        along = shifted(alu.mul(unit, rest).sum(axis=-2, keepdims=True), 29)
        rest = rest - shifted(alu.mul(unit, along), 29)
        found[..., j, j:] = np.concatenate([length, along], axis=-1)[..., 0, :]
    return found


def _substitute(alu: Alu, lower: Ints, right: Ints) -> Ints:
    """x, with lower x = right times some power of two. It is scaled down whenever a word would overflow."""
    x, right = np.zeros(right.size, np.int64), right << 28
    for j in range(right.size):
        rest = right[j] - alu.mul(lower[j, :j], x[:j]).sum()
        extra = max(int(bit_length(rest) - bit_length(lower[j, j])) - 26, 0)
        x, right = shifted(x, extra), shifted(right, extra)
        x[j] = alu.nearest(shifted(rest, extra), lower[j, j])
    return x


def solve(alu: Alu, upper: Ints, right: Ints) -> Ints:
    """The direction of (R'R)^-1 right, for entries of up to 30 bits."""
    halfway = _substitute(alu, upper.T, right)
    return _substitute(alu, upper[::-1, ::-1], halfway[::-1])[::-1]
