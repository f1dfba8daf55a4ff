"""How often a word passes a limit, and by how much."""

from dataclasses import dataclass, field

import numpy as np
from scipy import optimize, special

from fxmodel.arrays import Reals
from fxmodel.line.traffic import CONSTELLATION_PEAK

_TINY = 1e-150


@dataclass(frozen=True, eq=False)
class Tails:
    """Kinds of word. Each is a sum of QAM points, which is bounded, plus Gaussian noise.

    It is taken as Gaussian as a whole, unless the bound says that it must overflow less often than that.
    """

    rms: Reals
    bound: Reals
    noise_rms: Reals
    words: Reals
    """How many of each kind a symbol has."""
    _limits: dict[float, float] = field(default_factory=dict, init=False)

    def chances(self, limit: float) -> Reals:
        beyond = np.maximum(limit / self.rms, (limit - self.bound) / self.noise_rms)
        return np.asarray(special.erfc(beyond / np.sqrt(2)))

    def overflows(self, limit: float) -> float:
        """Expected in a symbol."""
        return float(self.chances(limit) @ self.words)

    def error_powers(self, limit: float, saturating: bool) -> Reals:
        """The mean square of what limiting takes from one word of each kind."""
        if not saturating:
            return 4 * limit**2 * self.chances(limit)
        a = np.minimum(limit / self.rms, 40)
        given_overflow = 1 + a**2 - a * np.sqrt(2 / np.pi) / special.erfcx(a / np.sqrt(2))
        return np.asarray(self.chances(limit) * given_overflow * self.rms**2)

    def beyond(self, limit: float, saturating: bool) -> tuple[Reals, Reals]:
        """For each kind, the overflows in a symbol and the power of their errors."""
        return self.chances(limit) * self.words, self.error_powers(limit, saturating) * self.words

    def limit_for(self, overflows: float) -> float:
        if overflows not in self._limits:
            scale = float(self.rms.max())
            # SciPy keeps the function in a cycle, so it must not hold these arrays.
            ratio = optimize.brentq(lambda r, tails: tails.overflows(r * scale) - overflows, 0, 20, (self,))
            self._limits[overflows] = ratio * scale
        return self._limits[overflows]


def gaussian_tails(rms: Reals) -> Tails:
    rms = np.maximum(rms, _TINY)
    return Tails(rms, np.zeros(rms.size), rms, np.ones(rms.size))


def both_halves(powers: Reals) -> Reals:
    """From bins 0 to N/2 of a real signal to all N."""
    return np.concatenate([powers, powers[-2:0:-1]])


def fft_tails(wanted: Reals, unwanted: Reals) -> list[Tails]:
    """At the FFT's input and after each butterfly, unscaled, for these powers in the unitary DFT.

    After s butterflies, a word of kind c holds only the tones that are c modulo 2^s.
    """
    wanted, unwanted, stages = both_halves(wanted), both_halves(unwanted), []
    size = wanted.size
    for stage in range(size.bit_length()):
        kinds, length = 1 << stage, size >> stage
        signal, noise, peak = (
            part.reshape(length, kinds).sum(axis=0)
            for part in (wanted, unwanted, np.sqrt(2 * wanted) * CONSTELLATION_PEAK)
        )
        # Kinds that hold each of their tones' mirrors have all their power in one direction.
        parts = np.where(2 * np.arange(kinds) % kinds == 0, 1.0, 2.0)
        rms, noise_rms = (np.sqrt(size * power / parts) / length + _TINY for power in (signal + noise, noise))
        stages.append(Tails(rms, np.sqrt(size) * peak / length, noise_rms, parts * length))
    return stages
