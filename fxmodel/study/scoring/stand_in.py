"""Puts what a foreign TEQ or FFT gave in the place of the model's block."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, ClassVar, NamedTuple

import numpy as np

from fxmodel.arrays import Complexes, Ints
from fxmodel.calibrate.feq_table import feq_table
from fxmodel.errors import InputError
from fxmodel.fixed.codes import to_complex
from fxmodel.fixed.formats import MAX_BITS, MAX_SUM_BITS, bits_needed, highest, lowest
from fxmodel.fixed.receiver import Receiver
from fxmodel.fixed.round_limit import round_limit
from fxmodel.fixed.settings import ReceiverSettings
from fxmodel.study.scoring.recognition import LEAST_SHARE, Fit, Layout, best_fit

_PROBE_SYMBOLS = 4
# Of the traffic's level. The second is for a block that overflows at the first.
_PROBE_LEVELS = (1 / 2, 1 / 32)


class Played(NamedTuple):
    words: Complexes
    """All that a block gave. One with unknown bits is NaN."""
    bits: int
    """Of each part."""
    first_clock: int
    """Of the first word, counted from the first input."""
    period: int
    """Clocks for each input."""


Player = Callable[[Ints], Played]


class _Replay:
    """A block that gives its stored words in turn."""

    def __init__(self, words: Ints, overflows: object) -> None:
        self._words, self.overflows = words, overflows

    def process(self, inputs: Ints) -> Ints:
        given, self._words = np.split(self._words, [len(inputs)])
        return given


class Role(ABC):
    """A block's place in the receiver."""

    name: ClassVar[str]
    node: ClassVar[str]
    """The width of ours by which it is valued."""
    candidates: Sequence[Layout | None] = (None,)

    def __init__(self, settings: ReceiverSettings) -> None:
        self.settings = settings

    @abstractmethod
    def inputs(self, codes: Ints) -> Ints:
        """The block's, for these codes of the ADC."""

    @abstractmethod
    def exact(self, inputs: Ints) -> Complexes:
        """With no rounding and no scaling."""

    @abstractmethod
    def receiver(self, outputs: Complexes, gain: float, overflows: int) -> Receiver:
        """One in which the block gives these outputs, which are `gain` times the exact ones."""


class TeqRole(Role):
    name, node = "teq", "teq_out"

    def inputs(self, codes: Ints) -> Ints:
        return codes

    def exact(self, inputs: Ints) -> Complexes:
        return np.convolve(inputs.reshape(-1), self.settings.teq.coefficients)[: inputs.size] + 0j

    def receiver(self, outputs: Complexes, gain: float, overflows: int) -> Receiver:
        teq, widest = self.settings.teq, 2.0 ** (MAX_SUM_BITS - 2)
        sums = np.clip(np.rint(outputs.real / gain), -widest, widest).astype(np.int64)
        words, limited = round_limit(sums, teq.shift, teq.out)
        receiver: Any = Receiver(self.settings)
        receiver.teq = _Replay(words, max(overflows, limited))
        return receiver  # type: ignore[no-any-return]


class FftRole(Role):
    name, node = "fft", "fft"

    def __init__(self, settings: ReceiverSettings, candidates: Sequence[Layout]) -> None:
        super().__init__(settings)
        self.candidates = candidates

    def inputs(self, codes: Ints) -> Ints:
        receiver = Receiver(self.settings)
        return receiver.prefix.process(receiver.teq.process(codes))

    def exact(self, inputs: Ints) -> Complexes:
        return np.fft.rfft(inputs.reshape(-1, self.settings.fft.size))[:, :-1]

    def receiver(self, outputs: Complexes, gain: float, overflows: int) -> Receiver:
        """Its FEQ is ours, set for the block's scale."""
        fft, feq = self.settings.fft, self.settings.feq
        words = np.stack([outputs.real, outputs.imag], axis=-1)
        bits = max(bits_needed(int(np.abs(words).max())), fft.out.bits)
        dropped = max(bits - min(MAX_BITS, MAX_SUM_BITS - 1 - feq.coef_bits), 0)
        node = replace(fft.out, bits=bits - dropped)
        gains = to_complex(np.array([feq.real, feq.imag]).T) * 2.0 ** (
            dropped - fft.shift - np.array(feq.shifts)
        )
        table = feq_table(gains / gain, feq.coef_bits, node.bits, feq.out)
        receiver: Any = Receiver(
            replace(self.settings, fft=replace(fft, twiddle_bits=2, out=node), feq=table)
        )
        receiver.fft = _Replay(round_limit(words.astype(np.int64), dropped, node)[0], {"dut": overflows})
        return receiver  # type: ignore[no-any-return]


def _rms(values: Complexes) -> float:
    return math.sqrt(np.mean(np.abs(values) ** 2))


def recognise(role: Role, traffic: Ints, play: Player) -> tuple[Fit, Played]:
    """On white noise, since real traffic has too little on most tones to show what happens to them."""
    size, bits = role.settings.fft.size, getattr(role.settings, role.name).in_bits
    white = np.random.default_rng(0).normal(size=_PROBE_SYMBOLS * size)
    level = _rms(role.exact(traffic)) / _rms(role.exact(np.rint(1000 * white).astype(np.int64))) * 1000
    best, given = 0.0, 0
    for share in _PROBE_LEVELS:
        probe = np.clip(np.rint(max(share * level, 1) * white), lowest(bits), highest(bits)).astype(np.int64)
        played = play(probe)
        fit = best_fit(np.nan_to_num(played.words), role.exact(probe), role.candidates)
        if fit and fit.share >= LEAST_SHARE:
            return fit, played
        best, given = max(best, fit.share if fit else 0), played.words.size
    what = (
        f"an FFT of {size} points"
        if role.name == "fft"
        else "that of a filter with the taps of teq.file or the design"
    )
    if not fit:
        why = f"it gave only {given} words for {probe.size} samples and the zeros after them"
    elif np.isnan(played.words).mean() > 0.5:
        why = "most of its words have unknown bits"
    elif np.unique(played.words).size == 1:
        why = "it never changes; is the reset's polarity right?"
    else:
        why = f"with any latency, scale and sign, the right answer explains only {best:.0%} of its power"
    raise InputError(f"its output is not {what}: {why}")
