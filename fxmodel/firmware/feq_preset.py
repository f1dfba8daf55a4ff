"""The FEQ from a channel estimate, in Python integers. docs/reference/arithmetic.md specifies it.

A symmetric TEQ is a delay of (taps - 1) / 2 times a real, signed amplitude. So each tone's phase is known
before the TEQ is, and one real division finishes it. Martin et al., section 6.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from fxmodel.arrays import Ints
from fxmodel.firmware.channel_estimate import ChannelEstimate
from fxmodel.fixed.formats import Node
from fxmodel.fixed.settings import FeqSettings, feq_fraction_bits, feq_shift_range
from fxmodel.fixed.twiddle import twiddles

UNIT_BITS = 24
"""1 is 2^UNIT_BITS in phases, cosines and the mantissas of real gains."""

# A tone that arrives at less than this many steps of the FFT's output is mostly rounding noise.
_FAINTEST_BITS = 1

Gain = tuple[int, int, int]
"""(real + j imag) * 2^exponent."""


@dataclass(frozen=True, eq=False)
class Preset:
    phases: Ints
    """[tones, 2], of magnitude 2^UNIT_BITS."""
    magnitudes: Ints
    """The channel's, times 2^exponent."""
    exponent: int


@dataclass(frozen=True, eq=False)
class RealGains:
    """mantissas * 2^exponents takes a turned tone from the FFT's codes to a point of 1; 0 is off."""

    mantissas: Ints
    exponents: Ints


def _turns(tones: int, half_samples: Sequence[int]) -> Ints:
    """[tones, delays, 2]: the response of each delay, given in half samples."""
    return twiddles(4 * tones, UNIT_BITS + 1)[np.outer(np.arange(tones), half_samples) % (4 * tones)]


def _nearest(numerator: int, denominator: int) -> int:
    """Halves go up."""
    return (2 * numerator + denominator) // (2 * denominator)


def preset_phases(channel: ChannelEstimate, taps: int, delay: int) -> Preset:
    phases, magnitudes = [], []
    turns = _turns(len(channel.values), [2 * delay - (taps - 1)])[:, 0]
    for (re, im), (cos, sin) in zip(channel.values.tolist(), turns.tolist(), strict=True):
        magnitudes.append(magnitude := math.isqrt(re * re + im * im))
        phases.append([_nearest(part, magnitude or 1) for part in (re * cos + im * sin, re * sin - im * cos)])
    return Preset(np.array(phases, np.int64), np.array(magnitudes, np.int64), channel.exponent)


def real_gains(preset: Preset, taps: Sequence[int], shift: int) -> RealGains:
    """`shift` is all that the TEQ and the FFT divide by. The sign is each tone's own."""
    cosines = _turns(preset.magnitudes.size, range(1 - len(taps), len(taps), 2))[..., 0]
    amplitudes = cosines.astype(object) @ np.array(taps, object) * preset.magnitudes.astype(object)
    exponent, gains = preset.exponent - UNIT_BITS - shift, []
    for arriving in amplitudes.tolist():
        length = abs(arriving).bit_length()
        live = arriving and length + exponent > _FAINTEST_BITS
        scale = length + UNIT_BITS - 1
        gains.append((_nearest(1 << scale, arriving), -scale - exponent) if live else (0, 0))
    return RealGains(*np.array(gains, np.int64).T)


def _table(gains: Iterable[Gain], coef_bits: int, in_bits: int, out: Node) -> FeqSettings:
    """For gains to a point of 1. A gain that is too large for any shift turns its tone off."""
    (least, most), entries = feq_shift_range(in_bits, coef_bits), []
    for re, im, exponent in gains:
        exponent += feq_fraction_bits(out.bits)
        drop = max(max(abs(re), abs(im)).bit_length() - (coef_bits - 1), -exponent - most)
        parts = [min(_nearest(part << 64, 1 << (drop + 64)), (1 << (coef_bits - 1)) - 1) for part in (re, im)]
        entries.append((*parts, -exponent - drop) if any(parts) and -exponent - drop >= least else (0, 0, 0))
    real, imag, shifts = zip(*entries, strict=True)
    return FeqSettings(real, imag, shifts, coef_bits, in_bits, out)


def preset_feq(preset: Preset, gains: RealGains, coef_bits: int, in_bits: int, out: Node) -> FeqSettings:
    columns = zip(preset.phases.tolist(), gains.mantissas.tolist(), gains.exponents.tolist(), strict=True)
    return _table(((re * g, im * g, e - UNIT_BITS) for (re, im), g, e in columns), coef_bits, in_bits, out)


def complex_feq(
    channel: ChannelEstimate,
    taps: Sequence[int],
    delay: int,
    shift: int,
    coef_bits: int,
    in_bits: int,
    out: Node,
) -> FeqSettings:
    """The ordinary FEQ, for any TEQ: a complex division on each tone."""
    turns = _turns(len(channel.values), [2 * (j - delay) for j in range(len(taps))])
    responses = np.array(taps, object) @ turns.astype(object)
    exponent, gains = channel.exponent - UNIT_BITS - shift, []
    for (a, b), (c, d) in zip(channel.values.tolist(), responses.tolist(), strict=True):
        re, im = a * c - b * d, a * d + b * c
        power = re * re + im * im
        scale = power.bit_length() + UNIT_BITS
        live = power and (power.bit_length() + 1) // 2 + exponent > _FAINTEST_BITS
        gains.append(
            ((re << scale) // power, (-im << scale) // power, -scale - exponent) if live else (0, 0, 0)
        )
    return _table(gains, coef_bits, in_bits, out)
