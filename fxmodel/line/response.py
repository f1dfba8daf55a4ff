"""The sampled impulse response of an analog path, as long as its tail needs."""

from collections.abc import Callable

import numpy as np

from fxmodel.arrays import Complexes, Reals
from fxmodel.errors import InputError
from fxmodel.files.read.response import MAX_RESPONSE
from fxmodel.line.filters import IMAGES

TAIL_ENERGY = 1e-9
"""The share of the energy that lies beyond the point where the response starts to fade out."""

_FIRST_GRID = 1 << 15


def fade(length: int) -> Reals:
    return np.sin(np.pi / 2 * (np.arange(length) + 0.5) / max(length, 1)) ** 2


def sampled_response(
    gain: Callable[[Reals], Complexes], sample_rate: float, tail_energy: float = TAIL_ENERGY
) -> Reals:
    """h[n] = T h(nT) from time 0, aliasing included.

    A hard cut would leave a step that no TEQ can shorten, so both ends fade. The start needs it
    because the RLCG cable model is not quite causal.
    """
    grid = _FIRST_GRID
    while grid <= 2 * MAX_RESPONSE:
        spectrum = gain(np.linspace(0, sample_rate * IMAGES / 2, grid * IMAGES // 2 + 1))
        # The second half of the grid holds the time before 0.
        taps = IMAGES * np.fft.irfft(spectrum)[: grid * IMAGES // 2 : IMAGES]
        remaining = np.cumsum(taps[::-1] ** 2)[::-1]
        if remaining[0] < 1e-40:
            raise InputError("the channel passes no signal: the loop is too long for this link")
        body = int(np.sum(remaining > tail_energy * remaining[0]))
        length = body + body // 4 + 1
        if length <= 3 * taps.size // 4:
            taps = taps[:length].copy()
            onset = int(np.argmax(np.abs(taps) > 0.05 * np.abs(taps).max()))
            taps[: onset // 2] *= fade(onset // 2)
            taps[body:] *= fade(length - body)[::-1]
            return taps
        grid *= 2
    raise InputError(
        f"the channel rings for more than {3 * MAX_RESPONSE // 4} samples; "
        "raise channel.splitter_hz or channel.anti_alias_hz, or shorten the loop"
    )
