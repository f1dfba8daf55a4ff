"""SNR by tone as a slicer would meet it, gathered in batches for an error bar."""

import numpy as np
from scipy import special

from fxmodel.arrays import Complexes, Ints, Reals
from fxmodel.jit import lean_kernel
from fxmodel.line.loading import capacity_bits
from fxmodel.line.model import Line
from fxmodel.scenario.profiles import Measure


@lean_kernel
def _gather(batches: Ints, sent: Complexes, received: Complexes, all_sums: Reals) -> None:
    """For each tone, it adds the powers of what was sent and of the error, and Re(received conj(sent))."""
    for symbol in range(len(sent)):
        sums = all_sums[batches[symbol]]
        for k in range(sent.shape[1]):
            x, y = sent[symbol, k], received[symbol, k]
            sums[0, k] += x.real * x.real + x.imag * x.imag
            sums[1, k] += (y.real - x.real) ** 2 + (y.imag - x.imag) ** 2
            sums[2, k] += y.real * x.real + y.imag * x.imag


def _snr(sums: Reals) -> Reals:
    sent, error, shared = np.moveaxis(sums, -2, 0)
    # An output of all zeros has an error equal to the signal, and must not count as 0 dB.
    delivered = np.clip(shared / sent, 0, 1) ** 2
    return np.asarray(delivered * sent / np.maximum(error, 1e-30 * sent))


class Meter:
    """The error is the output less the point sent. No gain is fitted, or a coarse FEQ would cost nothing."""

    def __init__(self, batches: int, tones: int) -> None:
        self._sums = np.zeros((batches, 3, tones))

    def add(self, batches: Ints, sent: Complexes, received: Complexes) -> None:
        """With the batch of each symbol."""
        _gather(batches, np.ascontiguousarray(sent), np.ascontiguousarray(received), self._sums)

    def snr(self) -> Reals:
        return _snr(self._sums.sum(axis=0))

    def jackknife_rates(self, line: Line, measure: Measure = "uncapped") -> Reals:
        """In bits a symbol, with each batch left out in turn."""
        snr = _snr(self._sums.sum(axis=0) - self._sums)
        return np.asarray(capacity_bits(line, snr, measure).sum(axis=1))


def loss_percent(rate: Reals | float, reference: Reals | float) -> Reals:
    return np.asarray(100 * (reference - rate) / np.maximum(reference, np.finfo(float).tiny))


def half_interval(jackknife_values: Reals) -> float:
    """Half the width of the 95% confidence interval."""
    freedom = jackknife_values.size - 1
    return float(special.stdtrit(freedom, 0.975) * np.sqrt(freedom * jackknife_values.var()))
