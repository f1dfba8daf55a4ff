"""Gain and analog-to-digital conversion."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fxmodel.arrays import Ints, Reals
from fxmodel.errors import InputError
from fxmodel.fixed.codes import check_shape
from fxmodel.fixed.lanes import Rule, fits, noted, rounded
from fxmodel.fixed.round_limit import limit, rounding_rule
from fxmodel.fixed.settings import AdcSettings
from fxmodel.jit import kernel

# Codes beyond these are clamped, in 32-bit lanes and in 64-bit ones.
_NARROW_BITS, _WIDE_BITS = 29, 53


@kernel
def _convert(samples: Reals, gain: float, rule: Rule, word: Any, rail: float, codes: Ints) -> int:
    seen = word(0)
    for i in range(samples.size):
        # NaN goes to the rail too. No rounding mode looks past a half bit and a sticky bit.
        scaled = samples[i] * gain
        doubled = 2.0 * (max(scaled, -rail) if scaled < rail else rail)
        whole = np.floor(doubled)
        code = rounded(word(2 * word(whole) + (doubled != whole)), rule)
        codes[i] = code
        seen = noted(seen, code)
    return int(seen)


class Adc:
    """The gain and the analog-to-digital converter.

        code = limit(round(gain * sample))

    Scaling: the product is one float64 multiplication, and full scale is 2^(bits-1) / gain.

    Overflow: a sample beyond full scale saturates or wraps, as `settings.out` says, and is counted.

    Args:
        settings: The gain and the output's word.

    Attributes:
        overflows: The number of samples that have overflowed so far.
    """

    def __init__(self, settings: AdcSettings) -> None:
        self.settings = settings
        self.overflows = 0

    def process(self, samples: ArrayLike) -> Ints:
        """Convert analog samples to codes.

        Args:
            samples: One row of n real numbers.

        Returns:
            The n codes, as an int64 array.

        Raises:
            InputError: The samples are complex, are not one row, or hold NaN or infinity.
        """
        if np.iscomplexobj(samples):
            raise InputError("the ADC's input must be real")
        analog = np.ascontiguousarray(samples, dtype=np.float64)
        check_shape("the ADC's input", analog, "samples")
        node, codes = self.settings.out, np.empty(analog.size, np.int64)
        convert = partial(_convert, analog, self.settings.gain, rounding_rule(node.rounding, 2))
        seen = convert(np.int32, 2.0 ** (_NARROW_BITS - 1), codes)
        if not fits(seen, _NARROW_BITS - 1):
            if not np.isfinite(analog).all():
                raise InputError("the ADC's input holds NaN or infinity")
            seen = convert(np.int64, 2.0 ** (_WIDE_BITS - 1), codes)
        if not fits(seen, node.bits):
            self.overflows += limit(codes, node)
        return codes
