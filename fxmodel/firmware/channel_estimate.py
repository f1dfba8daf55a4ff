"""The channel on each tone, and the symbol timing, from REVERB through the fixed-point FFT."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from fxmodel.arrays import Complexes, Ints
from fxmodel.errors import StartupError
from fxmodel.fixed.codes import to_complex
from fxmodel.fixed.fft import Fft
from fxmodel.fixed.formats import MAX_BITS
from fxmodel.fixed.settings import FftSettings
from fxmodel.fixed.twiddle import twiddles
from fxmodel.line.far_end import reverb_signs
from fxmodel.line.model import used_tones
from fxmodel.scenario.specs import ReceiverSpec

REVERB_SYMBOLS = 512
ESTIMATE_BITS = MAX_BITS

_ROOT_HALF = Fraction(math.isqrt(1 << 79), 1 << 40)
_TIMING_BITS = 16


@dataclass(frozen=True, eq=False)
class ChannelEstimate:
    """values * 2^exponent is the DFT of the ADC's codes for a point of 1. Tones that are off hold 0."""

    values: Ints
    """[fft_size/2, 2]."""
    exponent: int

    @property
    def gains(self) -> Complexes:
        return to_complex(self.values) * 2.0**self.exponent

    def times(self, ratio: Fraction) -> "ChannelEstimate":
        """As it would be after this change of gain. It fills its word again."""
        exact = self.values.astype(object) * ratio.numerator
        drop = (int(np.abs(exact).max() << 64) // ratio.denominator).bit_length() - (ESTIMATE_BITS - 2)
        values = (exact << 64) // ratio.denominator >> drop
        return ChannelEstimate(values.astype(np.int64), self.exponent + drop - 64)

    def peak(self) -> int:
        """The largest tap of the response as the used tones show it, modulo the FFT's size."""
        size, tones = 2 * len(self.values), np.flatnonzero(self.values.any(axis=1))
        table, response = twiddles(size, _TIMING_BITS), np.zeros(size, np.int64)
        for tone in tones:
            response += table[np.arange(size) * tone % size] @ self.values[tone]
        return int(np.abs(response).argmax())


def estimate_channel(codes: Ints, spec: ReceiverSpec) -> ChannelEstimate:
    """From the ADC's codes for a whole number of REVERB symbols."""
    link, bits = spec.link, spec.bits
    # Halving at every stage, and a spare bit for the rotations, cannot overflow at any level.
    schedule = (1,) * (link.fft_size.bit_length() - 1)
    fft = FftSettings(
        link.fft_size, bits.adc, bits.adc - bits.fft + 1, schedule, bits.twiddle, spec.node("fft")
    )
    tones = Fft(fft).process(codes.reshape(-1, link.fft_size))
    total, (x, y) = tones.sum(axis=0), reverb_signs(link).T
    scatter = np.abs(tones * len(tones) - total).sum(axis=(0, 2)) // len(tones)
    heard = np.isin(np.arange(len(total)), used_tones(link)) & (2 * np.abs(total).sum(axis=1) > scatter)
    if not heard.any():
        raise StartupError("no-signal", "no tone of the REVERB signal stands out of the noise")
    derotated = np.stack([total[:, 0] * x + total[:, 1] * y, total[:, 1] * x - total[:, 0] * y], axis=1)
    return ChannelEstimate(derotated * heard[:, None], fft.shift).times(_ROOT_HALF / len(tones))
