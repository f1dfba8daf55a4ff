"""Where MERRY starts: its register, its step and the delays to try."""

import math

import numpy as np

from fxmodel.arrays import Ints, Reals
from fxmodel.firmware.merry import FLOOR_SHIFT, GEARS, LEAST_FLOOR, gear_schedule
from fxmodel.fixed.formats import highest
from fxmodel.fixed.settings import MerrySettings, teq_multipliers
from fxmodel.scenario.receiver_sections import Teq
from fxmodel.scenario.specs import ReceiverSpec

# Earliest first: a window that starts late cuts into the pulse, and the rate falls off a cliff.
_DELAY_STEPS = (-4, -2, 0, 1, 2, 3)


def blind_offsets(taps: int, prefix: int) -> tuple[int, ...]:
    """Delays less the channel's peak, around the one that puts a spike's peak a quarter into the window."""
    middle = (taps - 1) // 2 - prefix // 4 + 1
    return tuple(middle + step * max(prefix // 32, 1) for step in _DELAY_STEPS)


def first_register(teq: Teq, taps: Reals | None = None) -> Reals:
    """A spike, or these taps, at unit norm."""
    terms = teq_multipliers(teq.taps, teq.symmetric)
    start = np.eye(terms)[(teq.taps - 1) // 2] if taps is None else taps[:terms]
    return np.asarray(start / np.linalg.norm(start))


def register_words(register: Reals, bits: int) -> tuple[int, ...]:
    return tuple(np.minimum(np.rint(register * 2.0 ** (bits - 1)), highest(bits)).astype(np.int64).tolist())


def step_exponent(spec: ReceiverSpec) -> int:
    return math.frexp(spec.adapt.step)[1] - 1


def merry_settings(spec: ReceiverSpec, register: Reals, u: Ints, symbols: int) -> MerrySettings:
    """For a run like the firmware's. `u` is a sample of the mismatches, for their level."""
    bits, level = spec.bits.merry_coef, sum(value * value for value in u.reshape(-1).tolist()) // len(u)
    floor = max(level >> FLOOR_SHIFT, LEAST_FLOOR * register.size)
    words = register_words(register, bits)
    return MerrySettings(
        words, bits, spec.rounding.merry_coef, step_exponent(spec), floor, *gear_schedule(symbols), GEARS
    )
