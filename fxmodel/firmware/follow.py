"""The scaling and the FEQ for given TEQ coefficients, from ADC codes and the channel estimate alone."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fxmodel.arrays import Flags, Ints
from fxmodel.calibrate.levels import amplitude, scaled_fft, scaled_teq
from fxmodel.firmware.acquisition import Acquisition, constant
from fxmodel.firmware.feq_preset import complex_feq, preset_feq, preset_phases, real_gains
from fxmodel.firmware.gain_control import largest_rms
from fxmodel.fixed.fft import Fft
from fxmodel.fixed.formats import Node
from fxmodel.fixed.prefix import PrefixRemover
from fxmodel.fixed.settings import FftSettings, ReceiverSettings
from fxmodel.fixed.teq import Teq
from fxmodel.scenario.specs import ReceiverSpec

# The FFT that finds the levels halves at every stage, and is wide enough to lose nothing by it.
_SURVEY = Node(28)
_SURVEY_TWIDDLE_BITS = 16


def _stage_levels(symbols: Ints, in_bits: int) -> list[float]:
    """The unscaled RMS level of the strongest word at the FFT's input, and after each butterfly."""
    size, shift = symbols.shape[1], in_bits - _SURVEY.bits + 1
    schedule = (1,) * (size.bit_length() - 1)
    fft = Fft(FftSettings(size, in_bits, shift, schedule, _SURVEY_TWIDDLE_BITS, _SURVEY), trace=True)
    fft.process(symbols)
    stages = [words for name, words in fft.traces.items() if not name.startswith("rotation")]
    return [float(largest_rms(words)) * 2.0 ** (shift + stage) for stage, words in enumerate(stages)]


def follow(spec: ReceiverSpec, known: Acquisition, taps: Sequence[int], delay: int) -> ReceiverSettings:
    """Levels are short binary fractions, which a float holds exactly."""
    link, bits = spec.link, spec.bits
    period, headroom = link.period, float(constant(amplitude(spec.scaling.headroom_db)))
    sums = np.convolve(known.probe, np.array(taps, np.int64))[: known.probe.size]
    teq = scaled_teq(spec, taps, float(largest_rms(sums.reshape(-1, period))) * headroom)
    symbols = PrefixRemover(link.framing(delay % period)).process(Teq(teq).process(known.probe))
    fft = scaled_fft(spec, [level * headroom for level in _stage_levels(symbols[1:], bits.teq_out)])
    shift, words = teq.shift + fft.shift, (bits.feq_coef, bits.fft, spec.node("feq_out"))
    if teq.symmetric:
        preset = preset_phases(known.channel, len(taps), delay)
        feq = preset_feq(preset, real_gains(preset, taps, shift), *words)
    else:
        feq = complex_feq(known.channel, taps, delay, shift, *words)
    return ReceiverSettings(known.adc, teq, link.framing(delay), fft, feq)


def switched_off(settings: ReceiverSettings, off: Flags) -> ReceiverSettings:
    feq = settings.feq
    real, imag, shifts = np.where(off, 0, np.array([feq.real, feq.imag, feq.shifts])).tolist()
    return replace(settings, feq=replace(feq, real=real, imag=imag, shifts=shifts))
