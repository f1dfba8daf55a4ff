"""Blind adaptation of the TEQ: Martin's Algorithm 1, as docs/reference/arithmetic.md specifies it.

A symmetric TEQ gives Sym-MERRY, and a general one plain MERRY.
"""

from dataclasses import dataclass

import numpy as np

from fxmodel.arrays import Flags, Ints
from fxmodel.fixed.codes import Words, as_integers, check_shape, out_of_range
from fxmodel.fixed.formats import Node
from fxmodel.fixed.lanes import fits, noted, rounded
from fxmodel.fixed.mismatch import MismatchTaker
from fxmodel.fixed.round_limit import round_limit, rounding_rules
from fxmodel.fixed.settings import MerrySettings, PrefixSettings, TeqSettings
from fxmodel.jit import inlined, lean_kernel


@dataclass(frozen=True)
class Trajectory:
    """What MERRY did. Each array has a row for each symbol.

    Attributes:
        errors: The error e, as an integer.
        excursions: Whether the update took the register's squared norm above 5/4.
        registers: The register's words after the update.
        coefficients: Those words at the width of the TEQ's coefficients.
        first_samples: The index of the first sample that is filtered with these coefficients.
    """

    errors: Ints
    excursions: Flags
    registers: Ints
    coefficients: Ints
    first_samples: Ints


@lean_kernel
def _magnitudes(codes: Ints) -> int:
    seen = 0
    for n in range(codes.size):
        seen = noted(seen, codes[n])
    return seen


@inlined
def _divided(value: int, shift: int, rules: Ints) -> int:
    if shift < 0:
        return value << -shift
    rule = rules[min(shift, len(rules) - 1)]
    return rounded(value, (rule[0], rule[1], rule[2], rule[3]))


@lean_kernel
def _adapt(
    u: Ints,
    v: Ints,
    bits: int,
    error_shift: int,
    steps: Ints,
    floor: int,
    rules: Ints,
    frozen: bool,
    out: Ints,
) -> None:
    """Each row of `out` gets the error, whether there was an excursion, and the register."""
    one = 1 << (bits - 1)
    for s in range(len(u)):
        total, level, level_bits = 0, floor, 0
        for j in range(v.size):
            total += v[j] * u[s, j]
            level += u[s, j] * u[s, j]
        error = _divided(total, error_shift, rules)
        if not frozen:
            while level >> level_bits:
                level_bits += 1
            norm = 0
            for j in range(v.size):
                change = _divided(error * u[s, j], level_bits - steps[s] - error_shift, rules)
                v[j] = min(max(v[j] - change, -one), one - 1)
                norm += v[j] * v[j]
            out[s, 1] = norm > one * one + (one * one >> 2)
            shortfall = min(max(_divided(one * one - norm, bits - 1, rules), -one), one - 1)
            for j in range(v.size):
                v[j] = min(max(v[j] + _divided(v[j] * shortfall, bits, rules), -one), one - 1)
        out[s, 0] = error
        for j in range(v.size):
            out[s, j + 2] = v[j]


def gears_of(settings: MerrySettings, first: int, count: int) -> Ints:
    """How often the step has halved at each of these symbols."""
    since = np.arange(first, first + count) - settings.gear_start
    return np.asarray(np.clip(since // settings.gear_symbols + 1, 0, settings.gears))


def filter_coefficients(settings: MerrySettings, registers: Ints, coef_bits: int) -> Ints:
    spare = settings.bits - coef_bits
    return round_limit(registers << max(-spare, 0), max(spare, 0), Node(coef_bits, settings.rounding))[0]


class Merry:
    """Adapts the TEQ blindly, once a symbol, so that the cyclic prefix again matches the symbol's end.

    With x the TEQ's input, p the index of a prefix's last sample, N the symbol's size and v the register,

        u[j] = x[p - j] - x[p + N - j]
        e    = sum(v[j] * u[j])
        v    = v - mu * e * u
        v    = v + v * (1 - |v|^2) / 2

    For a symmetric TEQ, the two u that share a coefficient are added. The last line pulls v toward unit norm
    without a division. docs/reference/arithmetic.md gives every rounding.

    Scaling: v holds fractions in [-1, 1). The step mu is a power of two in inverse proportion to
    |u|^2 + floor, so a loud signal and a quiet one adapt at much the same speed.

    Overflow: the sums are exact, and the register always saturates.

    Args:
        settings: The register's first value and width, and the step.
        teq: The settings of the TEQ that is adapted. Its coefficients are not used.
        prefix: The symbol timing.

    Attributes:
        frozen: Set it to hold the register. Errors are still measured, and the step still halves on time.
        excursions: The number of updates so far that took |v|^2 above 5/4, which a stable step never does.

    Raises:
        InputError: The settings do not suit the TEQ or the timing, as `MerrySettings.check` finds.
    """

    def __init__(self, settings: MerrySettings, teq: TeqSettings, prefix: PrefixSettings) -> None:
        settings.check(teq, prefix)
        self.settings = settings
        self.frozen = False
        self.excursions = 0
        self._teq, self._prefix = teq, prefix
        self._taker = MismatchTaker(prefix, teq.taps, teq.symmetric)
        self._register, self._symbols = np.array(settings.start, np.int64), 0

    def process(self, codes: Words) -> Trajectory:
        """Take the next samples, and update the register for each symbol that they complete.

        Args:
            codes: One row of the TEQ's input, as integer codes or a signed `Fxp`.

        Returns:
            A `Trajectory`, with a row for each of those symbols.

        Raises:
            InputError: The codes are not one row of integers that fit the TEQ's input width.
        """
        x = as_integers("MERRY's input", codes, self._teq.in_bits)
        check_shape("MERRY's input", x, "samples")
        if not fits(_magnitudes(x), self._teq.in_bits):
            raise out_of_range("MERRY's input", x, self._teq.in_bits)
        return self.update(self._taker.process(x))

    def update(self, u: Ints) -> Trajectory:
        """Update the register from differences u that are already taken, as `process` takes them.

        Args:
            u: An int64 array of shape [symbols, stored coefficients]. It is not checked.

        Returns:
            A `Trajectory`, with a row for each symbol.
        """
        merry, first, prefix = self.settings, self._symbols, self._prefix
        steps = merry.step_exponent - gears_of(merry, first, len(u))
        out = np.zeros((len(u), 2 + u.shape[1]), np.int64)
        _adapt(
            u,
            self._register,
            merry.bits,
            merry.error_shift,
            steps,
            merry.floor,
            rounding_rules(merry.rounding),
            self.frozen,
            out,
        )
        self._symbols += len(u)
        self.excursions += int(out[:, 1].sum())
        # A whole symbol later, so that hardware has time, and at a prefix, so that no FFT window is split.
        first_samples = prefix.delay + np.arange(first + 2, self._symbols + 2) * (prefix.size + prefix.prefix)
        coefficients = filter_coefficients(merry, out[:, 2:], self._teq.coef_bits)
        return Trajectory(out[:, 0], out[:, 1] > 0, out[:, 2:], coefficients, first_samples)
