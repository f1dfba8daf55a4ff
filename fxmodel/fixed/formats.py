"""Word formats, and the description of one rounding point."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from numbers import Integral
from typing import Any

from fxmodel.errors import InputError

MIN_BITS = 2
MAX_BITS = 32
# numba wraps silently at 64 bits; one bit is kept back for the rounding offset.
MAX_SUM_BITS = 63


class Rounding(StrEnum):
    """How a value is rounded when low bits are dropped.

    The order is that of the Verilog's ROUNDING parameter, from 0.

    Attributes:
        FLOOR: Toward minus infinity, which is to drop the bits. 2.5 gives 2, and -2.5 gives -3.
        HALF_UP: To the nearest, and a tie goes up. 2.5 gives 3, and -2.5 gives -2.
        HALF_EVEN: To the nearest, and a tie goes to the even code. 2.5 gives 2, and 3.5 gives 4.
        HALF_AWAY: To the nearest, and a tie goes away from zero. 2.5 gives 3, and -2.5 gives -3.
        TOWARD_ZERO: Toward zero. 2.75 gives 2, and -2.75 gives -2.
    """

    FLOOR = "floor"
    HALF_UP = "half-up"
    HALF_EVEN = "half-even"
    HALF_AWAY = "half-away"
    TOWARD_ZERO = "toward-zero"


class Overflow(StrEnum):
    """What becomes of a value that does not fit its word.

    Attributes:
        SATURATE: It takes the nearer of -2^(bits-1) and 2^(bits-1) - 1.
        WRAP: It keeps its low bits, as two's complement arithmetic does.
    """

    SATURATE = "saturate"
    WRAP = "wrap"


def lowest(bits: int) -> int:
    return -(1 << (bits - 1))


def highest(bits: int) -> int:
    return (1 << (bits - 1)) - 1


def bits_needed(value: int) -> int:
    """The narrowest two's complement word that holds a value."""
    return (value if value >= 0 else ~value).bit_length() + 1


def whole_numbers(name: str, values: Sequence[Any], least: int, most: int) -> tuple[int, ...]:
    """As `whole_number`, but quick for a long table that is in order."""
    if set(map(type, values)) == {int} and least <= min(values) and max(values) <= most:
        return tuple(values)
    return tuple(whole_number(name, value, least, most) for value in values)


def whole_number(name: str, value: object, least: int, most: int) -> int:
    """A setting as a Python integer, which unlike a NumPy one cannot wrap."""
    if type(value) is int and least <= value <= most:
        return value
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError(f"{name} must be a whole number from {least} to {most}, not {value!r}")
    return int(value)


def word_width(name: str, bits: object) -> int:
    return whole_number(name, bits, MIN_BITS, MAX_BITS)


def check_sum_bits(what: str, bits: int) -> None:
    if bits > MAX_SUM_BITS:
        raise InputError(f"{what} would need {bits} bits, and the model is exact to {MAX_SUM_BITS}")


def store(settings: object, **checked: object) -> None:
    """Put checked values in place of the given ones, while a frozen dataclass is being made."""
    for name, value in checked.items():
        object.__setattr__(settings, name, value)


@dataclass(frozen=True)
class Node:
    """A point at which values are rounded and then limited to a two's complement word.

        out = limit(round(value / 2^shift))

    The block gives the shift. Rounding comes first, so a value that rounds up past the largest code
    overflows.

    Args:
        bits: The word's width, sign included, from 2 to 32.
        rounding: A `Rounding`, or its name, such as "half-even".
        overflow: An `Overflow`, or its name, such as "saturate".

    Raises:
        InputError: The width is out of range, or a mode is unknown.
    """

    bits: int
    rounding: Rounding = Rounding.HALF_EVEN
    overflow: Overflow = Overflow.SATURATE

    def __post_init__(self) -> None:
        store(self, bits=word_width("a word's width", self.bits))
        for name, modes in (("rounding", Rounding), ("overflow", Overflow)):
            mode = getattr(self, name)
            if mode not in list(modes):
                raise InputError(f"{name} must be one of {', '.join(modes)}, not {mode!r}")
            store(self, **{name: modes(mode)})
