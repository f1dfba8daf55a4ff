"""Two steps of every kernel, kept in the width of their operand, which is a word or a row.

numba widens each integer result to 64 bits, which would undo the gain from 32-bit lanes.
"""

from collections.abc import Callable
from typing import Any, cast

from numba.extending import intrinsic

from fxmodel.fixed.rows import like

Rule = tuple[int, int, int, int]
"""(shift, offset, probe, mask): every rounding mode is (x + offset + ((x >> probe) & mask)) >> shift."""


def _top(word: Any) -> Any:
    return word(getattr(word, "element", word).width - 1)


def _rounded(typing: Any, value: Any, rule: Any) -> Any:
    def generate(context: Any, code: Any, signature: Any, arguments: Any) -> Any:
        x, word = arguments[0], arguments[0].type
        shift, offset, probe, mask = (like(code, code.extract_value(arguments[1], i), word) for i in range(4))
        # A probe of bit 63 means the sign, which is bit 31 of a 32-bit word.
        nudge = code.and_(code.ashr(x, code.and_(probe, _top(word))), mask)
        return code.ashr(code.add(code.add(x, offset), nudge), shift)

    return value(value, rule), generate


def _noted(typing: Any, seen: Any, value: Any) -> Any:
    def generate(context: Any, code: Any, signature: Any, arguments: Any) -> Any:
        so_far, x = arguments
        return code.or_(so_far, code.xor(x, code.ashr(x, _top(x.type))))

    return value(value, value), generate


rounded = cast(Callable[[int, Rule], int], intrinsic(_rounded))
"""rounded(value, rule)."""

noted = cast(Callable[[int, int], int], intrinsic(_noted))
"""noted(seen, value) ORs into `seen` the value's bits that differ from its sign. Then ask `fits`."""


def fits(seen: int, bits: int) -> bool:
    return seen >> (bits - 1) == 0
