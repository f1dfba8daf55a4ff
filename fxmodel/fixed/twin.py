"""The receiver's floating-point twin: the same chain with no rounding and no clipping."""

import math
from functools import partial, reduce

import numpy as np

from fxmodel.arrays import Complexes, Ints, Reals
from fxmodel.fixed.merry import gears_of
from fxmodel.fixed.prefix import PrefixRemover
from fxmodel.fixed.settings import MerrySettings, PrefixSettings
from fxmodel.jit import kernel

_BLOCK = 1024


@kernel
def _convolve(samples: Reals, taps: Reals) -> Reals:
    """As np.convolve's "valid", but a tap at a time over a block, which vectorises."""
    sums = np.zeros(samples.size - taps.size + 1)
    for start in range(0, sums.size, _BLOCK):
        block = sums[start : start + _BLOCK]
        for j in range(taps.size):
            tap, delayed = taps[j], samples[start + taps.size - 1 - j :]
            for n in range(block.size):
                block[n] += tap * delayed[n]
    return sums


def filtered(samples: Reals, taps: Reals, inputs: int) -> Reals:
    """The TEQ's sums, for a whole number of outputs. The first taps - inputs samples are its history."""
    if samples.size < taps.size:
        return np.zeros(0)
    row = partial(np.ascontiguousarray, dtype=np.float64)
    parts = (_convolve(row(samples[i::inputs]), row(taps[inputs - 1 - i :: inputs])) for i in range(inputs))
    return np.asarray(reduce(np.add, parts))


class Twin:
    """`feq` holds a gain for each of tones 0 to size/2 - 1 of the unitary DFT."""

    def __init__(self, taps: Reals, prefix: PrefixSettings, feq: Complexes, inputs: int = 1) -> None:
        self._taps, self._inputs = taps, inputs
        self._history = np.zeros(taps.size - inputs)
        self._prefix = PrefixRemover(prefix)
        self._feq = feq

    def receive(self, samples: Reals) -> Complexes:
        """[n * inputs] analog samples to [symbols, size/2] equalised tones."""
        line = np.concatenate([self._history, samples])
        self._history = line[samples.size :].copy()
        symbols = self._prefix.process(filtered(line, self._taps, self._inputs))
        return np.fft.rfft(symbols, norm="ortho")[:, :-1] * self._feq


@kernel
def _adapt(u: Reals, v: Reals, steps: Ints, floor: float, registers: Reals, errors: Reals) -> None:
    for s in range(len(u)):
        errors[s] = np.sum(v * u[s])
        mu = 2.0 ** (steps[s] - math.frexp(np.sum(u[s] ** 2) + floor)[1])
        v = v - mu * errors[s] * u[s]
        v = v * max(3 - np.sum(v**2), 1.0) / 2
        registers[s] = v


def twin_merry(settings: MerrySettings, start: Reals, mismatches: Reals) -> tuple[Reals, Reals]:
    """The register after each symbol, and each error. Only the step's settings are used."""
    registers, errors = np.empty(mismatches.shape), np.empty(len(mismatches))
    steps = settings.step_exponent - gears_of(settings, 0, len(mismatches))
    _adapt(mismatches, start, steps, float(settings.floor), registers, errors)
    return registers, errors
