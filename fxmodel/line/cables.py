"""Twisted-pair models. Each gives the propagation constant per km and the impedance, for f > 0 in Hz."""

from dataclasses import dataclass

import numpy as np

from fxmodel.arrays import Complexes, Reals
from fxmodel.scenario.profiles import CableName


@dataclass(frozen=True)
class RlcgCable:
    """R = (r0c^4 + ac f^2)^(1/4), L = (l0 + linf (f/fm)^b) / (1 + (f/fm)^b), C constant, G = g0 f^ge."""

    r0c: float
    ac: float
    l0: float
    linf: float
    b: float
    fm: float
    c: float
    g0: float
    ge: float

    def constants(self, f: Reals) -> tuple[Complexes, Complexes]:
        blend = (f / self.fm) ** self.b
        inductance = (self.l0 + self.linf * blend) / (1 + blend)
        series = (self.r0c**4 + self.ac * f**2) ** 0.25 + 2j * np.pi * f * inductance
        shunt = self.g0 * f**self.ge + 2j * np.pi * f * self.c
        gamma = np.sqrt(series * shunt)
        return gamma, np.asarray(series / gamma, np.complex128)


@dataclass(frozen=True)
class KhmCable:
    """A causal model for G.fast frequencies."""

    k1: float
    k2: float
    k3: float
    h1: float
    h2: float

    def constants(self, f: Reals) -> tuple[Complexes, Complexes]:
        root = np.sqrt(f)
        loss = self.k1 * root + self.k2 * f
        phase = self.k1 * root - self.k2 * (2 / np.pi) * f * np.log(f) + self.k3 * f
        return loss + 1j * phase, self.h1 + (1 - 1j) * self.h2 / root


CABLES: dict[CableName, RlcgCable | KhmCable] = {
    "26awg": RlcgCable(
        286.17578, 0.14769620, 675.36888e-6, 488.95186e-6, 0.92930728, 806338.63, 49e-9, 43e-9, 0.70
    ),
    "24awg": RlcgCable(
        174.55888, 0.053073481, 617.29539e-6, 478.97099e-6, 1.1529766, 553760.63, 50e-9, 234.87476e-15, 1.38
    ),
    "cad55": KhmCable(1.85e-3, 1.20594e-7, 3.11222e-5, 106.505, 5931.8),
}
