"""ADSL's constellations, on the grid of odd integers."""

from functools import cache

import numpy as np

from fxmodel.arrays import Ints

MAX_BITS = 15

_SMALL = {
    1: [(1, 1), (-1, -1)],
    3: [(1, 1), (1, -1), (-1, 1), (-1, -1), (-3, 1), (1, 3), (-1, -3), (3, -1)],
}


def _top_bits(five: int) -> tuple[int, int]:
    """The two leading bits of X and of Y in a cross, as signed numbers, from a label's five leading bits."""
    if five < 16:
        return -(five >> 3), -(five >> 2 & 1)
    outer_x, outer_y = (-2 if five & 2 else 1), (-2 if five & 1 else 1)
    return ((outer_x, 0), (0, outer_y), (-1, outer_y), (outer_x, -1))[five >> 2 & 3]


@cache
def constellation(bits: int) -> Ints:
    """[2^bits, 2]: X and Y of each label."""
    if bits in _SMALL:
        return np.array(_SMALL[bits], np.int64)
    labels = np.arange(1 << bits)
    if bits % 2:
        points = np.array([_top_bits(five) for five in range(32)])[labels >> (bits - 5)]
        pairs = (bits - 3) // 2
    else:
        points, pairs = -(labels[:, None] >> np.array([bits - 1, bits - 2]) & 1), bits // 2 - 1
    for pair in reversed(range(pairs)):
        points = 2 * points + (labels[:, None] >> np.array([2 * pair + 1, 2 * pair]) & 1)
    return np.asarray(2 * points + 1, np.int64)


@cache
def mean_energy(bits: int) -> int:
    """A whole number for each of these constellations."""
    return int(np.sum(constellation(bits) ** 2)) >> bits
