"""From the FEQ's output codes to the label of the nearest point."""

import math
from functools import cache

import numpy as np

from fxmodel.arrays import Ints
from fxmodel.line.constellations import constellation, mean_energy

_SCALE_BITS = 20


@cache
def _grid(bits: int) -> Ints:
    """The label at each odd X and Y, with the most negative first."""
    points = constellation(bits)
    cells = (points + points.max()) // 2
    labels = np.zeros((cells.max() + 1,) * 2, np.int64)
    labels[cells[:, 0], cells[:, 1]] = np.arange(len(points))
    return labels


def slice_points(codes: Ints, fraction_bits: int, bits: int) -> Ints:
    """[..., 2] codes, on the scale of unit power, to [...] labels."""
    points, shift = constellation(bits), fraction_bits + _SCALE_BITS
    fine = codes * math.isqrt(mean_energy(bits) << 2 * _SCALE_BITS)
    if bits in (1, 3):
        return np.asarray(np.argmax(2 * fine @ points.T - (np.sum(points**2, axis=1) << shift), axis=-1))
    edge = int(points.max())
    odd = np.clip(fine >> shift | 1, -edge, edge)
    if bits % 2:
        # A cross has no corners: there the nearer way back is along the smaller coordinate.
        inner = 2 * (edge + 1) // 3 - 1
        smaller = np.abs(fine[..., :1]) < np.abs(fine[..., 1:])
        odd = np.where(smaller == np.array([True, False]), np.clip(odd, -inner, inner), odd)
    cells = (odd + edge) // 2
    return np.asarray(_grid(bits)[cells[..., 0], cells[..., 1]])
