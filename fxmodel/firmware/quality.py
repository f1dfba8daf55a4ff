"""How good a TEQ is, judged on 4-QAM from the slicer's own decisions."""

import math
from dataclasses import dataclass

import numpy as np

from fxmodel.arrays import Flags, Ints

FRACTION_BITS = 20
"""Of the points that are judged."""

_POINT = math.isqrt(1 << (2 * FRACTION_BITS - 1))
_LOG_BITS = 8


@dataclass(frozen=True, eq=False)
class Quality:
    score: int
    """The sum over the tones of log2(1 + SNR / gap), with eight fraction bits."""
    usable_tones: int
    """Those whose SNR is above the gap."""
    drowned: Flags
    """Tones that come out with over twice the power sent: there is more noise than signal."""


def _log2(value: int) -> int:
    """A straight line between the powers of two."""
    whole = value.bit_length() - 1
    return (whole - 1 << _LOG_BITS) + (value << _LOG_BITS >> whole)


def judge_points(points: Ints, gap_256ths: int) -> Quality:
    """[symbols, tones, 2] equalised points of up to 4 in magnitude."""
    sent = len(points) << 2 * FRACTION_BITS
    errors = np.sum((np.abs(points) - _POINT) ** 2, axis=(0, 2)).tolist()
    ratios = [(sent << 24) // (gap_256ths * (error + 1)) for error in errors]
    score = sum(_log2((1 << 16) + ratio) - (16 << _LOG_BITS) for ratio in ratios)
    return Quality(score, sum(ratio > 1 << 16 for ratio in ratios), np.sum(points**2, axis=(0, 2)) > 2 * sent)
