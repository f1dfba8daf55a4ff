"""The receiver's floating-point twin: the same chain with no rounding and no clipping."""

import numpy as np

from fxmodel.arrays import Complexes, Reals
from fxmodel.fixed.prefix import PrefixRemover
from fxmodel.fixed.settings import PrefixSettings


class Twin:
    """`feq` holds a gain for each of tones 0 to size/2 - 1 of the unitary DFT."""

    def __init__(self, taps: Reals, prefix: PrefixSettings, feq: Complexes) -> None:
        self._taps = taps
        self._history = np.zeros(taps.size - 1)
        self._prefix = PrefixRemover(prefix)
        self._feq = feq

    def receive(self, samples: Reals) -> Complexes:
        """[n] analog samples to [symbols, size/2] equalised tones."""
        line = np.concatenate([self._history, samples])
        self._history = line[samples.size :].copy()
        filtered = np.convolve(line, self._taps, "valid") if samples.size else samples
        return np.fft.rfft(self._prefix.process(filtered), norm="ortho")[:, :-1] * self._feq
