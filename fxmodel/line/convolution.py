"""Long convolutions. scipy.signal has them, but importing it takes longer than most commands' work."""

import math
from functools import lru_cache, partial

import numpy as np
from scipy import fft, special

from fxmodel.arrays import Reals

_MOST_DIRECT_PRODUCTS = 10_000_000
_BLOCK_OVERLAPS = 4


def convolve(a: Reals, b: Reals) -> Reals:
    if a.size * b.size <= _MOST_DIRECT_PRODUCTS:
        return np.convolve(a, b)
    count = a.size + b.size - 1
    size = fft.next_fast_len(count, real=True)
    return np.asarray(fft.irfft(fft.rfft(a, size) * fft.rfft(b, size), size)[:count])


class Fir:
    """A filter for a stream, by overlap-add. Its output has `inputs` samples for each that it takes."""

    def __init__(self, taps: Reals, history: Reals, inputs: int = 1) -> None:
        self._phases, self._history = taps.reshape(-1, inputs).T, history
        self._spectra = lru_cache(maxsize=8)(partial(fft.rfft, self._phases[:, None]))

    def _size_for(self, count: int) -> int:
        """The FFT that takes the fewest operations for each sample, or one that takes all the samples."""
        overlap = self._history.size
        if 2 * (overlap + 1) < count:
            best = -overlap * special.lambertw(-1 / (2 * math.e * overlap), k=-1).real
            if (size := int(fft.next_fast_len(math.ceil(best)))) < count:
                return size
        return int(fft.next_fast_len(count + overlap, real=True))

    def process(self, samples: Reals, quick: bool = False) -> Reals:
        """If `quick`, its FFTs are powers of two. Golden sets keep the last bits of the other sizes."""
        overlap, count = self._history.size, self._history.size + samples.size
        if not (overlap and samples.size):
            return np.asarray(np.outer(samples, self._phases[:, 0]).reshape(-1))
        size = 1 << (_BLOCK_OVERLAPS * overlap).bit_length()
        size = size if quick and size < count else self._size_for(count)
        step = size - overlap
        line = np.concatenate([self._history, samples, np.zeros(-count % step)])
        self._history = line[samples.size : count].copy()
        blocks = fft.irfft(
            fft.rfft(line.reshape(-1, step), size) * self._spectra(size), size, overwrite_x=True
        )
        blocks[:, 1:, :overlap] += blocks[:, :-1, step:]
        return np.asarray(blocks[..., :step].reshape(len(blocks), -1)[:, overlap:count].T.reshape(-1))
