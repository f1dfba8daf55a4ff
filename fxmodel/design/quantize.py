"""From a floating-point TEQ to integer coefficients."""

import numpy as np

from fxmodel.arrays import Ints, Reals
from fxmodel.fixed.formats import highest


def round_taps(taps: Reals, bits: int) -> Ints:
    """The largest tap takes the largest code, and the rest round to nearest."""
    return np.asarray(np.rint(taps * (highest(bits) / np.abs(taps).max())), np.int64)
