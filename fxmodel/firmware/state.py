"""All that the firmware keeps from one interrupt to the next. Its size follows from the core's alone."""

import numpy as np

from fxmodel.arrays import Ints


def _words(*shape: int) -> Ints:
    return np.zeros(shape, np.int32)


class State:
    def __init__(self, size: int, prefix: int, terms: int) -> None:
        self.now = -1
        """The last symbol whose tones have left the core."""
        self.first_symbol = self.position = self.period = 0
        """Of the last commit: its first symbol, where that began modulo the FFT's size, and its length."""
        self.medley_end = 0
        """The symbol at which the far end would fall silent. 0 before MEDLEY."""
        self.mantissa = self.exponent = self.bank = 0
        self.estimate_position = self.channel_exponent = 0
        self.peak = self.offset = 0
        """The channel's peak, counted from `estimate_position`, and the delay, counted from that peak."""
        self.shift = 0
        """All that the TEQ and the FFT divide by."""
        self.mismatch_rms = self.spent = self.origin = 0
        self.score = self.usable_tones = 0
        self.kept_score = self.kept_offset = self.first_score = self.turn = 0
        self.channel = _words(size // 2, 2)
        """Times 2^channel_exponent, the DFT of the ADC's codes for a point of 1. 0 on a tone that is off."""
        self.work = _words(size, 2)
        self.sums = np.zeros((2, max(size + prefix, 2 * terms)), np.int64)
        """REVERB's samples, the energy at each place in a symbol, or each tone's error."""
        self.taps, self.register, self.kept_register = _words(terms), _words(terms), _words(terms)
        self.bits = np.zeros(size // 2, np.int8)

    @property
    def bytes(self) -> int:
        return sum(value.nbytes if isinstance(value, np.ndarray) else 4 for value in vars(self).values())
