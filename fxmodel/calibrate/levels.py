"""Signal levels measured on traffic, and the shifts that follow from them.

Worst-case gains would waste two or three bits. Levels are taken at the worst place in the symbol,
because a TEQ can ring at the symbol's edges well above its mean level.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from operator import sub

import numpy as np
from scipy import fft

from fxmodel.arrays import Ints, Reals
from fxmodel.fixed.formats import MAX_BITS
from fxmodel.fixed.prefix import PrefixRemover
from fxmodel.fixed.settings import FftSettings, PrefixSettings, TeqSettings, teq_sum_bits
from fxmodel.fixed.twin import filtered
from fxmodel.jit import kernel
from fxmodel.scenario.specs import ReceiverSpec

# Keeps the logarithms finite where a narrow TEQ has removed the signal.
_QUIETEST = 1e-150


@dataclass(frozen=True, eq=False)
class Levels:
    """RMS levels with no scaling anywhere, for an input of RMS 1."""

    by_phase: Reals
    """The TEQ's output at each place in the symbol."""
    spectrum: Reals
    """The power in bins 0 to N/2 of the unitary DFT."""
    fft_stages: tuple[float, ...]
    """At the FFT's input, then after each butterfly, along the direction that is largest."""


def amplitude(decibels: float) -> float:
    return float(10 ** (decibels / 20))


def rms_by_phase(samples: Reals, period: int) -> Reals:
    """The step between two symbols leaks into low frequencies, where the loop loses least.

    So the received level there can be twice the mean.
    """
    return np.asarray(np.sqrt(np.mean(samples.reshape(-1, period) ** 2, axis=0)))


@kernel
def _stage_levels(symbols: Reals) -> Reals:
    """Of [size, symbols]. But for their twiddles, a stage's words are short DFTs of spaced samples."""
    size, count = symbols.shape
    re, im, levels = symbols, np.zeros_like(symbols), np.zeros(round(math.log2(size)) + 1)
    # Each block of a stage holds one bin of those DFTs, whose frequency is this many turns.
    turns = np.zeros(1)
    for stage in range(levels.size):
        for place in range(size):
            re_re = im_im = re_im = 0.0
            for n in range(count):
                re_re, im_im = re_re + re[place, n] ** 2, im_im + im[place, n] ** 2
                re_im += re[place, n] * im[place, n]
            levels[stage] = max(levels[stage], re_re + im_im + math.hypot(re_re - im_im, 2 * re_im))
        span = size >> stage + 1
        for block in range(turns.size):
            cos, sin = math.cos(math.pi * turns[block]), -math.sin(math.pi * turns[block])
            for a in range(2 * block * span, (2 * block + 1) * span):
                a_re, a_im, b_re, b_im = re[a], im[a], re[a + span], im[a + span]
                for n in range(count):
                    x, y = b_re[n] * cos - b_im[n] * sin, b_re[n] * sin + b_im[n] * cos
                    a_re[n], a_im[n], b_re[n], b_im[n] = a_re[n] + x, a_im[n] + y, a_re[n] - x, a_im[n] - y
        turns = np.column_stack((turns / 2, (turns + 1) / 2)).ravel()
    return np.sqrt(levels / 2.0 / float(count))


def measure_levels(samples: Reals, taps: Ints, framing: PrefixSettings, inputs: int) -> Levels:
    """`samples` is a whole number of symbols of traffic."""
    scaled = np.pad(samples / np.sqrt(np.mean(samples**2)), (taps.size - inputs, 0))
    sums = filtered(scaled, taps.astype(np.float64), inputs)
    period = framing.size + framing.prefix
    symbols = PrefixRemover(PrefixSettings(framing.size, framing.prefix, framing.delay % period)).process(
        sums
    )
    spectrum = np.mean(np.abs(fft.rfft(symbols[1:], norm="ortho")) ** 2, axis=0)
    return Levels(rms_by_phase(sums, period), spectrum, tuple(_stage_levels(symbols.T.copy()).tolist()))


def shift_to_fit(peak: float, bits: int) -> int:
    """The smallest right shift, possibly negative, after which a peak fits the word."""
    mantissa, exponent = math.frexp(max(peak, _QUIETEST))
    return exponent - (mantissa == 0.5) - (bits - 1)


def scaled_teq(spec: ReceiverSpec, taps: Sequence[int], peak: float, lines: int = 1) -> TeqSettings:
    """The scenario's TEQ. An automatic shift is the least at which this peak of its sum fits the output."""
    bits, shift = spec.bits, spec.scaling.teq_shift
    if shift == "auto":
        shift = min(
            max(shift_to_fit(peak, bits.teq_out), 0), teq_sum_bits(bits.adc, bits.teq_coef, len(taps)) - 1
        )
    out, inputs = spec.node("teq_out"), lines * spec.link.oversampling
    return TeqSettings(tuple(taps), bits.teq_coef, bits.adc, shift, out, spec.teq.symmetric, inputs, lines)


def scaled_fft(spec: ReceiverSpec, peaks: Sequence[float]) -> FftSettings:
    """The scenario's FFT, for these unscaled peaks at its input and after each butterfly."""
    bits, schedule = spec.bits, spec.scaling.fft_schedule
    needed = [shift_to_fit(peak, bits.fft) for peak in peaks]
    if schedule == "auto":
        schedule = tuple(min(after - before, 1) for before, after in pairwise(accumulate(needed, max)))
    elif schedule == "halve":
        schedule = (1,) * (len(peaks) - 1)
    most = max(map(sub, needed, accumulate(schedule, initial=0)))
    in_shift = min(max(most, 1 - MAX_BITS), MAX_BITS)
    return FftSettings(1 << len(schedule), bits.teq_out, in_shift, schedule, bits.twiddle, spec.node("fft"))
