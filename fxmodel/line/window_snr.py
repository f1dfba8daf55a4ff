"""The papers' approximate SNR: taps inside the window are signal, and those outside are interference.

It ignores leakage between tones, and the part of a tap just outside the window that is still signal.
"""

import numpy as np

from fxmodel.arrays import Complexes, Reals
from fxmodel.line.model import Line
from fxmodel.line.sinr import ToneForms, filtered_responses, tone_gains


def noise_spectrum(line: Line) -> Reals:
    """On each used tone, on the scale of `Line.tone_power`."""
    return np.abs(tone_gains(line, line.noise_filter)) ** 2


class WindowFormMaker:
    """The same interface as the exact `FormMaker`."""

    def __init__(self, line: Line, basis: Reals) -> None:
        self._line = line.require_plain("the window formula")
        self._responses = filtered_responses(line, basis)
        self._whole = tone_gains(line, self._responses).T
        self._noise = tone_gains(line, basis.T).T * np.sqrt(noise_spectrum(line))[:, None]

    def gains(self, delay: int) -> tuple[Complexes, Complexes]:
        """[tones, basis] amplitudes that arrive through the taps inside the window, and outside it."""
        line = self._line
        window = self._responses[:, delay : delay + line.link.prefix + 1]
        inside = tone_gains(line, np.pad(window, ((0, 0), (delay, 1)))).T
        amplitude = np.sqrt(line.tone_power[line.tones])[:, None]
        return amplitude * inside, amplitude * (self._whole - inside)

    def at(self, delay: int) -> ToneForms:
        inside, outside = self.gains(delay)
        parts = np.stack([outside.real, outside.imag, self._noise.real, self._noise.imag], axis=2)
        return ToneForms(inside, parts @ parts.transpose(0, 2, 1))
