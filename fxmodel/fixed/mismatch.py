"""MERRY's input: the samples around the end of each prefix, less their copies one FFT length later."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fxmodel.arrays import Ints, Lanes
from fxmodel.fixed.prefix import Sample
from fxmodel.fixed.settings import PrefixSettings
from fxmodel.jit import lean_kernel


@lean_kernel
def _take(held: Lanes, samples: Lanes, first: int, period: int, size: int, places: Ints, u: Lanes) -> None:
    """`held` came just before `samples`. Tap j's difference goes to column places[j]."""
    for symbol in range(len(u)):
        for j in range(places.size):
            later = first + symbol * period - j
            earlier = held[later - size] if later < size else samples[later - size]
            u[symbol, places[j]] += earlier - (held[later] if later < 0 else samples[later])


class MismatchTaker:
    """It only subtracts and adds samples, so the floating-point twin shares it."""

    def __init__(self, prefix: PrefixSettings, taps: int, symmetric: bool) -> None:
        self._size, self._period = prefix.size, prefix.size + prefix.prefix
        self._places = np.minimum(np.arange(taps), np.arange(taps)[::-1] if symmetric else taps)
        self._held: NDArray[Any] = np.zeros(prefix.size + taps - 1, np.int8)
        # The place, among the samples to come, of the next FFT window's last sample.
        self._next = prefix.delay + self._period - 1

    def process(self, samples: NDArray[Sample]) -> NDArray[Sample]:
        """[n] samples to Martin's u, [symbols, stored coefficients], for the symbols that they complete."""
        held, count = self._held.astype(samples.dtype), len(range(self._next, samples.size, self._period))
        u = np.zeros((count, self._places.max() + 1), samples.dtype)
        _take(held, samples, self._next, self._period, self._size, self._places, u)
        self._next += len(u) * self._period - samples.size
        self._held = np.concatenate([held, samples[-held.size :]])[-held.size :]
        return u
