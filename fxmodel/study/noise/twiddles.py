"""What rounded twiddles do: each tone's gain is a little off, and it leaks into others."""

import numpy as np
from scipy import fft

from fxmodel.arrays import Complexes, Reals
from fxmodel.fixed.codes import to_complex
from fxmodel.fixed.fft_stages import rotates_after
from fxmodel.fixed.twiddle import twiddles


def twiddle_error(powers: Reals, bits: int) -> tuple[Complexes, Reals]:
    """For uncorrelated tones of these [N] powers: each bin's gain error, and the power that leaks in.

    A rotation's errors multiply the words of the transforms that remain, so they convolve those tones.
    Two stages can couple the same pair of tones, and those paths add as amplitudes.
    """
    size = powers.size
    exact = np.exp(-2j * np.pi * np.arange(size) / size)
    errors = to_complex(twiddles(size, bits)) / 2.0 ** (bits - 1) / exact - 1
    leakage, carried = np.zeros(size), np.zeros((size // 4, 1), np.complex128)
    rotations = [index for index in range(size.bit_length() - 1) if rotates_after(size, index)]
    for index in rotations:
        kinds, length = 2 << index, size >> (index + 1)
        exponents = np.outer(np.arange(length), np.arange(kinds) // (kinds // 4)) * (kinds // 4)
        paths = fft.fft(errors[exponents], axis=0) / length + np.tile(carried, 4)
        shared = slice(None, None, length if index == rotations[-1] else 4)
        carried = paths[shared].copy()
        paths[shared] = 0
        spectra = fft.fft(np.abs(paths) ** 2, axis=0) * fft.fft(powers.reshape(length, kinds), axis=0)
        leakage += np.maximum(fft.ifft(spectra, axis=0).real, 0).reshape(-1)
    return np.tile(carried[0], size // carried.shape[1]), leakage
