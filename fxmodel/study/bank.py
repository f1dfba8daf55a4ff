"""Many receivers on one input."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from fxmodel.arrays import Complexes, Reals
from fxmodel.calibrate.from_design import Setup
from fxmodel.fixed.codes import to_complex
from fxmodel.fixed.receiver import Receiver
from fxmodel.line.model import Line


class Bank:
    """Neighbours in the list share their first blocks, as far as their settings agree."""

    def __init__(self, line: Line, setups: Sequence[Setup]) -> None:
        self.receivers = [Receiver(setup.settings) for setup in setups]
        self._tones = line.tones
        self._scales = [2.0**-s.settings.feq.fraction_bits / np.maximum(s.tone_scale, 1e-30) for s in setups]
        for leader, follower in pairwise(self.receivers):
            a, b = leader.settings, follower.settings
            if (a.adc, a.teq, a.prefix) == (b.adc, b.teq, b.prefix):
                follower.adc, follower.teq, follower.prefix = leader.adc, leader.teq, leader.prefix
                if a.fft == b.fft:
                    follower.fft = leader.fft

    def receive(self, samples: Reals) -> Iterator[Complexes]:
        """Each receiver's [symbols, used tones] points."""
        teq = fft = None
        for receiver, scale in zip(self.receivers, self._scales, strict=True):
            if receiver.teq is not teq:
                teq = receiver.teq
                symbols = receiver.prefix.process(teq.process(receiver.adc.process(samples)))
            if receiver.fft is not fft:
                fft = receiver.fft
                bins = fft.process(symbols)
            yield to_complex(receiver.feq.process(bins).take(self._tones, axis=1)) * scale
