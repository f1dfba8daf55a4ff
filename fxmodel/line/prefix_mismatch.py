"""The statistics behind MERRY: a received sample less its copy, one FFT length later."""

from collections.abc import Iterator

import numpy as np
from scipy import fft, linalg

from fxmodel.arrays import Reals
from fxmodel.line.model import Line

_DELAYS_AT_ONCE = 128


def _covariance(line: Line, sent: Reals, taps: int, delays: range) -> Reals:
    """Of r[p] - r[p + N], for p falling from the last delay's place."""
    size, prefix, period = line.link.fft_size, line.link.prefix, line.period
    places = np.arange(delays[-1], delays[0] - taps, -1) + prefix - 1
    count, amplitude = places.size, np.sqrt(2 * sent / size)
    # These two bins have no mirror tone.
    amplitude[[0, -1]] /= np.sqrt(2)
    covariance = np.zeros((count, count))
    difference = np.pad(line.response, (size, 1))
    difference[: line.response.size] -= line.response
    first, last = (places[-1] - line.response.size) // period, (places[0] + size) // period
    for symbol in range(first, last + 1):
        lags = size + places[:, None] - symbol * period - np.arange(period)
        paths = difference[np.where((lags >= 0) & (lags < difference.size), lags, -1)]
        paths[:, size:] += paths[:, :prefix]
        by_tone = fft.rfft(paths[:, prefix:]) * amplitude
        covariance += (by_tone @ by_tone.conj().T).real
    noise = np.pad(line.noise_autocorrelation, (0, size + count))
    lag = np.arange(count)
    return covariance + linalg.toeplitz(2 * noise[lag] - noise[size + lag] - noise[np.abs(size - lag)])


def mismatch_forms(line: Line, sent: Reals, taps: int, delays: range) -> Iterator[Reals]:
    """For each delay, MERRY's cost E(y[p] - y[p + N])^2, p = delay + prefix - 1, as a form in the taps.

    `sent` is the transmitter's power on bins 0 to N/2, like `Line.tone_power`.
    """
    for first in range(0, len(delays), _DELAYS_AT_ONCE):
        some = delays[first : first + _DELAYS_AT_ONCE]
        covariance = _covariance(line, sent, taps, some)
        for delay in some:
            block = slice(some[-1] - delay, some[-1] - delay + taps)
            yield covariance[block, block]
