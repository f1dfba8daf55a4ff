"""Symbol timing and removal of the cyclic prefix."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from fxmodel.fixed.settings import PrefixSettings

Sample = TypeVar("Sample", bound=np.generic)


class PrefixRemover:
    """Cuts a stream of samples into symbols, and drops the cyclic prefix of each.

        symbol[s][i] = x[delay + prefix + s * (size + prefix) + i]

    It holds the samples of an unfinished symbol until the next call. It only moves samples, so nothing is
    scaled or can overflow, and the floating-point twin shares it.

    Args:
        settings: The symbol's size, the prefix and the delay, all in samples.
    """

    def __init__(self, settings: PrefixSettings) -> None:
        self.settings = settings
        self._skip = settings.delay
        self._held: NDArray[Any] = np.zeros(0)

    def process(self, samples: NDArray[Sample]) -> NDArray[Sample]:
        """Take the next samples.

        Args:
            samples: A one-dimensional NumPy array of any type of number.

        Returns:
            The symbols that these samples complete, as [symbols, size]. It may be a view of `samples`.
        """
        skipped = min(self._skip, samples.size)
        self._skip -= skipped
        stream = np.concatenate([self._held, samples]) if self._held.size else samples[skipped:]
        period = self.settings.size + self.settings.prefix
        whole = stream.size - stream.size % period
        self._held = stream[whole:].copy()
        return stream[:whole].reshape(-1, period)[:, self.settings.prefix :]
