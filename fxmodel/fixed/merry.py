"""Blind adaptation of the TEQ: Martin's Algorithm 1, as docs/reference/arithmetic.md specifies it.

A symmetric TEQ gives Sym-MERRY, and a general one plain MERRY.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from fxmodel.arrays import Flags, Ints
from fxmodel.fixed.codes import Words, as_codes, check_shape
from fxmodel.fixed.formats import MAX_SUM_BITS, Node, Rounding
from fxmodel.fixed.lanes import rounded
from fxmodel.fixed.mismatch import MismatchTaker
from fxmodel.fixed.round_limit import round_limit, rounding_rule
from fxmodel.fixed.settings import MerrySettings, PrefixSettings, TeqSettings
from fxmodel.jit import kernel


@dataclass(frozen=True)
class Trajectory:
    """A row for each symbol."""

    errors: Ints
    excursions: Flags
    registers: Ints
    """After the symbol's update."""
    coefficients: Ints
    """The register at the TEQ's width."""
    first_samples: Ints
    """The first sample that meets these coefficients."""


@cache
def _rules(mode: Rounding) -> Ints:
    return np.array([rounding_rule(mode, shift) for shift in range(MAX_SUM_BITS)], np.int64)


@kernel
def _divided(value: int, shift: int, rules: Ints) -> int:
    if shift < 0:
        return value << -shift
    rule = rules[min(shift, len(rules) - 1)]
    return rounded(value, (rule[0], rule[1], rule[2], rule[3]))


@kernel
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
    """One update a symbol, from the TEQ's input alone."""

    def __init__(self, settings: MerrySettings, teq: TeqSettings, prefix: PrefixSettings) -> None:
        settings.check(teq, prefix)
        self.settings = settings
        self.frozen = False
        """While set, errors are still measured and the gears still count, but the register holds."""
        self.excursions = 0
        """Updates that took the squared norm above 5/4, which a stable step never does."""
        self._teq, self._prefix = teq, prefix
        self._taker = MismatchTaker(prefix, teq.taps, teq.symmetric)
        self._register, self._symbols = np.array(settings.start, np.int64), 0

    def process(self, codes: Words) -> Trajectory:
        """[n] ADC codes to the updates of the symbols that they complete."""
        x = as_codes("MERRY's input", codes, self._teq.in_bits)
        check_shape("MERRY's input", x, "samples")
        return self.update(self._taker.process(x))

    def update(self, u: Ints) -> Trajectory:
        """From what a `MismatchTaker` gives."""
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
            _rules(merry.rounding),
            self.frozen,
            out,
        )
        self._symbols += len(u)
        self.excursions += int(out[:, 1].sum())
        # A whole symbol later, so that hardware has time, and at a prefix, so that no FFT window is split.
        first_samples = prefix.delay + np.arange(first + 2, self._symbols + 2) * (prefix.size + prefix.prefix)
        coefficients = filter_coefficients(merry, out[:, 2:], self._teq.coef_bits)
        return Trajectory(out[:, 0], out[:, 1] > 0, out[:, 2:], coefficients, first_samples)
