"""Many receivers on one input."""

from collections.abc import Iterator, Sequence
from itertools import chain, pairwise

import numpy as np

from fxmodel.arrays import Complexes, Reals
from fxmodel.calibrate.from_design import Setup
from fxmodel.fixed.codes import to_complex
from fxmodel.fixed.receiver import Receiver
from fxmodel.line.model import Line

_SHARE = 32


class Bank:
    """Neighbours in the list share their first blocks, as far as their settings agree."""

    def __init__(self, line: Line, setups: Sequence[Setup]) -> None:
        self.receivers = [Receiver(setup.settings) for setup in setups]
        self._tones = line.tones
        self._scales = [2.0**-s.settings.feq.fraction_bits / np.maximum(s.tone_scale, 1e-30) for s in setups]
        self.shares = [range(at, min(at + _SHARE, len(setups))) for at in range(0, len(setups), _SHARE)]
        """Runs of receivers that share no block with the others, and so can have a thread of their own."""
        neighbours = (pairwise(self.receivers[share.start : share.stop]) for share in self.shares)
        for leader, follower in chain.from_iterable(neighbours):
            a, b = leader.settings, follower.settings
            if (a.adc, a.teq, a.prefix) == (b.adc, b.teq, b.prefix):
                follower.adc, follower.teq, follower.prefix = leader.adc, leader.teq, leader.prefix
                if a.fft == b.fft:
                    follower.fft = leader.fft

    def receive(self, samples: Reals, share: range) -> Iterator[Complexes]:
        """Each receiver's [symbols, used tones] points."""
        teq = fft = None
        for index in share:
            receiver, scale = self.receivers[index], self._scales[index]
            if receiver.teq is not teq:
                teq = receiver.teq
                symbols = receiver.prefix.process(teq.process(receiver.adc.process(samples)))
            if receiver.fft is not fft:
                fft = receiver.fft
                bins = fft.process(symbols)
            yield to_complex(receiver.feq.process(bins).take(self._tones, axis=1)) * scale
