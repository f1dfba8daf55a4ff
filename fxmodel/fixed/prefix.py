"""Symbol timing and removal of the cyclic prefix."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from fxmodel.fixed.settings import PrefixSettings

Sample = TypeVar("Sample", bound=np.generic)


class PrefixRemover:
    """Cuts a stream into symbols. It only moves samples, so the floating-point twin shares it."""

    def __init__(self, settings: PrefixSettings) -> None:
        self.settings = settings
        self._skip = settings.delay
        self._held: NDArray[Any] = np.zeros(0)

    def process(self, samples: NDArray[Sample]) -> NDArray[Sample]:
        """[n] samples to the [symbols, size] that they complete, which may be a view of them."""
        skipped = min(self._skip, samples.size)
        self._skip -= skipped
        stream = np.concatenate([self._held, samples]) if self._held.size else samples[skipped:]
        period = self.settings.size + self.settings.prefix
        whole = stream.size - stream.size % period
        self._held = stream[whole:].copy()
        return stream[:whole].reshape(-1, period)[:, self.settings.prefix :]
