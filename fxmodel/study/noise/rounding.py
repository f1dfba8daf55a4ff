"""The statistics of the error that one rounding makes, in steps of its result."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fxmodel.arrays import Reals
from fxmodel.fixed.formats import Rounding

ALL_BITS = 40
"""As good as infinitely many dropped bits."""


@dataclass(frozen=True, eq=False)
class RoundingError:
    mean: Reals
    variance: Reals
    """Of the part that does not follow the signal."""
    pull: Reals
    """Over the signal's RMS level, this is the gain error of a mode that treats the two signs differently."""


def rounding_error(mode: Rounding, dropped: ArrayLike, odd: ArrayLike = 0.5) -> RoundingError:
    """Dropped bits are uniform, but a single one is set with the chance `odd`."""
    step = 2.0 ** -np.clip(dropped, 0, ALL_BITS)
    nearest, one_sided = (1 + 2 * step**2) / 12, (1 - step) * (2 - step) / 6
    # The mean, the mean square, and the mean of error * sign(signal).
    moments: dict[Rounding, tuple[Any, Any, Any]] = {
        Rounding.FLOOR: ((step - 1) / 2, one_sided, 0),
        Rounding.HALF_UP: (step / 2, nearest, 0),
        Rounding.HALF_EVEN: (0, nearest, 0),
        Rounding.HALF_AWAY: (0, nearest, step / 2),
        Rounding.TOWARD_ZERO: (0, one_sided, (step - 1) / 2),
    }
    share = np.where(step == 0.5, 2 * np.asarray(odd), step < 1)
    mean, power, outward = (share * moment for moment in moments[mode])
    pull = outward * np.sqrt(2 / np.pi)
    return RoundingError(mean, power - mean**2 - pull**2, pull)
