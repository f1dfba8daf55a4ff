"""What the two modems agree on: the far end's schedule, and the messages that it acts on.

The far end sends REVERB, then SEGUE, then MEDLEY. It reads its messages between superframes.
"""

from enum import IntEnum

REVERB_SYMBOLS = 1200
SEGUE_SYMBOLS = 16
"""REVERB with its sign turned, which tells the receiver when MEDLEY will begin."""
MEDLEY_SYMBOLS = 2048
"""After these the far end falls silent, unless it has had a message."""
MEDLEY_GENERATOR = (18, 23)
"""Each of MEDLEY's bits is the XOR of the bits this far before it. Its first 23 are REVERB's last."""
MESSAGE_SYMBOLS = 128
"""The longest that a message can wait to be read."""


class Message(IntEnum):
    RESTART = 1
    """Begin again from REVERB."""
    MORE = 2
    """Send MEDLEY_SYMBOLS more."""
    BITS = 3
    """Load this tone with so many bits."""
    SHOWTIME = 4
    """Send data."""

    def word(self, tone: int = 0, bits: int = 0) -> int:
        return self << 16 | tone << 4 | bits


def unpacked(word: int) -> tuple[Message, int, int]:
    return Message(word >> 16), word >> 4 & 0xFFF, word & 0xF
