"""Quotients of quadratic forms, solved so that a singular matrix is no error."""

import numpy as np

from fxmodel.arrays import Reals

_RANK_TOLERANCE = 1e-13
_TIE = 1e-14


def whitener(form: Reals) -> Reals:
    """W with W' form W = I, leaving out the directions that the form does not see."""
    values, vectors = np.linalg.eigh(form)
    seen = values > _RANK_TOLERANCE * values[-1]
    return np.asarray(vectors[:, seen] / np.sqrt(values[seen]))


def least_direction(whitened_cost: Reals, white: Reals, preferred: Reals, scale: float = 1.0) -> Reals:
    """The v = white @ u, |u| = 1, of least u' whitened_cost u; among ties, the one nearest to `preferred`.

    `scale` is the size of the terms that the cost was summed from.
    """
    if not white.size:
        return preferred
    values, vectors = np.linalg.eigh(whitened_cost)
    best = white @ vectors[:, values <= values[0] + _TIE * scale]
    if best.shape[1] > 1:
        weights = np.linalg.lstsq(best, preferred)[0]
        if np.linalg.norm(best @ weights) > 1e-6 * np.linalg.norm(preferred):
            return np.asarray(best @ weights / np.linalg.norm(weights))
    return np.asarray(best[:, 0])


def least_quotient(cost: Reals, norm: Reals, preferred: Reals) -> Reals:
    """The v of least (v' cost v) / (v' norm v). The forms may be singular, but must be of like scale."""
    white = whitener(cost + norm)
    return least_direction(white.T @ cost @ white, white, preferred)


def most_explained(z: Reals, white: Reals, preferred: Reals) -> Reals:
    """The v = white @ u, |u| = 1, of the largest |z u|: the MMSE TEQ for a target of unit norm."""
    explained = z.T @ z
    return least_direction(-explained, white, preferred, float(np.trace(explained)))
