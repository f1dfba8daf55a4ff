"""Rounding and limiting: the one place where the model loses bits.

Kernels round as they go and only note whether anything was too large. Overflows are rare,
so limiting and counting them is a second pass that seldom runs.
"""

from functools import cache, lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fxmodel.arrays import Flags, Ints, Lanes
from fxmodel.fixed.codes import as_codes
from fxmodel.fixed.formats import MAX_SUM_BITS, Node, Overflow, Rounding, highest, lowest, whole_number
from fxmodel.fixed.lanes import Rule, noted, rounded
from fxmodel.jit import kernel

_SIGN = 63


@cache
def rounding_rule(mode: Rounding, shift: int) -> Rule:
    """The constants that divide by 2^shift in the given mode, with no branch."""
    if whole_number("a shift", shift, 0, MAX_SUM_BITS - 1) == 0:
        return (0, 0, 0, 0)
    half = 1 << (shift - 1)
    return {
        Rounding.FLOOR: (shift, 0, 0, 0),
        Rounding.HALF_UP: (shift, half, 0, 0),
        Rounding.HALF_EVEN: (shift, half - 1, shift, 1),
        Rounding.HALF_AWAY: (shift, half, _SIGN, -1),
        Rounding.TOWARD_ZERO: (shift, 0, _SIGN, 2 * half - 1),
    }[mode]


@cache
def rounding_rules(mode: Rounding) -> Ints:
    """A row for each shift."""
    return np.array([rounding_rule(mode, shift) for shift in range(MAX_SUM_BITS)], np.int64)


@kernel
def _limit(values: Lanes, bits: int, saturate: bool) -> int:
    top = (1 << (bits - 1)) - 1
    count = 0
    for i in range(values.size):
        value = values[i]
        wrapped = (value << (64 - bits)) >> (64 - bits)
        count += wrapped != value
        values[i] = min(max(value, -top - 1), top) if saturate else wrapped
    return count


@lru_cache(maxsize=64)
def no_flags(shape: tuple[int, ...]) -> Flags:
    return np.broadcast_to(False, shape)


def overflowing(values: Lanes, node: Node) -> Flags:
    return (values < lowest(node.bits)) | (values > highest(node.bits))


def limit(values: Lanes, node: Node) -> int:
    """Limit a contiguous array in place to the node's word. Returns the number of overflows."""
    return _limit(values.reshape(-1), node.bits, node.overflow is Overflow.SATURATE)


@kernel
def round_in_place(values: Lanes, scale: int, rule: Rule) -> int:
    """Round a flat array times `scale`. Returns the OR of the magnitudes."""
    word: Any = values.dtype.type
    seen = word(0)
    for i in range(values.size):
        value = rounded(word(values[i] * scale), rule)
        values[i] = value
        seen = noted(seen, value)
    return int(seen)


def round_limit(values: ArrayLike, shift: int, node: Node) -> tuple[Ints, int]:
    """limit(round(values / 2^shift)), and the number of overflows."""
    result = np.array(as_codes("the input", values, MAX_SUM_BITS), order="C")
    round_in_place(result.reshape(-1), 1, rounding_rule(node.rounding, shift))
    return result, limit(result, node)
