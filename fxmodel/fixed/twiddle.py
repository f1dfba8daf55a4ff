"""The FFT's twiddle factors as integers."""

from functools import cache

import numpy as np

from fxmodel.arrays import Ints
from fxmodel.fixed.formats import highest


@cache
def twiddles(size: int, bits: int) -> Ints:
    """[size, 2]: exp(-2 pi j e / size) times 2^(bits-1), rounded to nearest.

    On the axes the value is exact, so 1 is 2^(bits-1).
    Elsewhere magnitudes stop at the largest code. All come from one quarter wave, as in a ROM.
    """
    quarter = size // 4
    one = 1 << (bits - 1)
    wave = np.rint(one * np.cos(2 * np.pi * np.arange(quarter + 1) / size)).astype(np.int64)
    wave[1:] = np.minimum(wave[1:], highest(bits))
    half_cosine = np.concatenate([wave[:-1], -wave[:0:-1]])
    cosine = np.concatenate([half_cosine, -half_cosine])
    table = np.stack([cosine, np.roll(cosine, -quarter)], axis=1)
    table.setflags(write=False)
    return table
