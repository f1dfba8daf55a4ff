"""Signal levels measured on traffic, and the shifts that follow from them.

Worst-case gains would waste two or three bits. Levels are taken at the worst place in the symbol,
because a TEQ can ring at the symbol's edges well above its mean level.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft, optimize, special

from fxmodel.arrays import Ints, Reals
from fxmodel.fixed.formats import MAX_BITS
from fxmodel.fixed.prefix import PrefixRemover
from fxmodel.fixed.settings import PrefixSettings

# Keeps the logarithms finite where a narrow TEQ has removed the signal.
_QUIETEST = 1e-150


@dataclass(frozen=True)
class Levels:
    """RMS levels with no scaling anywhere, for an input of RMS 1."""

    teq_out: float
    fft_stages: tuple[float, ...]
    """At the FFT's input, then after each butterfly, along the direction that is largest."""


def _rms_by_phase(samples: Reals, period: int) -> Reals:
    return np.asarray(np.sqrt(np.mean(samples.reshape(-1, period) ** 2, axis=0)))


def backoff_for_clipping(samples: Reals, period: int, probability: float) -> float:
    """Full scale over RMS at which this share of samples clips, each place in the symbol being Gaussian.

    The step between two symbols leaks into low frequencies, where the loop loses least, so the
    received level there can be twice the mean.
    """
    relative = _rms_by_phase(samples, period) / np.sqrt(np.mean(samples**2))

    def excess(backoff: float) -> float:
        return float(special.erfc(backoff / (np.sqrt(2) * relative)).mean() - probability)

    return float(optimize.brentq(excess, 1e-30, 20 * relative.max()))


def measure_levels(samples: Reals, taps: Ints, framing: PrefixSettings) -> Levels:
    """`samples` is a whole number of symbols of traffic."""
    filtered = np.convolve(samples / np.sqrt(np.mean(samples**2)), taps.astype(np.float64))[: samples.size]
    period = framing.size + framing.prefix
    symbols = PrefixRemover(PrefixSettings(framing.size, framing.prefix, framing.delay % period)).process(
        filtered
    )
    stages = []
    for stage in range(framing.size.bit_length()):
        # But for their twiddles, a stage's words are short DFTs of every so-many-th sample.
        words = fft.rfft(symbols.reshape(len(symbols), 1 << stage, -1), axis=1)
        power = np.mean(words.real**2 + words.imag**2, axis=0) + np.abs(np.mean(words**2, axis=0))
        stages.append(math.sqrt(power.max() / 2))
    return Levels(float(_rms_by_phase(filtered, period).max()), tuple(stages))


def shift_to_fit(peak: float, bits: int) -> int:
    """The smallest right shift, possibly negative, after which a peak fits the word."""
    return math.ceil(math.log2(max(peak, _QUIETEST))) - (bits - 1)


def fft_scaling(
    peaks: list[float], bits: int, schedule: tuple[int, ...] | None
) -> tuple[int, tuple[int, ...]]:
    """The input shift and the schedule for unscaled peaks. With no schedule, halve only where needed."""
    needed = [shift_to_fit(peak, bits) for peak in peaks]
    if schedule is None:
        totals = np.maximum.accumulate(needed)
        schedule = tuple(np.minimum(np.diff(totals), 1).tolist())
    in_shift = int(np.max(needed - np.cumsum([0, *schedule])))
    return min(max(in_shift, 1 - MAX_BITS), MAX_BITS), schedule
