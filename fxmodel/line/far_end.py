"""The far modem and the line, as the receiver hears them. It keeps its own schedule."""

from collections import deque
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from fxmodel.arrays import Complexes, Ints, Reals
from fxmodel.firmware.protocol import (
    MEDLEY_GENERATOR,
    MEDLEY_SYMBOLS,
    REVERB_SYMBOLS,
    SEGUE_SYMBOLS,
    Message,
    unpacked,
)
from fxmodel.fixed.codes import to_complex
from fxmodel.line.constellations import constellation, mean_energy
from fxmodel.line.model import Line
from fxmodel.line.traffic import Traffic, modulate
from fxmodel.scenario.profiles import Profile

# The superframe of a profile that has no sync symbols.
_PLAIN_SYMBOLS = 32


def shift_register(state: NDArray[Any], count: int) -> tuple[NDArray[np.int8], NDArray[np.int8]]:
    """MEDLEY's next bits, which start with those of the state, and the state after them."""
    near, far = MEDLEY_GENERATOR
    bits, known = np.zeros(count + far, np.int8), far
    bits[:far] = state
    while known < bits.size:
        # The rule holds with both distances doubled too, which gives ever more bits at a step.
        times = 1 << (known // far).bit_length() - 1
        new = min(near * times, bits.size - known)
        bits[known : known + new] = bits[known - near * times :][:new] ^ bits[known - far * times :][:new]
        known += new
    return bits[:count], bits[count:]


def reverb_bits(link: Profile) -> Ints:
    near, far = link.reverb_taps
    bits = [1] * far
    while len(bits) < link.fft_size:
        bits.append(bits[-near] ^ bits[-far])
    return np.array(bits, np.int64)


def signs_of(bits: Ints, link: Profile) -> Ints:
    """[symbols, fft_size/2, 2]: the signs of X and Y on each tone. The pilot's are both +."""
    signs = 1 - 2 * bits.astype(np.int64).reshape(-1, link.fft_size // 2, 2)
    signs[:, link.pilot] = 1
    return signs


class FarEnd:
    """It is switched on at a moment of its own, within two symbols of the receiver."""

    def __init__(self, line: Line, seed: int) -> None:
        self._seed, self._rng, self._link = seed, np.random.default_rng([2, seed]), line.link
        self.line = line.require_plain("start-up from received samples")
        self._traffic = Traffic(line, seed, training=True, steady=False)
        self._reverb = self._points(reverb_bits(line.link))
        self.start = int(self._rng.integers(2 * line.period))
        """The receiver's sample at which REVERB first began."""
        self.medley_start = 0
        """That at which MEDLEY last did."""
        self.heard = 0
        self._coming = self._traffic.transmit(np.zeros(self.start))
        self._phase: Literal["reverb", "medley", "showtime"] = "reverb"
        self._left = REVERB_SYMBOLS + SEGUE_SYMBOLS
        self._change: tuple[int, Line] | None = None
        self.bits = np.zeros(line.link.fft_size // 2, np.int64)
        """The table that the receiver has sent."""
        self.sent = deque[tuple[int, Ints]]()
        """For each superframe of data: the sample at which it began, and its labels as [symbols, tones]."""

    @property
    def sending_data(self) -> bool:
        return self._phase == "showtime"

    def _points(self, bits: NDArray[Any]) -> Complexes:
        return np.asarray(to_complex(signs_of(bits, self._link)[:, self.line.tones]) / np.sqrt(2))

    def change_line(self, line: Line, symbols: int) -> None:
        """A step change of the loop, once so many more symbols have been heard."""
        self._change = self.heard + symbols * line.period, line

    def raise_noise(self, gain: float) -> None:
        self._traffic.noise_gain = gain

    def receive(self, word: int) -> None:
        message, tone, bits = unpacked(word)
        if message is Message.RESTART:
            # It waits in silence, so that REVERB keeps its phase.
            silence = (self.start - self.heard - self._coming.size) % self._link.fft_size
            self._coming = np.concatenate([self._coming, self._traffic.transmit(np.zeros(silence))])
            self._phase, self._left = "reverb", REVERB_SYMBOLS + SEGUE_SYMBOLS
        elif message is Message.MORE and self._left > 0:
            self._left += MEDLEY_SYMBOLS
        elif message is Message.BITS:
            self.bits[tone] = bits
        elif message is Message.SHOWTIME and self._left > 0:
            self._phase = "showtime"

    def _data(self, count: int, first_sample: int) -> Complexes:
        """Tones that carry no bits send 4-QAM, so that they still interfere."""
        tones = self.line.tones
        sizes = np.where(self.bits[tones], self.bits[tones], 2)
        labels = np.where(
            tones == self._link.pilot, 0, self._rng.integers(0, 1 << sizes, (count, tones.size))
        )
        self.sent.append((first_sample, labels))
        points = np.empty(labels.shape, np.complex128)
        for bits in np.unique(sizes).tolist():
            own = sizes == bits
            points[:, own] = to_complex(constellation(bits)[labels[:, own]]) / np.sqrt(mean_energy(bits))
        return points

    def _next_superframe(self, first_sample: int) -> Reals:
        link, count = self._link, self._link.sync_period or _PLAIN_SYMBOLS
        if self._phase == "reverb" and self._left:
            signs = np.where(self._left - np.arange(min(count, self._left)) > SEGUE_SYMBOLS, 1, -1)
            self._left -= signs.size
            return modulate(replace(self.line, link=replace(link, prefix=0)), signs[:, None] * self._reverb)
        if self._phase == "reverb":
            self._phase, self._left, self.medley_start = "medley", MEDLEY_SYMBOLS, first_sample
            self._generator: NDArray[Any] = reverb_bits(link)[-MEDLEY_GENERATOR[1] :]
        if self._phase == "showtime":
            points = self._data(count, first_sample)
        elif self._left > 0:
            bits, self._generator = shift_register(self._generator, count * link.fft_size)
            points, self._left = self._points(bits), self._left - count - bool(link.sync_period)
        else:
            return np.zeros(count * link.period)
        return modulate(self.line, np.concatenate([points, self._reverb[: bool(link.sync_period)]]))

    def listen(self, count: int) -> Reals:
        """The receiver's next samples."""
        parts, waiting = [self._coming], self._coming.size
        while waiting < count:
            if self._change and self._change[0] <= self.heard + waiting:
                self.line, self._change = self._change[1], None
                self._traffic = Traffic(self.line, self._seed + 1, training=True)
            parts.append(self._traffic.transmit(self._next_superframe(self.heard + waiting)))
            waiting += parts[-1].size
        samples = np.concatenate(parts) if parts[1:] else self._coming
        self._coming, self.heard = samples[count:], self.heard + count
        return samples[:count]


def training_signal(link: Profile) -> Reals:
    """All that a far end sends if it gets no message. A sample's square is a power in mW."""
    far_end, frame = (
        FarEnd(Line(link, np.ones(1), np.zeros(1)), 0),
        link.sync_period + 1 if link.sync_period else _PLAIN_SYMBOLS,
    )
    far_end.listen(far_end.start)
    medley = -(-MEDLEY_SYMBOLS // frame) * frame
    return far_end.listen((REVERB_SYMBOLS + SEGUE_SYMBOLS) * link.fft_size + medley * link.period)
