"""When a source holds back its next word, and when a sink is not ready."""

import random
from collections.abc import Iterator
from itertools import islice, repeat

# Each outlasts a counter of 6, 8, 10 or 12 bits. They repeat, as a fault may show only behind some samples.
_LONG_CLOCKS = (70, 70, 300, 70, 1100, 70, 4200) * 6
_MIXED = ("never", "often", "mostly", "bursts")


def pauses(kind: str, rng: random.Random, period: int = 1) -> Iterator[bool]:
    """Whether to pause, for each clock.

    A design that takes `period` clocks for a word would not notice a shorter pause, so it gets longer ones.
    """

    def clocks(words: int) -> int:
        return words * rng.randint(1, period)

    if kind == "never":
        yield from repeat(False)
    for length in _LONG_CLOCKS if kind == "long" else ():
        yield from islice(pauses("often", rng, period), period * rng.randrange(10, 60))
        yield from repeat(True, length)
    while True:
        if kind == "bursts":
            yield from repeat(True, clocks(rng.randrange(40)))
            yield from repeat(False, clocks(rng.randrange(1, 40)))
        elif kind == "mostly":
            yield from repeat(True, period + rng.randrange(3))
            yield False
        elif kind == "mixed":
            yield from islice(pauses(rng.choice(_MIXED), rng, period), period * rng.randrange(8, 100))
        else:
            yield from repeat(rng.random() < 0.5, clocks(1))
