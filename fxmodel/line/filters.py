"""The analog filters in front of the sampler."""

import math
from dataclasses import dataclass

import numpy as np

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
            gain = gain * high_pass(f, self.splitter_hz, self.splitter_order)
        return gain


def low_pass(f: Reals, corner_hz: float, order: int) -> Complexes:
    poles = -np.exp(1j * np.pi * np.arange(1.0 - order, order, 2) / (2 * order))
    return np.asarray(1 / _with_roots(poles, f / corner_hz))


def high_pass(f: Reals, corner_hz: float, order: int) -> Complexes:
    """Its poles are the reciprocals of a Chebyshev low-pass's, which lie on an ellipse."""
    ripple = math.sqrt(10 ** (0.1 * _SPLITTER_RIPPLE_DB) - 1)
    angles = np.pi * np.arange(1.0 - order, order, 2) / (2 * order)
    poles = -np.sinh(1 / order * math.asinh(1 / ripple) + 1j * angles)
    at_dc = np.prod(-poles)
    gain = at_dc.real / (1 if order % 2 else math.sqrt(1 + ripple * ripple)) * (1 / at_dc).real
    return np.asarray(
        gain * _with_roots(np.zeros(order), f / corner_hz) / _with_roots(1 / poles, f / corner_hz)
    )


def _with_roots(roots: Complexes | Reals, relative_frequency: Reals) -> Complexes:
    """The polynomial, on the imaginary axis."""
    return np.asarray(math.prod(1j * relative_frequency - root for root in roots))
