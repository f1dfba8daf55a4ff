"""Finds a block's latency, scale and conventions, from what it makes of white noise."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fxmodel.arrays import Complexes, Ints
from fxmodel.fixed.fft import bit_reversed

LEAST_SHARE = 0.9
"""Of its output's power, a block must owe this much to the right answer."""
_TURNS = {1: "", -1: "-", 1j: "j ", -1j: "-j "}
_MEANINGS = {
    "conj(X)": "the inverse transform's sign",
    "j conj(X)": "its real and imaginary parts are swapped at the output",
    "-X": "its sign is turned",
}


class Layout(NamedTuple):
    """How an FFT gives a symbol."""

    size: int
    outputs: int
    order: str
    slots: int
    """The words from one symbol to the next. With no out_valid, that is as many as went in."""

    @property
    def places(self) -> Ints:
        """Of tones 0 to size/2 - 1."""
        tones = np.arange(self.size // 2)
        return tones if self.order == "natural" else bit_reversed(self.outputs)[tones]

    def spread(self, tones: NDArray[Any], filler: int) -> NDArray[Any]:
        """From [symbols, size/2, ...] to a row for each word."""
        words = np.full((len(tones), self.slots, *tones.shape[2:]), filler, tones.dtype)
        words[:, self.places] = tones
        return words.reshape(-1, *tones.shape[2:])

    def __str__(self) -> str:
        return f"{self.outputs} words for each symbol, in {self.order} order"


def layouts(size: int, gapless: bool) -> Iterator[Layout]:
    """The usual ones, with ours first. A `gapless` design gives a word for each that it takes."""
    half = size // 2
    for outputs in (size, half) if gapless else (half, size, half + 1):
        for order in ("natural", "bit-reversed")[: 1 if outputs == half + 1 else 2]:
            yield Layout(size, outputs, order, size if gapless else outputs)


@dataclass(frozen=True)
class Fit:
    """After `lag` words, the output is `gain` times `turn` times the right answer or its conjugate."""

    lag: int
    gain: float
    turn: complex
    conjugate: bool
    share: float
    """Of the output's power, what that explains."""
    error: float
    """The RMS of the rest, in the block's LSBs."""
    layout: Layout | None = None

    @property
    def convention(self) -> str:
        form = _TURNS[self.turn] + ("conj(X)" if self.conjugate else "X")
        return f"{form}: {_MEANINGS[form]}" if form in _MEANINGS else form

    def undone(self, words: Complexes, count: int) -> Complexes:
        """The first `count` symbols or samples, in our order and with our signs, at the block's own scale."""
        words = words[self.lag :] * np.conj(self.turn)
        if self.layout:
            words = words[: count * self.layout.slots].reshape(count, -1)[:, self.layout.places]
        return np.asarray(np.conj(words[:count]) if self.conjugate else words[:count])


def _fit(words: Complexes, exact: Complexes, layout: Layout | None, conjugate: bool) -> Fit | None:
    wanted = np.conj(exact) if conjugate else exact
    wanted, used = (layout.spread(w, 0) if layout else w for w in (wanted, np.ones(exact.shape, np.int64)))
    if (lags := words.size - wanted.size + 1) < 1:
        return None
    size = 1 << words.size.bit_length()
    lag = int(np.abs(np.fft.ifft(np.fft.fft(words, size) * np.fft.fft(wanted, size).conj())[:lags]).argmax())
    given, wanted = words[lag : lag + wanted.size][used > 0], wanted[used > 0]
    ratio = complex(np.vdot(wanted, given) / np.vdot(wanted, wanted))
    turn = max(_TURNS, key=lambda turn: (ratio / turn).real)
    gain, power = (ratio / turn).real, float(np.mean(np.abs(given) ** 2))
    rest = float(np.mean(np.abs(given - gain * turn * wanted) ** 2))
    return Fit(lag, gain, turn, conjugate, 1 - rest / power if power else 0, rest**0.5, layout)


def best_fit(words: Complexes, exact: Complexes, candidates: Sequence[Layout | None]) -> Fit | None:
    """`exact` is an FFT's tones, or with no layout a filter's outputs. None if the words are too few."""
    fits = [
        fit
        for layout in candidates
        for conjugate in ([False, True] if layout else [False])
        if (fit := _fit(words, exact, layout, conjugate))
    ]
    return max(fits, key=lambda fit: fit.share, default=None)
