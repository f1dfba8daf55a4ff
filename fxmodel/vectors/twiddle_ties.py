"""Symbols that put the FFT's rotations on a rounding tie, which traffic all but never does."""

from dataclasses import replace

import numpy as np

from fxmodel.fixed.fft import Fft
from fxmodel.fixed.fft_stages import Rotation, pipeline
from fxmodel.fixed.formats import Rounding, highest, lowest
from fxmodel.fixed.prefix import PrefixRemover
from fxmodel.fixed.round_limit import rounding_rule
from fxmodel.fixed.settings import FftSettings, ReceiverSettings
from fxmodel.fixed.teq import Teq
from fxmodel.vectors.teq_corners import Stimulus

_TRIES, _IMPULSES = 64, 3


class _OneStageOff(Fft):
    def __init__(self, settings: FftSettings, stage: Rotation, mode: Rounding) -> None:
        super().__init__(settings)
        wrong = replace(stage, rule=rounding_rule(mode, settings.twiddle_bits - 1))
        self._stages = [wrong if own.name == stage.name else own for own in self._stages]


def twiddle_ties(settings: ReceiverSettings) -> Stimulus:
    """Impulses whose low bits are 0: the fewest symbols found that show each rotation's rounding mode."""
    rng, fft, prefix = np.random.default_rng(0), settings.fft, settings.prefix
    blank = [0] * (len(settings.teq.stored_coefficients) - 1)
    teq = settings.teq.with_stored([lowest(settings.teq.coef_bits), *blank])
    period, tail = prefix.size + prefix.prefix, teq.taps // teq.inputs

    tries = np.zeros((_TRIES, period, teq.inputs), np.int64)
    places = prefix.prefix + rng.integers(0, max(prefix.size - tail, 1), (_TRIES, _IMPULSES))
    heights = rng.choice([-4, -3, 3], places.shape) << teq.in_bits - 1 >> 2
    heights >>= rng.integers(0, min(teq.in_bits, 8), (_TRIES, 1))
    tries[np.arange(_TRIES)[:, None], places, -1] = np.minimum(heights, highest(teq.in_bits))
    symbols = PrefixRemover(replace(prefix, delay=0)).process(Teq(teq).process(tries.reshape(-1)))

    right = Fft(fft).process(symbols)
    shown = np.array(
        [
            (_OneStageOff(fft, stage, mode).process(symbols) != right).any(axis=(1, 2))
            for stage in pipeline(fft)
            if isinstance(stage, Rotation)
            for mode in Rounding
        ]
    )
    kept: list[int] = []
    while shown.any() or not kept:
        kept.append(int(shown.sum(axis=0).argmax()))
        shown[shown[:, kept[-1]]] = False
    return teq, np.pad(tries[kept].reshape(-1), (prefix.delay * teq.inputs, 0))
