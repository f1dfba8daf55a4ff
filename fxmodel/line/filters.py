"""The analog filters in front of the sampler."""

from dataclasses import dataclass
from typing import Any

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
        gain = low_pass(f, self.anti_alias_hz, self.anti_alias_order)
        if self.splitter_hz:
            high_pass = signal.lp2hp_zpk(*signal.cheb1ap(self.splitter_order, _SPLITTER_RIPPLE_DB))
            gain = gain * _response(high_pass, f / self.splitter_hz)
        return gain


def low_pass(f: Reals, corner_hz: float, order: int) -> Complexes:
    return _response(signal.buttap(order), f / corner_hz)


def _response(zeros_poles_gain: tuple[Any, Any, Any], relative_frequency: Reals) -> Complexes:
    return np.asarray(signal.freqs_zpk(*zeros_poles_gain, relative_frequency)[1], np.complex128)
