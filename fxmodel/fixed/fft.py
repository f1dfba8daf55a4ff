"""The FFT: real symbols in, tones out in natural order."""

from collections.abc import Callable
from functools import cache, cached_property
from typing import overload

import numpy as np
from fxpmath.objects import Fxp
from numpy.typing import ArrayLike

from fxmodel.arrays import Flags, Ints
from fxmodel.fixed.codes import Words, as_integers, check_shape, like, out_of_range
from fxmodel.fixed.fft_fused import fused
from fxmodel.fixed.fft_stages import LANES, lane_type, magnitudes_by_lane, pipeline
from fxmodel.fixed.formats import highest, lowest
from fxmodel.fixed.lanes import fits
from fxmodel.fixed.round_limit import limit
from fxmodel.fixed.settings import FftSettings


@cache
def bit_reversed(size: int) -> Ints:
    order = np.zeros(1, np.int64)
    while order.size < size:
        order = np.concatenate([2 * order, 2 * order + 1])
    order.setflags(write=False)
    return order


class Fft:
    """The FFT of real symbols, computed as a radix-2^2 decimation-in-frequency pipeline does it.

        X[k] = sum(x[n] * exp(-2 pi j k n / size)) / 2^shift,  for k from 0 to size/2 - 1

    Scaling: the input is divided by 2^in_shift, and each butterfly stage whose entry in `schedule` is 1
    halves its results. `settings.shift` is the total. Every stage rounds, so the output is near X and not
    equal to it.

    Overflow: after every stage, the real and the imaginary part each saturate or wrap, as `settings.out`
    says. A stage that does not halve can double a word, so it needs a spare bit.

    Args:
        settings: The size, the widths and the shifts.
        trace: Whether to keep the words of every stage in `traces`.

    Attributes:
        overflows: For each stage by name, the number of real and imaginary parts that have overflowed so far.
            It includes the mirror tones, which are not in the output.
        flags: For each symbol of the last call, whether it overflowed in some stage.
        traces: With `trace`, each stage's words in the last call, as [symbols, size, 2] in the order in which
            the pipeline emits them.
    """

    def __init__(self, settings: FftSettings, *, trace: bool = False) -> None:
        self.settings = settings
        self._stages = pipeline(settings)
        self.overflows = {stage.name: 0 for stage in self._stages}
        self.traces: dict[str, Ints] = {}
        self.flags: Flags = np.zeros(0, np.bool_)
        self._trace = trace
        self._positions = bit_reversed(settings.size)[: settings.size // 2]

    @cached_property
    def _fused(self) -> Callable[[Ints, Ints], int]:
        return fused(self.settings, self._stages, self._positions)

    @overload
    def process(self, symbols: Fxp) -> Fxp: ...
    @overload
    def process(self, symbols: ArrayLike) -> Ints: ...
    def process(self, symbols: Words) -> Ints | Fxp:
        """Transform whole symbols.

        Args:
            symbols: Integer codes, or a signed `Fxp`, of `settings.in_bits` bits and of shape [symbols,
                size].

        Returns:
            The tones in their natural order, as int64 codes of shape [symbols, size/2, 2], with the real and
            imaginary parts on the last axis. An `Fxp` gives an `Fxp` that has the value of the unscaled DFT.

        Raises:
            InputError: The shape is wrong, or the codes are not integers that fit the input's width.
        """
        fft = self.settings
        x = as_integers("the FFT's input", symbols, fft.in_bits)
        check_shape("the FFT's input", x, "symbols", fft.size)
        tones = np.empty((len(x), fft.size // 2, 2), np.int64)
        if self._trace:
            self.traces = {name: np.empty((*x.shape, 2), np.int64) for name in self.overflows}
        overflows, flags, start = dict(self.overflows), np.zeros(len(x), np.bool_), 0
        # A batch that overflows, or is traced, goes a stage at a time.
        while (start := start + (0 if self._trace else self._fused(x[start:], tones[start:]))) < len(x):
            batch, count = slice(start, start + LANES), min(LANES, len(x) - start)
            if x[batch].min() < lowest(fft.in_bits) or x[batch].max() > highest(fft.in_bits):
                raise out_of_range("the FFT's input", x, fft.in_bits)
            work = np.zeros((2, fft.size, LANES), lane_type(fft))
            work[0, :, :count] = x[batch].T
            for stage in self._stages:
                if not fits(stage.apply(*work.reshape(2, -1)), fft.out.bits):
                    magnitudes = magnitudes_by_lane(work.reshape(-1, LANES))
                    flags[batch] |= magnitudes[:count] > highest(fft.out.bits)
                    overflows[stage.name] += limit(work, fft.out)
                if self._trace:
                    self.traces[stage.name][batch] = work.T[:count]
            tones[batch] = work[:, self._positions].T[:count]
            start += count
        self.overflows, self.flags = overflows, flags
        return like(symbols, tones, fft.out.bits, lambda fraction: fraction - fft.shift)
