"""The v of the largest |window v|^2 / |R v|^2, by power iteration. Only a vector's direction matters."""

import numpy as np

from fxmodel.arrays import Ints
from fxmodel.fixed.solver.words import EMPTY, bit_length, divided, largest, normalise, shift_all, shifted
from fxmodel.jit import kernel


@kernel
def _product(matrix: Ints, vector: Ints, bits: int) -> Ints:
    sums, guard = np.zeros(len(matrix), np.int64), bit_length(vector.size - 1)
    for i in range(len(matrix)):
        for j in range(vector.size):
            sums[i] += shifted(matrix[i, j] * vector[j], guard)
    normalise(sums, 0, bits)
    return sums


@kernel
def _substitute(lower: Ints, vector: Ints, bits: int) -> Ints:
    """The x with lower x = vector. Entries before i are words of x, and the rest are still to solve."""
    x, top = vector << (bits - 1), (1 << (bits - 1)) - 1
    for i in range(x.size):
        while abs(divided(x[i], lower[i, i])) > top or largest(x[i:]) >> (2 * bits - 2):
            shift_all(x, 1)
        x[i] = divided(x[i], lower[i, i])
        for j in range(i + 1, x.size):
            x[j] -= lower[j, i] * x[i]
    normalise(x, 0, bits)
    return x


@kernel
def _weigh(vector: Ints, exponents: Ints, bits: int) -> None:
    """Divides entry i by 2^(2 exponents[i]), since both substitutions leave out the rows' exponents."""
    reach = EMPTY
    for i in range(vector.size):
        if vector[i]:
            reach = max(reach, bit_length(abs(vector[i])) - 2 * exponents[i])
    for i in range(vector.size):
        vector[i] = shifted(vector[i], reach + 2 * exponents[i] - (bits - 1))


@kernel
def dominant_vector(
    window: Ints, words: Ints, exponents: Ints, start: Ints, bits: int, steps: int
) -> tuple[Ints, int]:
    """Repeats v = R^-1 R^-T window' window v. Returns v and the multiplies. R's pivots must be positive."""
    v, multiplies = start.copy(), 0
    normalise(v, 0, bits)
    transposed, lower, reversed_ = window.T.copy(), words.T.copy(), words[::-1, ::-1].copy()
    for _ in range(steps):
        v = _substitute(lower, _product(transposed, _product(window, v, bits), bits), bits)
        _weigh(v, exponents, bits)
        v = _substitute(reversed_, v[::-1].copy(), bits)[::-1].copy()
        multiplies += 2 * window.size + v.size * (v.size - 1)
    return v, multiplies
