"""Symmetric filters as a space of half the size, and how far a filter is from being one."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fxmodel.arrays import Reals
from fxmodel.errors import InputError
from fxmodel.fixed.settings import stored_places, teq_multipliers


def unfolding(taps: int, symmetric: bool, lines: int = 1) -> Reals:
    """[taps, stored]: takes the stored coefficients to the whole TEQ."""
    return np.eye(teq_multipliers(taps, symmetric, lines))[stored_places(taps, symmetric, lines)]


def symmetric_basis(taps: int, lines: int = 1) -> Reals:
    """Orthonormal columns that span the symmetric filters."""
    basis = unfolding(taps, True, lines)
    return np.asarray(basis / np.linalg.norm(basis, axis=0))


@dataclass(frozen=True, eq=False)
class Split:
    """A filter as the sum of two parts: taps = symmetric + skew.

    Attributes:
        symmetric: The part that is symmetric about `centre`.
        skew: The rest. A tap whose mirror image falls outside the filter is all skew.
        centre: The index of a tap, counted from 0, or a point half-way between two taps.
    """

    symmetric: Reals
    skew: Reals
    centre: float

    @property
    def skew_ratio(self) -> float:
        """The energy of the skew part over that of the symmetric part. It is 0 for a symmetric filter."""
        return float(self.skew @ self.skew / (self.symmetric @ self.symmetric))


def split_symmetric(taps: ArrayLike) -> Split:
    """Split a filter into a symmetric and a skew part, about the centre that leaves the least skew.

    This follows section 5.1 of Martin et al., Efficient Channel Shortening Equalizer Design. About a centre
    c,

        symmetric[n] = (taps[n] + taps[2c - n]) / 2

    Args:
        taps: The filter's coefficients, as one row of real numbers.

    Returns:
        A `Split`, with `symmetric`, `skew`, `centre` and `skew_ratio`.

    Raises:
        InputError: The taps are not one row of finite numbers, or are all zero.
    """
    w = np.asarray(taps, np.float64)
    if w.ndim != 1 or not np.isfinite(w).all() or not w.any():
        raise InputError("the taps must be one row of finite numbers, not all zero")
    # With `paired` energy in the taps that have a partner, the symmetric part holds (paired + w * w) / 2.
    paired = np.convolve(w**2, np.ones(w.size))
    twice_centre = int(np.argmax(paired + np.convolve(w, w)))
    partners = slice(max(0, twice_centre - w.size + 1), twice_centre + 1)
    symmetric = np.zeros(w.size)
    symmetric[partners] = (w[partners] + w[partners][::-1]) / 2
    return Split(symmetric, w - symmetric, twice_centre / 2)
