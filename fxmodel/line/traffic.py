"""The DMT transmitter, and its traffic as it arrives at the receiver."""

from collections.abc import Iterator, Sequence
from functools import reduce

import numpy as np

from fxmodel.arrays import Complexes, Ints, Reals
from fxmodel.jit import kernel
from fxmodel.line.convolution import Fir
from fxmodel.line.model import Line
from fxmodel.progress import ahead

# 14-bit QAM, the densest square constellation: its peaks are what the FEQ's output must hold.
_LEVELS = 128


def _spacing(levels: int) -> float:
    return float(np.sqrt(6 / (levels**2 - 1)))


CONSTELLATION_PEAK = _spacing(_LEVELS) * (_LEVELS - 1) / 2
"""The largest real or imaginary part at unit power."""


def random_symbols(rng: np.random.Generator, count: int, tones: int, levels: int = _LEVELS) -> Complexes:
    """[count, tones] QAM points of unit mean power, with `levels` on each axis."""
    drawn = np.floor(rng.random((count, 2 * tones)) * levels)
    return ((drawn - (levels - 1) / 2) * _spacing(levels)).view(np.complex128)


@kernel
def _place(symbols: Complexes, tones: Ints, amplitudes: Reals, bins: Complexes) -> None:
    for symbol in range(len(symbols)):
        for k in range(tones.size):
            bins[symbol, tones[k]] = symbols[symbol, k] * amplitudes[k]


def modulate(line: Line, symbols: Complexes) -> Reals:
    """[count, tones] points to real samples, each symbol behind its prefix."""
    size = line.link.fft_size
    bins, prefix = np.zeros((len(symbols), size // 2 + 1), np.complex128), line.link.prefix
    _place(symbols, line.tones, np.sqrt(line.tone_power[line.tones]), bins)
    samples = np.empty((len(symbols), prefix + size))
    np.fft.irfft(bins, norm="ortho", out=samples[:, prefix:])
    samples[:, :prefix] = samples[:, size:]
    return samples.reshape(-1)


class _Transmitter:
    def __init__(self, line: Line, rng: np.random.Generator, levels: int) -> None:
        self._line, self._rng, self._levels = line, rng, levels
        self.channel = Fir(line.response, np.zeros(line.length - 1), line.inputs)

    def draw(self, count: int) -> Complexes:
        return random_symbols(self._rng, count, self._line.tones.size, self._levels)

    def carry(self, symbols: Complexes, quick: bool) -> Reals:
        return self.channel.process(modulate(self._line, symbols), quick)


class Traffic:
    """An endless seeded link, already in its steady state. Sample 0 is where symbol 0's prefix is sent.

    For the same seed, all the lines of a binder see the same transmitters.
    """

    def __init__(
        self, line: Line, seed: int, *, training: bool = False, levels: int = _LEVELS, steady: bool = True
    ) -> None:
        """Training traffic differs from all other, so that nothing is scored on what it was tuned on.

        Unless it is `steady`, the line has been silent so far.
        """
        streams = np.random.default_rng([int(training), seed]).spawn(2 * (1 + len(line.others)))
        self._own, *self._others = (
            _Transmitter(each, streams[2 * each.index], levels) for each in (line, *line.others)
        )
        self._index, self._white = line.index, streams[1 if line.lines > 1 else 2 * line.index + 1]
        self._colour = Fir(line.noise_filter, self._white.standard_normal(line.noise_filter.size - 1))
        self.noise_gain, self._period = 1.0, line.period * line.inputs
        if steady:
            self.send(line.length // line.period + 1)

    def send(self, count: int) -> tuple[Complexes, Reals]:
        """The next `count` symbols as [count, tones], and the samples received meanwhile."""
        symbols = self._own.draw(count)
        return symbols, self.carry(symbols)

    def stream(self, counts: Sequence[int]) -> Iterator[tuple[Complexes, Reals]]:
        """As `send` for each count, but for the samples' last bits. Other threads do the work."""
        drawn = map(self._own.draw, counts)
        signals = ahead((symbols, self._signal(symbols, quick=True)) for symbols in drawn)
        noises = ahead(self.noise(count * self._period, quick=True) for count in counts)
        for (symbols, signal), noise in zip(signals, noises, strict=True):
            yield symbols, np.add(signal, noise, out=signal)

    def carry(self, symbols: Complexes) -> Reals:
        """The samples received while these [count, tones] points are sent."""
        return np.asarray(self._signal(symbols) + self.noise(len(symbols) * self._period))

    def _signal(self, symbols: Complexes, quick: bool = False) -> Reals:
        # In the binder's order, so that every line's view adds up to the same last bit.
        parts = [other.carry(other.draw(len(symbols)), quick) for other in self._others]
        parts.insert(self._index, self._own.carry(symbols, quick))
        return np.asarray(reduce(np.add, parts))

    def transmit(self, samples: Reals) -> Reals:
        """The samples received on a single line while these are sent."""
        if not samples.size:
            return samples
        return np.asarray(self._own.channel.process(samples) + self.noise_gain * self.noise(samples.size))

    def noise(self, count: int, quick: bool = False) -> Reals:
        return self._colour.process(self._white.standard_normal(count), quick)
