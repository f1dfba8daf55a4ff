"""The two things that start-up asks of a receiver, in fixed point and in its floating-point twin."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fxmodel.arrays import Ints, Reals
from fxmodel.calibrate.from_design import reciprocal
from fxmodel.errors import StartupError
from fxmodel.firmware.acquisition import Acquisition, constant
from fxmodel.firmware.follow import follow, switched_off
from fxmodel.firmware.quality import FRACTION_BITS, Quality, judge_points
from fxmodel.fixed.adc import Adc
from fxmodel.fixed.formats import highest
from fxmodel.fixed.merry import Merry, filter_coefficients
from fxmodel.fixed.mismatch import MismatchTaker
from fxmodel.fixed.receiver import Receiver
from fxmodel.fixed.settings import MerrySettings, PrefixSettings, ReceiverSettings, TeqSettings
from fxmodel.fixed.twin import Twin, twin_merry
from fxmodel.line.noise import from_db
from fxmodel.scenario.specs import ReceiverSpec

_GEARS, _GEAR_SYMBOLS = 4, 16
# Without a floor, a symbol that happens to show little mismatch would take a huge step on noise.
_FLOOR_SHIFT = 7
# For each term. Where the mismatch is a few ADC steps, a full step can cancel the register exactly, for good.
_LEAST_FLOOR = 16


@dataclass(frozen=True, eq=False)
class Trial:
    """A frozen TEQ, and how well it did."""

    register: Reals
    """As fractions, which hold the integers exactly."""
    taps: Reals
    delay: int
    quality: Quality
    settings: ReceiverSettings | None
    """None for the twin."""


def merry_settings(spec: ReceiverSpec, register: Reals, u: Ints, symbols: int) -> MerrySettings:
    """For a run that ends in its lowest gear. `u` is a sample of the mismatches, for their level."""
    bits, level = spec.bits.merry_coef, sum(value * value for value in u.reshape(-1).tolist()) // len(u)
    words = np.minimum(np.rint(register * 2.0 ** (bits - 1)), highest(bits)).astype(np.int64)
    gear_symbols = max(min(_GEAR_SYMBOLS, symbols // (2 * _GEARS)), 1)
    return MerrySettings(
        tuple(words.tolist()),
        bits,
        spec.rounding.merry_coef,
        step_exponent=math.frexp(spec.adapt.step)[1] - 1,
        floor=max(level >> _FLOOR_SHIFT, _LEAST_FLOOR * register.size),
        gear_start=max(symbols - _GEARS * gear_symbols, 0),
        gear_symbols=gear_symbols,
        gears=_GEARS,
    )


class Modem(ABC):
    def __init__(self, spec: ReceiverSpec, known: Acquisition) -> None:
        self.spec, self.known, self.link = spec, known, spec.link
        bits, teq = spec.bits, spec.teq
        self.empty_teq = TeqSettings(
            (0,) * teq.taps, bits.teq_coef, bits.adc, 0, spec.node("teq_out"), teq.symmetric
        )

    def framing(self, delay: int) -> PrefixSettings:
        """Each call starts at a symbol, so whole symbols of delay make no difference."""
        return self.link.framing(delay % self.link.period)

    def taker(self, delay: int) -> MismatchTaker:
        return MismatchTaker(self.framing(delay), self.empty_teq.taps, self.empty_teq.symmetric)

    def merry(self, register: Reals, delay: int, samples: Reals) -> MerrySettings:
        symbols = samples.size // self.link.period
        return merry_settings(self.spec, register, self.taker(delay).process(self.known.probe), symbols)

    def quality(self, points: Ints) -> Quality:
        """The first symbols are left out, since the TEQ starts empty."""
        settling = 1 + self.empty_teq.taps // self.link.fft_size
        return judge_points(points[settling:], max(int(256 * constant(float(from_db(self.link.gap_db)))), 1))

    @abstractmethod
    def adapt(self, register: Reals, delay: int, samples: Reals) -> tuple[Reals, Reals]:
        """The register after each symbol, and each error in ADC steps."""

    @abstractmethod
    def try_out(self, register: Reals, delay: int, samples: Reals) -> Trial: ...


class FixedModem(Modem):
    def adapt(self, register: Reals, delay: int, samples: Reals) -> tuple[Reals, Reals]:
        settings = self.merry(register, delay, samples)
        merry = Merry(settings, self.empty_teq, self.framing(delay))
        trajectory = merry.process(Adc(self.known.adc).process(samples))
        if merry.excursions:
            cause = "lower adapt.step" if settings.step_exponent > 1 else "bits.merry_coef is too few"
            raise StartupError("diverged", f"MERRY's updates lengthen its coefficients; {cause}")
        point = 1 - settings.bits
        return np.ldexp(trajectory.registers, point), np.ldexp(
            trajectory.errors, point + settings.error_shift
        )

    def try_out(self, register: Reals, delay: int, samples: Reals) -> Trial:
        merry = self.merry(register, delay, samples)
        stored = filter_coefficients(merry, np.array(merry.start), self.empty_teq.coef_bits)
        taps = self.empty_teq.with_stored(stored.tolist()).coefficients
        return replace(self.try_taps(taps, delay, samples), register=register)

    def try_taps(self, taps: Sequence[int], delay: int, samples: Reals) -> Trial:
        """Integer taps as they are, which no register holds."""
        settings = follow(self.spec, self.known, taps, delay)
        codes = Receiver(replace(settings, prefix=self.framing(delay))).receive(samples).feq_out
        quality = self.quality(codes << FRACTION_BITS + 1 >> settings.feq.fraction_bits + 1)
        return Trial(
            np.zeros(0), np.array(taps, np.float64), delay, quality, switched_off(settings, quality.drowned)
        )


class TwinModem(Modem):
    """It shares the gain and the channel estimate, and rounds and clips nothing else."""

    def adapt(self, register: Reals, delay: int, samples: Reals) -> tuple[Reals, Reals]:
        u = self.taker(delay).process(samples * self.known.adc.gain)
        return twin_merry(self.merry(register, delay, samples), register, u)

    def try_out(self, register: Reals, delay: int, samples: Reals) -> Trial:
        taps, size = register[self.empty_teq.places], self.link.fft_size
        response = (
            np.exp(-2j * np.pi * np.outer(np.arange(size // 2), np.arange(taps.size) - delay) / size) @ taps
        )
        feq = reciprocal(self.known.channel.gains * response) * math.sqrt(size) * self.known.adc.gain
        tones = Twin(taps, self.framing(delay), feq).receive(samples)
        points = np.clip(np.stack([tones.real, tones.imag], axis=2), -4, 4) * 2.0**FRACTION_BITS
        return Trial(register, taps, delay, self.quality(points.astype(np.int64)), None)
