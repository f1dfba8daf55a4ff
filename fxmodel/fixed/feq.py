"""The frequency-domain equaliser: a complex mantissa and a shift for each tone."""

from typing import Any, overload

import numpy as np
from fxpmath.objects import Fxp
from numpy.typing import ArrayLike

from fxmodel.arrays import Flags, Ints, Lanes
from fxmodel.fixed.codes import Words, as_integers, check_shape, like, out_of_range
from fxmodel.fixed.lanes import fits, noted, rounded
from fxmodel.fixed.round_limit import limit, no_flags, overflowing, rounding_rules
from fxmodel.fixed.settings import FeqSettings
from fxmodel.jit import lean_kernel


@lean_kernel
def _equalise(tones: Ints, gains: Lanes, rules: Ints, out: Ints, seen: Ints) -> int:
    """Interleaved pairs. `seen` gets the OR of each one's magnitudes. Returns that of the input."""
    seen_in = 0
    word: Any = gains.dtype.type
    gain_re, gain_im = gains[0], gains[1]
    shift, offset, probe, mask = rules[0], rules[1], rules[2], rules[3]
    for symbol in range(len(tones)):
        y, z, seen_out = tones[symbol], out[symbol], 0
        for k in range(gain_re.size):
            rule = (shift[k], offset[k], probe[k], mask[k])
            y_re, y_im = word(y[2 * k]), word(y[2 * k + 1])
            z_re = rounded(y_re * gain_re[k] - y_im * gain_im[k], rule)
            z_im = rounded(y_re * gain_im[k] + y_im * gain_re[k], rule)
            z[2 * k], z[2 * k + 1] = z_re, z_im
            seen_in = noted(noted(seen_in, y[2 * k]), y[2 * k + 1])
            seen_out = noted(noted(seen_out, z_re), z_im)
        seen[symbol] = seen_out
    return seen_in


def table_of(feq: FeqSettings) -> Ints:
    """[3, tones]: the real parts, the imaginary parts and the shifts."""
    return np.fromiter(feq.real + feq.imag + feq.shifts, np.int64, 3 * len(feq.shifts)).reshape(3, -1)


class Feq:
    """The frequency-domain equaliser (FEQ), which undoes the line's gain and phase on each tone k.

        z[k] = limit(round(y[k] * (real[k] + j imag[k]) / 2^shifts[k]))

    Scaling: the complex product is exact, and each of its two parts is rounded once. The output has three
    bits above the binary point, so it spans -4 to 4 for a constellation of unit power.

    Overflow: each part saturates or wraps by itself, as `settings.out` says, and its tone is flagged.

    Args:
        settings: The mantissa and the shift of each tone, and the widths.

    Attributes:
        overflows: The number of real and imaginary parts that have overflowed so far.
        flags: For the last call, whether each tone overflowed, as [symbols, tones].
    """

    def __init__(self, settings: FeqSettings) -> None:
        self.settings = settings
        self.overflows = 0
        self.flags: Flags = np.zeros((0, len(settings.shifts)), np.bool_)
        # A negative shift is exact, so it can go into the mantissa.
        table = table_of(settings)
        gains, shifts = table[:2] << np.maximum(-table[2], 0), table[2]
        # Without AVX-512, only words of 32 bits multiply in one step.
        self._gains = gains.astype(np.int32) if np.abs(gains).max() < 1 << 31 else gains
        self._rules = rounding_rules(settings.out.rounding)[np.maximum(shifts, 0)].T.copy()

    @overload
    def process(self, tones: Fxp) -> Fxp: ...
    @overload
    def process(self, tones: ArrayLike) -> Ints: ...
    def process(self, tones: Words) -> Ints | Fxp:
        """Equalise whole symbols.

        Args:
            tones: Integer codes, or a signed `Fxp`, of `settings.in_bits` bits and of shape [symbols, tones,
                2], with the real and imaginary parts on the last axis.

        Returns:
            The equalised int64 codes, in the same shape. An `Fxp` gives an `Fxp` that spans -4 to 4.

        Raises:
            InputError: The shape is wrong, or the codes are not integers that fit the input's width.
        """
        feq = self.settings
        y = as_integers("the FEQ's input", tones, feq.in_bits)
        check_shape("the FEQ's input", y, "symbols", len(feq.shifts), 2)
        y, z = np.ascontiguousarray(y), np.empty(y.shape, np.int64)
        rows, seen = (len(y), 2 * len(feq.shifts)), np.empty(len(y), np.int64)
        seen_in = _equalise(y.reshape(rows), self._gains, self._rules, z.reshape(rows), seen)
        if not fits(seen_in, feq.in_bits):
            raise out_of_range("the FEQ's input", y, feq.in_bits)
        self.flags = no_flags(z.shape[:2])
        if (loud := np.flatnonzero(seen >> feq.out.bits - 1)).size:
            words, self.flags = z[loud], np.zeros(z.shape[:2], np.bool_)
            parts = overflowing(words, feq.out)
            self.flags[loud] = parts[..., 0] | parts[..., 1]
            self.overflows += limit(words, feq.out)
            z[loud] = words
        return like(tones, z, feq.out.bits, lambda _: feq.fraction_bits)
