"""Noise spectra in mW/Hz, one-sided, and the filter that makes such noise from white samples."""

from collections.abc import Callable

import numpy as np

from fxmodel.arrays import Reals
from fxmodel.line.filters import IMAGES

Spectrum = Callable[[Reals], Reals]

_NEXT_COUPLING = 8.818e-14
_MASK_OVER_NOMINAL_DB = 3.5


def from_db(level: Reals | float) -> Reals:
    return np.asarray(10 ** (np.asarray(level) / 10))


def adsl_upstream(f: Reals) -> Reals:
    """What an ADSL upstream transmitter sends: its mask, taken down to the nominal level."""
    khz = np.maximum(f / 1e3, 1e-9)
    mask = np.select(
        [khz <= 4, khz <= 25.875, khz <= 138, khz <= 307],
        [-97.5, -92.5 + 21.5 * np.log2(khz / 4), -34.5, -34.5 - 48 * np.log2(khz / 138)],
        -90.0,
    )
    return from_db(mask - _MASK_OVER_NOMINAL_DB)


def _binder_share(disturbers: int) -> float:
    return float((disturbers / 49) ** 0.6)


def next_gain(f: Reals, disturbers: int) -> Reals:
    """Near-end crosstalk, as a multiple of the disturbers' PSD."""
    return _NEXT_COUPLING * _binder_share(disturbers) * f**1.5


def fext_gain(f: Reals, disturbers: int, coupling: float, feet: float) -> Reals:
    """Far-end crosstalk, as a multiple of the PSD that arrives through the loop."""
    return coupling * _binder_share(disturbers) * feet * f**2


def aliased(spectrum: Spectrum, sample_rate: float) -> Spectrum:
    """The spectrum as the sampler folds it."""
    offsets = sample_rate * np.arange(-IMAGES // 2, IMAGES // 2)
    return lambda f: np.sum([spectrum(np.abs(f + offset)) for offset in offsets], axis=0)


def shaping_filter(spectrum: Spectrum, sample_rate: float, fft_size: int) -> Reals:
    """Taps that turn white samples of variance 1 into noise of this PSD, to about a tone's resolution."""
    half = 2 * fft_size
    amplitude = np.sqrt(spectrum(np.linspace(0, sample_rate / 2, 8 * half + 1)) * sample_rate / 2)
    if np.ptp(amplitude) == 0:
        return amplitude[:1]
    centred = np.roll(np.fft.irfft(amplitude), half)[: 2 * half + 1]
    hann = 0.5 + 0.5 * np.cos(np.linspace(-np.pi, np.pi, centred.size))
    return np.asarray(centred * hann)
