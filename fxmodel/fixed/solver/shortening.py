"""The TEQ with the most energy inside the window, for that outside it and the noise."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fxmodel.arrays import Ints
from fxmodel.fixed.solver.eigenvector import dominant_vector
from fxmodel.fixed.solver.factors import Cholesky, Givens

FACTORS: dict[str, type[Cholesky] | type[Givens]] = {"cholesky": Cholesky, "qr": Givens}
STEPS = 12
"""Of the power iteration. A fixed count gives the design a known cost."""


class Rows(NamedTuple):
    """A convolution matrix, `words * 2^exponent`, with a column for each stored coefficient."""

    words: Ints
    exponent: int


class Solution(NamedTuple):
    delay: int
    words: Ints
    """The stored coefficients."""
    factor_multiplies: int
    """Those that the triangle takes, if no other delay is tried."""
    vector_multiplies: int


def _in_this_order(
    solver: str, bits: int, channel: Rows, noises: Sequence[Rows], window: int, delays: list[int], start: Ints
) -> Iterator[Solution]:
    """The small rows go in first, before the triangle is large enough to round them away.

    So the rows behind the window are taken from the far end, and each delay builds on the next one's.
    """
    behind, (rows, exponent) = FACTORS[solver].empty(start.size, bits), channel
    for noise in noises:
        behind = behind.with_rows(noise.words[::-1].copy(), noise.exponent)
    taken = len(rows)
    for delay in reversed(delays):
        behind, taken = behind.with_rows(rows[delay + window : taken][::-1].copy(), exponent), delay + window
        words, exponents, multiplies = behind.with_rows(rows[:delay], exponent).triangle
        if (words.diagonal() > 0).all():
            v, spent = dominant_vector(rows[delay : delay + window], words, exponents, start, bits, STEPS)
            if v.any():
                yield Solution(delay, v, multiplies, spent)


def shorten(
    solver: str, bits: int, channel: Rows, noises: Sequence[Rows], window: int, delays: range, start: Ints
) -> Iterator[Solution]:
    """A solution for each delay that the word can hold, in no order. Its largest word is positive.

    The columns start from the end that has more inside the window. Those taps matter most, and a column is
    rounded once more for each that stands before it.
    """
    inside = {delay: np.abs(channel.words[delay : delay + window, [0, -1]]).sum(axis=0) for delay in delays}
    for step in (1, -1):
        if chosen := [delay for delay, (first, last) in inside.items() if (first >= last) == (step == 1)]:
            turned, *others = (
                Rows(words[:, ::step].copy(), exponent) for words, exponent in (channel, *noises)
            )
            for found in _in_this_order(solver, bits, turned, others, window, chosen, start[::step].copy()):
                v = found.words[::step]
                yield found._replace(words=v * np.sign(v[np.abs(v).argmax()]))
