"""MERRY's input: the samples around the end of each prefix, less their copies one FFT length later."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fxmodel.fixed.prefix import Sample
from fxmodel.fixed.settings import PrefixSettings, teq_multipliers


class MismatchTaker:
    """It only subtracts and adds samples, so the floating-point twin shares it."""

    def __init__(self, prefix: PrefixSettings, taps: int, symmetric: bool) -> None:
        self._size, self._period = prefix.size, prefix.size + prefix.prefix
        self._taps, self._pairs = taps, taps - teq_multipliers(taps, symmetric)
        self._held: NDArray[Any] = np.zeros(prefix.size + taps - 1, np.int8)
        # The place, among the samples to come, of the next FFT window's last sample.
        self._next = prefix.delay + self._period - 1

    def process(self, samples: NDArray[Sample]) -> NDArray[Sample]:
        """[n] samples to Martin's u, [symbols, stored coefficients], for the symbols that they complete."""
        held = self._held
        later = np.arange(self._next, samples.size, self._period)[:, None] - np.arange(self._taps)

        def at(places: NDArray[np.intp]) -> NDArray[Any]:
            return np.where(places < 0, held[np.minimum(places, -1)], samples[np.maximum(places, 0)])

        u: NDArray[Any] = at(later - self._size) - at(later)
        u[:, : self._pairs] += u[:, ::-1][:, : self._pairs]
        self._next += len(u) * self._period - samples.size
        self._held = np.concatenate([held, samples[-held.size :]])[-held.size :]
        return np.ascontiguousarray(u[:, : self._taps - self._pairs])
