"""Complex gains as the FEQ's mantissas and shifts."""

import numpy as np

from fxmodel.arrays import Complexes
from fxmodel.fixed.formats import Node, highest
from fxmodel.fixed.settings import FeqSettings, feq_shift_range


def feq_table(gains: Complexes, coef_bits: int, in_bits: int, out: Node) -> FeqSettings:
    """Each mantissa is as large as its word allows. A gain too large for any shift turns its tone off."""
    least, most = feq_shift_range(in_bits, coef_bits)
    larger_part = np.maximum(np.abs(gains.real), np.abs(gains.imag))
    shifts = np.floor(np.log2(highest(coef_bits) / np.where(larger_part > 0, larger_part, 1)))
    live = (larger_part > 0) & (shifts >= least)
    shifts = np.where(live, np.minimum(shifts, most), 0)
    mantissas = np.rint(np.where(live, gains, 0) * 2.0**shifts)
    real, imag, whole_shifts = np.array([mantissas.real, mantissas.imag, shifts], np.int64).tolist()
    return FeqSettings(real, imag, whole_shifts, coef_bits, in_bits, out)
