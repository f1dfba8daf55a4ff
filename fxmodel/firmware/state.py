"""All that the firmware keeps from one interrupt to the next. Its size follows from the core's alone."""

import numpy as np

from fxmodel.arrays import Ints
from fxmodel.firmware.constants import DesignPlan


def _words(*shape: int) -> Ints:
    return np.zeros(shape, np.int32)


def _bytes(state: object) -> int:
    return sum(getattr(value, "nbytes", 4) for value in vars(state).values())


class DesignState:
    def __init__(self, plan: DesignPlan, taps: int, terms: int) -> None:
        symbols, tones = plan.symbols, plan.tones.size
        self.tones, self.exponents = (
            np.zeros((symbols, tones, 2), np.int16),
            np.zeros((symbols, tones), np.int8),
        )
        self.signs = np.zeros((symbols, tones + 3 >> 2), np.uint8)
        self.steps = _words(symbols, len(plan.offsets) + taps - 2)
        """What a window gains less what it loses, each time that it moves a sample earlier."""
        self.signal, self.noise = _words(tones, 2, terms), _words(tones, terms * (terms + 1) >> 1)
        self.taps, self.scores = _words(len(plan.offsets), terms), _words(len(plan.offsets))
        """For each delay."""
        # The arrays of the design stand for loops over the tones, which need only one tone's rows at a time.
        self.nbytes = _bytes(self) + (symbols * terms << 3)


class State:
    def __init__(self, size: int, prefix: int, taps: int, terms: int, plan: DesignPlan | None) -> None:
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
        self.generator = self.generated = self.since_sync = 0
        """MEDLEY's next bits, the symbol that they are for, and its place in the superframe."""
        self.design = DesignState(plan, taps, terms) if plan else None
        self.channel = _words(size // 2, 2)
        """Times 2^channel_exponent, the DFT of the ADC's codes for a point of 1. 0 on a tone that is off."""
        self.work = _words(size, 2)
        self.sums = np.zeros((2, max(size + prefix, 2 * terms)), np.int64)
        """REVERB's samples, the energy at each place in a symbol, or each tone's error."""
        self.taps, self.kept_taps, self.register, self.kept_register = _words(4, terms)
        self.bits = np.zeros(size // 2, np.int8)

    @property
    def bytes(self) -> int:
        return _bytes(self)
