"""The integers that a coefficient may take."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from fxmodel.arrays import Ints, Reals
from fxmodel.fixed.formats import highest, lowest


@cache
def _sums_of_powers(bits: int, terms: int) -> Ints:
    powers = 1 << np.arange(bits, dtype=np.int64)
    steps, sums = np.concatenate([[0], powers, -powers]), np.zeros(1, np.int64)
    for _ in range(terms):
        sums = np.unique(np.add.outer(sums, steps))
    return sums[(sums >= lowest(bits)) & (sums <= highest(bits))]


@dataclass(frozen=True)
class Codebook:
    """Every code of the word, or those that are a sum of at most `terms` signed powers of two."""

    bits: int
    terms: int | None = None

    def narrower(self) -> "Codebook":
        """One bit fewer. Each of its codes is in this book too."""
        return Codebook(self.bits - 1, self.terms)

    def nearest(self, values: Reals) -> Ints:
        if self.terms is None:
            return np.clip(np.rint(values), lowest(self.bits), highest(self.bits)).astype(np.int64)
        codes = _sums_of_powers(self.bits, self.terms)
        return codes[np.searchsorted((codes[1:] + codes[:-1]) / 2, values)]

    def step(self, codes: Ints, by: int) -> Ints:
        """The codes that many places on, stopping at the ends."""
        if self.terms is None:
            return np.minimum(np.maximum(codes + by, lowest(self.bits)), highest(self.bits))
        allowed = _sums_of_powers(self.bits, self.terms)
        return allowed.take(np.searchsorted(allowed, codes) + by, mode="clip")
