"""Receiver settings for a line that is known: gain control, integer taps, scaling and the FEQ."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fxmodel.arrays import Complexes, Reals
from fxmodel.calibrate.feq_table import feq_table
from fxmodel.calibrate.levels import (
    Levels,
    amplitude,
    measure_levels,
    rms_by_phase,
    scaled_fft,
    scaled_teq,
)
from fxmodel.calibrate.tails import Tails, fft_tails, gaussian_tails
from fxmodel.design.designer import Design
from fxmodel.design.matrix import design_binder
from fxmodel.design.search.quantize import Quantizer
from fxmodel.errors import warn
from fxmodel.fixed.settings import AdcSettings, ReceiverSettings, feq_fraction_bits
from fxmodel.fixed.twin import Twin
from fxmodel.line.binder import Binder
from fxmodel.line.sinr import ToneForms, teq_forms
from fxmodel.line.traffic import CONSTELLATION_PEAK, Traffic
from fxmodel.progress import Progress, silent
from fxmodel.scenario.receiver_sections import Teq
from fxmodel.scenario.specs import ReceiverSpec

_CALIBRATION_SYMBOLS = 256


@dataclass(frozen=True, eq=False)
class Setup:
    settings: ReceiverSettings
    tone_scale: Reals
    """For each used tone, the output for a unit point: 1, or less where noise would not fit the word."""


def reciprocal(values: Complexes) -> Complexes:
    return np.divide(1, values, out=np.zeros_like(values), where=np.abs(values) > 1e-150)


@dataclass(frozen=True, eq=False)
class Filtered:
    """What is known of the signal behind one integer TEQ. Levels and tails are for an input of RMS 1."""

    levels: Levels
    forms: ToneForms
    tails: list[Tails]
    """At the TEQ's output, at the FFT's input, and after each butterfly."""

    @cached_property
    def powers(self) -> tuple[Reals, Reals]:
        """On each used tone, what is wanted and what is not."""
        return self.forms.powers(np.ones(1))

    def peaks(self, headroom: float, probability: float | None) -> list[float]:
        """The level that each of those words must hold: by its chance of overflow, or else by headroom."""
        if probability:
            return [tails.limit_for(probability) for tails in self.tails]
        return [headroom * level for level in (self.levels.by_phase.max(), *self.levels.fft_stages)]


class Calibrator:
    """Sets up any number of receivers for one design, from one stretch of calibration traffic.

    It knows the channel and works in floating point, which a modem's firmware cannot.
    """

    def __init__(self, design: Design) -> None:
        self.design, self.quantizer = design, Quantizer(design)
        self._samples = Traffic(design.line, 0, training=True).send(_CALIBRATION_SYMBOLS)[1]
        self.rms = math.sqrt(np.mean(self._samples**2))
        self.input_tails = gaussian_tails(
            rms_by_phase(self._samples, design.line.period * design.line.inputs) / self.rms
        )
        # Not a cached method, whose cycle would keep every design of a grid in memory.
        self._filtered: dict[tuple[tuple[int, ...], int], Filtered] = {}

    def twin(self) -> Twin:
        """The unquantised design with its ideal FEQ."""
        design = self.design
        signal = teq_forms(design.line, design.taps, design.delay).signal[:, 0]
        return Twin(
            design.taps,
            design.line.link.framing(design.delay),
            self._on_all_tones(reciprocal(signal)),
            design.line.inputs,
        )

    def set_up(self, spec: ReceiverSpec) -> Setup:
        bits, scaling, link = spec.bits, spec.scaling, self.design.line.link
        found = self.quantizer.quantize(bits.teq_coef, spec.teq)
        filtered, headroom = self.behind(found.taps, found.delay), amplitude(scaling.headroom_db)
        if scaling.adc_backoff_db == "auto":
            share = scaling.adc_clip_probability or link.adc_clip_probability
            backoff = self.input_tails.limit_for(share * self.input_tails.words.size)
        else:
            backoff = amplitude(scaling.adc_backoff_db)
        adc_rms = 2 ** (bits.adc - 1) / backoff
        adc = AdcSettings(adc_rms / self.rms, spec.node("adc"))
        teq_peak, *fft_peaks = filtered.peaks(headroom, scaling.overflow_probability)
        teq = scaled_teq(spec, found.taps, adc_rms * teq_peak, self.design.line.lines)
        fft = scaled_fft(spec, [adc_rms * peak / 2**teq.shift for peak in fft_peaks])

        # The FEQ undoes the quantised TEQ, as training on the real receiver would.
        wanted, unwanted = (np.sqrt(power) for power in filtered.powers)
        one = 2.0 ** feq_fraction_bits(bits.feq_out)
        peak = CONSTELLATION_PEAK * wanted + headroom * unwanted / np.sqrt(2)
        tone_scale = np.minimum(1, 2 ** (bits.feq_out - 1) / one * wanted / np.maximum(peak, 1e-300))
        to_codes = math.sqrt(link.fft_size) * adc.gain / 2.0 ** (teq.shift + fft.shift)
        gains = tone_scale * reciprocal(filtered.forms.signal[:, 0] * to_codes) * one
        feq = feq_table(self._on_all_tones(gains), bits.feq_coef, bits.fft, spec.node("feq_out"))
        return Setup(ReceiverSettings(adc, teq, link.framing(found.delay), fft, feq), tone_scale)

    def behind(self, taps: tuple[int, ...], delay: int) -> Filtered:
        if (taps, delay) not in self._filtered:
            self._filtered[taps, delay] = self._filter(taps, delay)
        return self._filtered[taps, delay]

    def _filter(self, taps: tuple[int, ...], delay: int) -> Filtered:
        line = self.design.line
        forms = teq_forms(line, np.array(taps, np.float64), delay)
        levels = measure_levels(self._samples, np.array(taps), line.link.framing(delay), line.inputs)
        wanted, unwanted = np.zeros(levels.spectrum.size), levels.spectrum.copy()
        wanted[line.tones], unwanted[line.tones] = np.array(forms.powers(np.ones(1))) / self.rms**2
        return Filtered(levels, forms, [gaussian_tails(levels.by_phase), *fft_tails(wanted, unwanted)])

    def _on_all_tones(self, used: Complexes) -> Complexes:
        table = np.zeros(self.design.line.link.fft_size // 2, np.complex128)
        table[self.design.line.tones] = used
        return table


def calibrators_for(binder: Binder, teq: Teq, progress: Progress = silent) -> list[Calibrator]:
    """Designs each line's TEQ, and gives a calibrator for each."""
    if binder.links[0].vectoring and len(binder) > 1:
        warn("the bit-true receiver has no crosstalk canceller, so its rates are those with no vectoring")
    return [Calibrator(design) for design in design_binder(binder, teq, progress).lines]
