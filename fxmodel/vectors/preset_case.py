"""The golden case of the FEQ's phase preset: each step from a channel estimate to the FEQ's table."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from fxmodel.arrays import Ints
from fxmodel.errors import StartupError
from fxmodel.files.golden.sets import Streams
from fxmodel.firmware.arithmetic import Alu
from fxmodel.firmware.constants import UNIT_BITS
from fxmodel.firmware.feq_preset import preset_gains, preset_phases, real_gains, table_of
from fxmodel.fixed.adc import Adc
from fxmodel.fixed.fft import Fft
from fxmodel.fixed.formats import MAX_BITS
from fxmodel.fixed.settings import FeqSettings, FftSettings, ReceiverSettings
from fxmodel.fixed.twiddle import twiddles
from fxmodel.line.far_end import reverb_bits
from fxmodel.line.model import Line
from fxmodel.line.sinr import tone_gains
from fxmodel.line.traffic import Traffic

_SYMBOLS = 512
_EXPONENT_BITS = 10
_ROOT_HALF = Fraction(math.isqrt(1 << 79), 1 << 40)


def estimate_of(line: Line, traffic: Traffic, settings: ReceiverSettings) -> tuple[Ints, int]:
    """The case's input: the mean of REVERB symbols through the fixed-point FFT, and its exponent."""
    size, adc_bits, node = line.link.fft_size, settings.teq.in_bits, settings.fft.out
    x, y = (1 - 2 * reverb_bits(line.link)).reshape(-1, 2).T
    bins = np.zeros(line.tone_power.size, np.complex128)
    points = (x + 1j * y)[line.tones] / np.sqrt(2)
    bins[line.tones] = points * np.sqrt(line.tone_power[line.tones]) * tone_gains(line, line.response)
    samples = np.tile(np.fft.irfft(bins, norm="ortho"), _SYMBOLS) + traffic.noise(_SYMBOLS * size)
    # Halving at every stage, and a spare bit for the rotations, cannot overflow at any level.
    schedule = (1,) * (size.bit_length() - 1)
    fft = FftSettings(size, adc_bits, adc_bits - node.bits + 1, schedule, settings.fft.twiddle_bits, node)
    tones = Fft(fft).process(Adc(settings.adc).process(samples).reshape(-1, size))
    total = tones.sum(axis=0)
    scatter = np.abs(tones * _SYMBOLS - total).sum(axis=(0, 2)) // _SYMBOLS
    heard = np.isin(np.arange(len(total)), line.tones) & (2 * np.abs(total).sum(axis=1) > scatter)
    if not heard.any():
        raise StartupError("no-signal", "no tone of the REVERB signal stands out of the noise")
    turned = np.stack([total[:, 0] * x + total[:, 1] * y, total[:, 1] * x - total[:, 0] * y], axis=1)
    ratio = _ROOT_HALF / _SYMBOLS
    exact = ((turned * heard[:, None]).astype(object) * ratio.numerator << 64) // ratio.denominator
    drop = int(np.abs(exact).max()).bit_length() - (MAX_BITS - 2)
    return (exact >> drop).astype(np.int64), fft.shift + drop - 64


def preset_streams(channel: Ints, exponent: int, settings: ReceiverSettings) -> tuple[Streams, FeqSettings]:
    """By the firmware's own arithmetic."""
    teq, feq, alu = settings.teq, settings.feq, Alu()
    turns = twiddles(2 * settings.fft.size, UNIT_BITS + 1)
    phases, magnitudes = preset_phases(alu, turns, channel, teq.taps, settings.prefix.delay)
    gains = real_gains(alu, turns, magnitudes, exponent - teq.shift - settings.fft.shift, teq.coefficients)
    streams = {
        "channel_re": (channel[:, 0], MAX_BITS),
        "channel_im": (channel[:, 1], MAX_BITS),
        "channel_exponent": (np.array([exponent]), _EXPONENT_BITS),
        "phase_re": (phases[:, 0], UNIT_BITS + 2),
        "phase_im": (phases[:, 1], UNIT_BITS + 2),
        "gain": (gains.mantissas, UNIT_BITS + 2),
        "gain_exponent": (gains.exponents, _EXPONENT_BITS),
    }
    table = table_of(preset_gains(alu, phases, gains), feq.coef_bits, feq.in_bits, feq.out.bits)
    real, imag, shifts = table.T.tolist()
    return streams, replace(feq, real=real, imag=imag, shifts=shifts)
