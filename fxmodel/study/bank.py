"""Many receivers on one input."""

from collections.abc import Iterator, Sequence
from itertools import chain, pairwise

import numpy as np

from fxmodel.arrays import Complexes, Ints, Reals
from fxmodel.calibrate.from_design import Setup
from fxmodel.fixed.receiver import Receiver
from fxmodel.jit import kernel
from fxmodel.line.model import Line

_SHARE = 32


@kernel
def _points(words: Ints, tones: Ints, scales: Reals) -> Complexes:
    points = np.empty((len(words), tones.size), np.complex128)
    for symbol in range(len(words)):
        for k in range(tones.size):
            tone = np.uintp(tones[k])
            points[symbol, k] = complex(
                words[symbol, tone, 0] * scales[k], words[symbol, tone, 1] * scales[k]
            )
    return points


class Bank:
    """Neighbours in the list share their first blocks, as far as their settings agree."""

    def __init__(self, line: Line, setups: Sequence[Setup]) -> None:
        self.receivers = [Receiver(setup.settings) for setup in setups]
        self._tones = line.tones
        self._scales = [2.0**-s.settings.feq.fraction_bits / np.maximum(s.tone_scale, 1e-30) for s in setups]
        size = min(_SHARE, -(-len(setups) // 2))
        self.shares = [range(at, min(at + size, len(setups))) for at in range(0, len(setups), size)]
        """Runs of receivers that share no block with the others, and so can have a thread of their own."""
        neighbours = (pairwise(self.receivers[share.start : share.stop]) for share in self.shares)
        for leader, follower in chain.from_iterable(neighbours):
            a, b = leader.settings, follower.settings
            if a.adc == b.adc:
                follower.adc = leader.adc
            if (a.adc, a.teq, a.prefix) == (b.adc, b.teq, b.prefix):
                follower.teq, follower.prefix = leader.teq, leader.prefix
                if a.fft == b.fft:
                    follower.fft = leader.fft

    def receive(self, samples: Reals, share: range) -> Iterator[Complexes]:
        """Each receiver's [symbols, used tones] points."""
        adc = teq = fft = None
        for index in share:
            receiver, scale = self.receivers[index], self._scales[index]
            if receiver.adc is not adc:
                adc = receiver.adc
                codes = adc.process(samples)
            if receiver.teq is not teq:
                teq = receiver.teq
                symbols = receiver.prefix.process(teq.process(codes))
            if receiver.fft is not fft:
                fft = receiver.fft
                bins = fft.process(symbols)
            yield _points(receiver.feq.process(bins), self._tones, scale)
