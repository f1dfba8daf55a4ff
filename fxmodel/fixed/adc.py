"""Gain and analog-to-digital conversion."""

import numpy as np
from numpy.typing import ArrayLike

from fxmodel.arrays import Ints, Reals
from fxmodel.errors import InputError
from fxmodel.fixed.codes import check_shape
from fxmodel.fixed.lanes import Rule, fits, noted, rounded
from fxmodel.fixed.round_limit import limit, rounding_rule
from fxmodel.fixed.settings import AdcSettings
from fxmodel.jit import kernel

_RAIL = 2.0**52


@kernel
def _convert(samples: Reals, gain: float, rule: Rule, codes: Ints) -> int:
    seen = 0
    for i in range(samples.size):
        # A half bit and a sticky bit below it are all that any rounding mode looks at.
        doubled = 2.0 * min(max(samples[i] * gain, -_RAIL), _RAIL)
        whole = np.floor(doubled)
        code = rounded(2 * int(whole) + (doubled != whole), rule)
        codes[i] = code
        seen = noted(seen, code)
    return seen


class Adc:
    """code = limit(round(gain * sample)); the product is one float64 multiplication."""

    def __init__(self, settings: AdcSettings) -> None:
        self.settings = settings
        self.overflows = 0

    def process(self, samples: ArrayLike) -> Ints:
        """[n] real samples to [n] codes."""
        if np.iscomplexobj(samples):
            raise InputError("the ADC's input must be real")
        analog = np.ascontiguousarray(samples, dtype=np.float64)
        check_shape("the ADC's input", analog, "samples")
        if not np.isfinite(analog).all():
            raise InputError("the ADC's input holds NaN or infinity")
        node = self.settings.out
        codes = np.empty(analog.size, np.int64)
        if not fits(_convert(analog, self.settings.gain, rounding_rule(node.rounding, 2), codes), node.bits):
            self.overflows += limit(codes, node)
        return codes
