"""The FFT: real symbols in, tones out in natural order."""

import threading
from functools import lru_cache
from typing import Any, overload

import numpy as np
from fxpmath.objects import Fxp
from numpy.typing import ArrayLike

from fxmodel.arrays import Flags, Ints, Lanes
from fxmodel.fixed.codes import Words, as_integers, check_shape, like, out_of_range
from fxmodel.fixed.fft_stages import LANES, lane_type, pipeline
from fxmodel.fixed.lanes import fits, noted
from fxmodel.fixed.round_limit import limit, overflowing
from fxmodel.fixed.settings import FftSettings
from fxmodel.jit import kernel

# Symbols lie a power of two apart, so a plain transpose thrashes the cache: go a line at a time.
_TILE = 8
_CACHE_LINE = 64


@kernel
def _load(symbols: Ints, re: Lanes, im: Lanes) -> int:
    im[:] = 0
    if len(symbols) < LANES:
        re[:] = 0
    seen = 0
    for first in range(0, symbols.shape[1], _TILE):
        for lane in range(len(symbols)):
            for i in range(_TILE):
                code = symbols[lane, np.uintp(first + i)]
                re[np.uintp((first + i) * LANES + lane)] = code
                seen = noted(seen, code)
    return seen


@kernel
def _unload(re: Lanes, im: Lanes, positions: Ints, tones: Ints) -> None:
    for first in range(0, positions.size, _TILE):
        for lane in range(len(tones)):
            for i in range(_TILE):
                tone = np.uintp(first + i)
                source = np.uintp(positions[tone] * LANES + lane)
                tones[lane, tone, 0], tones[lane, tone, 1] = re[source], im[source]


@lru_cache(maxsize=8)
def _workspace(size: int, word: np.dtype[Any], thread: int) -> Lanes:
    """Real and imaginary planes, aligned to a cache line, and shared by a thread's FFTs."""
    words = np.empty(2 * size * LANES + _CACHE_LINE, word)
    start = -words.ctypes.data % _CACHE_LINE // words.itemsize
    return words[start : start + 2 * size * LANES].reshape(2, -1)


def bit_reversed(size: int) -> Ints:
    order = np.zeros(1, np.int64)
    while order.size < size:
        order = np.concatenate([2 * order, 2 * order + 1])
    return order


class Fft:
    """Tones 0 to size/2 - 1 of DFT(x) / 2^shift, rounded and limited after every stage."""

    def __init__(self, settings: FftSettings, *, trace: bool = False) -> None:
        self.settings = settings
        self._stages = pipeline(settings)
        self.overflows = {stage.name: 0 for stage in self._stages}
        """For each stage, the real and imaginary parts that overflowed, mirror tones included."""
        self.traces: dict[str, Ints] = {}
        """If `trace`, each stage's [symbols, size, 2] outputs in the last call, in pipeline order."""
        self.flags: Flags = np.zeros(0, np.bool_)
        """Which symbols of the last call overflowed in some stage."""
        self._trace = trace
        self._positions = bit_reversed(settings.size)[: settings.size // 2]

    @overload
    def process(self, symbols: Fxp) -> Fxp: ...
    @overload
    def process(self, symbols: ArrayLike) -> Ints: ...
    def process(self, symbols: Words) -> Ints | Fxp:
        """[symbols, size] codes to [symbols, size/2, 2]. An Fxp result has the value of the DFT."""
        fft = self.settings
        x = as_integers("the FFT's input", symbols, fft.in_bits)
        check_shape("the FFT's input", x, "symbols", fft.size)
        tones = np.empty((len(x), fft.size // 2, 2), np.int64)
        if self._trace:
            self.traces = {name: np.empty((*x.shape, 2), np.int64) for name in self.overflows}
        overflows, flags = dict(self.overflows), np.zeros(len(x), np.bool_)
        work = _workspace(fft.size, lane_type(fft), threading.get_ident())
        re, im = work
        for start in range(0, len(x), LANES):
            batch = slice(start, start + LANES)
            if not fits(_load(x[batch], re, im), fft.in_bits):
                raise out_of_range("the FFT's input", x, fft.in_bits)
            for stage in self._stages:
                if not fits(stage.apply(re, im), fft.out.bits):
                    lanes = np.flatnonzero(overflowing(work, fft.out)) % LANES
                    flags[start + lanes] = True
                    overflows[stage.name] += limit(work, fft.out)
                if self._trace:
                    self.traces[stage.name][batch] = work.reshape(2, fft.size, LANES).T[: len(x) - start]
            _unload(re, im, self._positions, tones[batch])
        self.overflows, self.flags = overflows, flags
        return like(symbols, tones, fft.out.bits, lambda fraction: fraction - fft.shift)
