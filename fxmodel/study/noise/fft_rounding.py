"""The FFT's rounding errors, followed word by word through its stages.

Low bits are not always random: a left shift leaves zeros, which later halvings drop for free, and
halving to even leaves odd words rare. Both are tracked, for the real and the imaginary part apart.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from fxmodel.arrays import Complexes, Reals
from fxmodel.fixed.fft import bit_reversed
from fxmodel.fixed.fft_stages import rotates_after, rotation_exponents
from fxmodel.fixed.formats import Rounding
from fxmodel.study.noise.rounding import ALL_BITS, rounding_error


@dataclass(frozen=True, eq=False)
class FftError:
    """On tones 0 to N/2 - 1, in steps of the FFT's output."""

    mean: Complexes
    variance: Reals
    pulls: list[Reals]
    """At the input and after each butterfly, in that stage's steps: see `RoundingError.pull`."""


class _Words:
    """`zeros` and `odd` are [2, size]: the low bits known to be 0, and the chance that the next is 1."""

    def __init__(self, size: int, mode: Rounding) -> None:
        self.mode = mode
        self.zeros, self.odd = np.repeat([[0.0], [np.inf]], size, axis=1), np.full((2, size), 0.5)
        self.mean, self.variance = np.zeros(size, np.complex128), np.zeros(size)

    def _lose(self, dropped: Reals) -> Reals:
        error = rounding_error(self.mode, dropped, self.odd)
        self.mean = self.mean + error.mean[0] + 1j * error.mean[1]
        self.variance = self.variance + error.variance.sum(axis=0)
        to_even = (dropped == 1) & (self.mode is Rounding.HALF_EVEN)
        self.odd = np.where(to_even, (1 - self.odd) / 2, np.where(dropped > 0, 0.5, self.odd))
        return np.asarray(error.pull.sum(axis=0) / np.isfinite(self.zeros).sum(axis=0))

    def divide(self, shift: int) -> Reals:
        self.mean, self.variance = self.mean / 2.0**shift, self.variance / 4.0**shift
        dropped, self.zeros = shift - self.zeros, np.maximum(self.zeros - shift, 0)
        return self._lose(dropped)

    def _turn(self, turns: Complexes) -> None:
        self.mean, swapped = self.mean * turns, np.abs(turns.imag) > 0.5
        self.zeros, self.odd = (np.where(swapped, part[::-1], part) for part in (self.zeros, self.odd))

    def butterfly(self, span: int, turning: bool) -> None:
        positions = np.arange(self.mean.size)
        if turning:
            self._turn(np.where(positions // span % 4 == 3, -1j, 1))
        partners = positions ^ span
        self.mean = self.mean[partners] + np.where(positions & span, -self.mean, self.mean)
        self.variance = self.variance + self.variance[partners]
        zeros = np.minimum(self.zeros, self.zeros[:, partners])
        odd = np.where(self.zeros == zeros, self.odd, 0)
        self.zeros, self.odd = zeros, odd + odd[:, partners] - 2 * odd * odd[:, partners]

    def rotate(self, span: int) -> Reals:
        size = self.mean.size
        exponents = rotation_exponents(size, span)
        self._turn(np.exp(-2j * np.pi * exponents / size))
        exact = (exponents % (size // 4) == 0) | np.isinf(self.zeros).all(axis=0)
        self.zeros = np.where(exact, self.zeros, 0)
        return self._lose(np.where(exact, 0, np.full((2, size), float(ALL_BITS))))


@lru_cache(maxsize=256)
def fft_error(in_shift: int, schedule: tuple[int, ...], mode: Rounding) -> FftError:
    size = 1 << len(schedule)
    words, positions = _Words(size, mode), bit_reversed(size)[: size // 2]
    pulls = [np.full(size // 2, words.divide(in_shift)[0])]
    for index, shift in enumerate(schedule):
        span = size >> (index + 1)
        words.butterfly(span, turning=index % 2 == 1)
        pull = words.divide(shift)
        if rotates_after(size, index):
            pull = pull + words.rotate(span)
        pulls.append(pull.reshape(-1, span).mean(axis=1)[positions // span])
    return FftError(words.mean[positions], words.variance[positions], pulls)
