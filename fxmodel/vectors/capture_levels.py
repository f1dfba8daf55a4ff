"""Signs that a capture is clipped, or that its codes were misread."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from fxmodel.arrays import Ints
from fxmodel.fixed.formats import highest, lowest

# From this many samples, a pattern in the codes is no accident.
_ENOUGH = 256
# A DMT signal is nearly Gaussian, so this share of it never lies on its peak.
_FLAT_SHARE = 0.01
_FEW_CODES = 64


@dataclass
class Levels:
    bits: int
    count: int = 0
    beyond: int = 0
    """Samples that overflowed on their way to codes."""
    _any_bit: int = 0
    _peaks: Counter[int] = field(default_factory=Counter)
    """How often the lowest code so far has come, and the highest."""

    def add(self, codes: Ints) -> None:
        self.count, self._any_bit = self.count + codes.size, self._any_bit | int(np.bitwise_or.reduce(codes))
        ends = [int(codes.min()), int(codes.max()), *self._peaks]
        self._peaks = Counter(
            {peak: self._peaks[peak] + int((codes == peak).sum()) for peak in (min(ends), max(ends))}
        )

    def doubts(self, scaled: bool) -> Iterator[str]:
        """`scaled`: the codes were made with capture.full_scale."""
        peaks, enough = self._peaks, self.count >= _ENOUGH
        reach, of_all = max(map(abs, peaks), default=0), f"of {self.count} samples"
        on_rails = [peaks[lowest(self.bits)], peaks[highest(self.bits)]]
        if self.beyond:
            yield f"{self.beyond} {of_all} lie beyond capture.full_scale, so the ADC clips them"
        # A signal that was scaled to fit touches a rail once.
        elif max(on_rails) > 1:
            yield f"{sum(on_rails)} {of_all} are the ADC's lowest or highest code, so the capture is clipped"
        elif enough and reach >= _FEW_CODES:
            flat = [n for peak, n in peaks.items() if peak and n > max(_FLAT_SHARE * self.count, 3)]
            if flat:
                yield f"{sum(flat)} {of_all} lie flat on its peaks, so the capture may be clipped"
        if enough and scaled and reach < highest(self.bits) // _FEW_CODES:
            yield f"its largest code is only {reach}; check capture.full_scale, which is in volts"
        elif enough and reach and min(peaks) >= 0:
            yield "no sample is negative; check bits.adc, and capture.offset_binary for unsigned codes"
        elif enough and reach and not self._any_bit & 1:
            yield "the lowest bit is always 0; for left-justified codes, set capture.shift"
