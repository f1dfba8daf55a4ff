"""A script: all that passed between the core and its surroundings, in order."""

from collections.abc import Iterable
from enum import IntEnum

from fxmodel.errors import InputError

SCRIPT_BITS = 56
"""A line is {action, 20-bit address, 32-bit word}."""


class Action(IntEnum):
    WRITE = 1
    READ = 2
    """The word is what must come back."""
    FEED = 3
    """The word is a number of samples."""
    SETTLE = 4
    """The core drains. The address is then {irq, gain}, and the word is the number of tones so far."""
    MESSAGE = 5
    """The word has left the `message` port."""


def lines_of(script: Iterable[int]) -> list[tuple[Action, int, int]]:
    actions = {int(action): action for action in Action}
    try:
        return [(actions[line >> 52], line >> 32 & 0xFFFFF, line & 0xFFFFFFFF) for line in script]
    except KeyError as error:
        raise InputError(f"a line of the script has the unknown action {error}") from None
