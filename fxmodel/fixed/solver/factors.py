"""Two ways from the rows of a matrix H to the triangle R with R' R = H' H.

Each takes the rows as they come, in words that stand for `word * 2^exponent`, and counts its multiplies.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from fxmodel.arrays import Ints
from fxmodel.fixed.solver.words import (
    EMPTY,
    bit_length,
    divided,
    largest,
    normalise,
    root,
    shift_all,
    shifted,
)
from fxmodel.jit import kernel


class Triangle(NamedTuple):
    """Row i of R is `words[i] * 2^exponents[i]`. A pivot of 0 marks a factorisation that failed."""

    words: Ints
    exponents: Ints
    multiplies: int


@kernel
def _rotation(a: int, a_exponent: int, b: int, b_exponent: int, bits: int) -> tuple[int, int]:
    """The cosine and sine that turn (a, b) onto the first axis, with bits - 1 fraction bits."""
    a_reach = bit_length(abs(a)) + a_exponent if a else EMPTY
    common = max(a_reach, bit_length(abs(b)) + b_exponent) - (bits - 1)
    a, b = shifted(a, common - a_exponent), shifted(b, common - b_exponent)
    length = root(a * a + b * b)
    return divided(a << (bits - 1), length), divided(b << (bits - 1), length)


@kernel
def _rotate_in(words: Ints, exponents: Ints, rows: Ints, rows_exponent: int, bits: int) -> int:
    size, multiplies = len(words), 0
    for given in rows:
        row = given.copy()
        exponent = normalise(row, rows_exponent, bits)
        for i in range(size):
            if not row[i]:
                continue
            kept, rest = words[i, i:], row[i:]
            cos, sin = _rotation(kept[0], exponents[i], rest[0], exponent, bits)
            common = max(exponents[i], exponent)
            kept_shift, rest_shift = common - exponents[i], common - exponent
            for j in range(size - i):
                r, x = kept[j], rest[j]
                kept[j] = shifted(cos * r, kept_shift) + shifted(sin * x, rest_shift)
                rest[j] = shifted(cos * x, rest_shift) - shifted(sin * r, kept_shift)
            rest[0] = 0
            exponents[i] = normalise(kept, common - (bits - 1), bits)
            exponent = normalise(rest, common - (bits - 1), bits)
            # Two squares for the rotation, and none for the word that it clears.
            multiplies += 4 * (size - i)
    return multiplies


@dataclass(frozen=True, eq=False)
class Givens:
    """QR: each row is rotated into R, and H' H is never formed."""

    bits: int
    triangle: Triangle

    @classmethod
    def empty(cls, size: int, bits: int) -> Self:
        return cls(bits, Triangle(np.zeros((size, size), np.int64), np.full(size, EMPTY, np.int64), 0))

    def with_rows(self, rows: Ints, exponent: int) -> Self:
        words, exponents = self.triangle.words.copy(), self.triangle.exponents.copy()
        spent = _rotate_in(words, exponents, rows, exponent, self.bits)
        return replace(self, triangle=Triangle(words, exponents, self.triangle.multiplies + spent))


@kernel
def _add_products(sums: Ints, exponent: int, rows: Ints, rows_exponent: int, bits: int) -> tuple[int, int]:
    """Adds to the upper half of H' H. Returns its exponent, and the multiplies."""
    size, flat, multiplies = len(sums), sums.reshape(-1), 0
    for row in rows:
        if not largest(row):
            continue
        if exponent < 2 * rows_exponent:
            shift_all(flat, 2 * rows_exponent - exponent)
            exponent = 2 * rows_exponent
        right, seen = exponent - 2 * rows_exponent, 0
        for i in range(size):
            for j in range(i, size):
                sums[i, j] += shifted(row[i] * row[j], right)
                seen |= abs(sums[i, j])
            multiplies += size - i
        # The top bit is kept free for the next product.
        if seen >> (2 * bits - 2):
            shift_all(flat, 1)
            exponent += 1
    return exponent, multiplies


@kernel
def _cholesky(form: Ints, words: Ints, bits: int) -> int:
    """Column by column. It stops at a pivot that is not positive, and leaves that at 0."""
    multiplies = 0
    for j in range(len(form)):
        pivot = form[j, j] << (bits - 1)
        for i in range(j):
            total = form[i, j] << (bits - 1)
            for k in range(i):
                total -= words[k, i] * words[k, j]
            word = divided(total, words[i, i])
            multiplies += i + 1
            # The square of a word that does not fit is more than any pivot.
            if abs(word) >> (bits - 1) or word * word >= pivot:
                return multiplies
            words[i, j] = word
            pivot -= word * word
        words[j, j] = min(root(pivot), (1 << (bits - 1)) - 1)
        if not pivot:
            break
    return multiplies


@dataclass(frozen=True, eq=False)
class Cholesky:
    """H' H is summed, rounded to words, and factored."""

    bits: int
    sums: Ints
    exponent: int = EMPTY
    multiplies: int = 0

    @classmethod
    def empty(cls, size: int, bits: int) -> Self:
        return cls(bits, np.zeros((size, size), np.int64))

    def with_rows(self, rows: Ints, exponent: int) -> Self:
        sums = self.sums.copy()
        exponent, spent = _add_products(sums, self.exponent, rows, exponent, self.bits)
        return replace(self, sums=sums, exponent=exponent, multiplies=self.multiplies + spent)

    @property
    def triangle(self) -> Triangle:
        form, words = self.sums.copy(), np.zeros_like(self.sums)
        normalise(form.reshape(-1), 0, self.bits)
        spent = _cholesky(form, words, self.bits)
        return Triangle(words, np.zeros(len(words), np.int64), self.multiplies + spent)
