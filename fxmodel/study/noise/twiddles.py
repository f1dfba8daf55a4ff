"""What rounded twiddles do: each tone's gain is a little off, and it leaks into others."""

import numpy as np
from scipy import fft

from fxmodel.arrays import Complexes, Reals
from fxmodel.fixed.codes import to_complex
from fxmodel.fixed.fft_stages import rotates_after
from fxmodel.fixed.twiddle import twiddles


def _paths(size: int, bits: int) -> tuple[Complexes, list[Complexes]]:
    """Each bin's gain error; and for each rotation, how it couples bins, as [distance / kinds, kind].

    A rotation's errors multiply the words of the transforms that remain, so they convolve those tones.
    Two stages can couple the same pair of tones, and those paths add as amplitudes.
    """
    exact = np.exp(-2j * np.pi * np.arange(size) / size)
    errors = to_complex(twiddles(size, bits)) / 2.0 ** (bits - 1) / exact - 1
    found, carried = [], np.zeros((size // 4, 1), np.complex128)
    rotations = [index for index in range(size.bit_length() - 1) if rotates_after(size, index)]
    for index in rotations:
        kinds, length = 2 << index, size >> (index + 1)
        exponents = np.outer(np.arange(length), np.arange(kinds) // (kinds // 4)) * (kinds // 4)
        paths = fft.fft(errors[exponents], axis=0) / length + np.tile(carried, 4)
        shared = slice(None, None, length if index == rotations[-1] else 4)
        carried = paths[shared].copy()
        paths[shared] = 0
        found.append(paths)
    return np.tile(carried[0], size // carried.shape[1]), found


def _gathered(paths: Complexes | Reals, sent: Complexes | Reals) -> Complexes:
    """For each bin, the sum over the others of path times what is sent."""
    spectra = fft.fft(paths, axis=0) * fft.fft(sent.reshape(paths.shape), axis=0)
    return np.asarray(fft.ifft(spectra, axis=0).reshape(-1))


def twiddle_error(powers: Reals, bits: int) -> tuple[Complexes, Reals]:
    """For uncorrelated tones of these [N] powers: each bin's gain error, and the power that leaks in."""
    gain, rotations = _paths(powers.size, bits)
    return gain, np.sum([np.maximum(_gathered(np.abs(p) ** 2, powers).real, 0) for p in rotations], axis=0)


def with_ici(response: Reals, powers: Reals, delay: int, prefix: int, bits: int) -> Reals:
    """The power that each bin gains or loses since leakage and ICI carry the same points.

    With A and B the DFTs of the response after and before the window, and w = exp(2j pi (m - k) / N),
    tone m puts (A(m) - B(m) + B(k) - A(k) / w^prefix) / (N (w - 1)) in bin k.
    """
    size, lags = powers.size, np.arange(response.size) - delay
    # The share of the FFT's window in which a tap still carries the wanted symbol.
    share = np.clip(1 + np.minimum(np.minimum(lags, prefix - lags), 0) / size, 0, 1)
    wanted, after, before = (
        fft.fft(np.bincount(lags % size, response * weights, size))
        for weights in (share, (share > 0) & (lags > prefix), (share > 0) & (lags < 0))
    )
    sent, total = wanted * powers, np.zeros(size, np.complex128)
    for paths in _paths(size, bits)[1]:
        turns = np.exp(2j * np.pi * np.arange(len(paths)) / len(paths))[:, None]
        paths[1:] /= size * (turns[1:] - 1)
        total += _gathered(paths, sent * np.conj(after - before)) + before.conj() * _gathered(paths, sent)
        total -= after.conj() * _gathered(paths / turns**prefix, sent)
    return 2 * total.real
