"""The analog filters in front of the sampler."""

from dataclasses import dataclass

import numpy as np
from scipy import signal

from fxmodel.arrays import Complexes, Reals

_SPLITTER_RIPPLE_DB = 0.5

IMAGES = 16
"""Spectra are followed out to IMAGES / 2 times the sample rate before sampling folds them."""


@dataclass(frozen=True)
class Filters:
    """A Chebyshev high-pass (the splitter, absent at 0 Hz) and a Butterworth low-pass."""

    splitter_hz: float
    splitter_order: int
    anti_alias_hz: float
    anti_alias_order: int

    def gain(self, f: Reals) -> Complexes:
        zeros, poles, scale = signal.buttap(self.anti_alias_order)
        gain = signal.freqs_zpk(zeros, poles, scale, f / self.anti_alias_hz)[1]
        if self.splitter_hz:
            zeros, poles, scale = signal.lp2hp_zpk(*signal.cheb1ap(self.splitter_order, _SPLITTER_RIPPLE_DB))
            gain = gain * signal.freqs_zpk(zeros, poles, scale, f / self.splitter_hz)[1]
        return np.asarray(gain, np.complex128)
