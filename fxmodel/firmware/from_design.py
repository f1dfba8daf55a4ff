"""Receiver settings for a line that is known: gain control, integer taps, scaling and the FEQ."""

import math
from dataclasses import dataclass

import numpy as np

from fxmodel.arrays import Complexes, Ints, Reals
from fxmodel.design.designer import Design
from fxmodel.design.quantize import round_taps
from fxmodel.firmware.feq_table import feq_table
from fxmodel.firmware.levels import (
    Levels,
    amplitude,
    backoff_for_clipping,
    measure_levels,
    scaled_fft,
    scaled_teq,
)
from fxmodel.fixed.settings import (
    AdcSettings,
    PrefixSettings,
    ReceiverSettings,
    feq_fraction_bits,
)
from fxmodel.fixed.twin import Twin
from fxmodel.line.sinr import ToneForms, teq_forms
from fxmodel.line.traffic import CONSTELLATION_PEAK, Traffic
from fxmodel.scenario.schema import Scenario

_CALIBRATION_SYMBOLS = 256


@dataclass(frozen=True, eq=False)
class Setup:
    settings: ReceiverSettings
    tone_scale: Reals
    """For each used tone, the output for a unit point: 1, or less where noise would not fit the word."""


def reciprocal(values: Complexes) -> Complexes:
    return np.divide(1, values, out=np.zeros_like(values), where=np.abs(values) > 1e-150)


class Firmware:
    """Sets up any number of receivers for one design, from one stretch of calibration traffic."""

    def __init__(self, design: Design) -> None:
        self.design = design
        link = design.line.link
        self._framing = PrefixSettings(link.fft_size, link.prefix, design.delay)
        self._samples = Traffic(design.line, 0, training=True).send(_CALIBRATION_SYMBOLS)[1]
        self._rms = math.sqrt(np.mean(self._samples**2))
        self._known: dict[bytes, tuple[Levels, ToneForms]] = {}

    def twin(self) -> Twin:
        """The unquantised design with its ideal FEQ."""
        design = self.design
        signal = teq_forms(design.line, design.taps, design.delay).signal[:, 0]
        return Twin(design.taps, self._framing, self._on_all_tones(reciprocal(signal)))

    def set_up(self, scenario: Scenario) -> Setup:
        bits, scaling, size = scenario.bits, scenario.scaling, self._framing.size
        taps = round_taps(self.design.taps, bits.teq_coef)
        levels, forms = self._behind(taps)
        headroom = amplitude(scaling.headroom_db)

        if scaling.adc_backoff_db == "auto":
            line = self.design.line
            probability = scaling.adc_clip_probability or line.link.adc_clip_probability
            backoff = backoff_for_clipping(self._samples, line.period, probability)
        else:
            backoff = amplitude(scaling.adc_backoff_db)
        adc_rms = 2 ** (bits.adc - 1) / backoff
        adc = AdcSettings(adc_rms / self._rms, scenario.node("adc"))

        teq = scaled_teq(scenario, taps.tolist(), adc_rms * levels.teq_out * headroom)
        fft = scaled_fft(scenario, [adc_rms * level * headroom / 2**teq.shift for level in levels.fft_stages])

        # The FEQ undoes the quantised TEQ, as training on the real receiver would.
        wanted, unwanted = (np.sqrt(power) for power in forms.powers(np.ones(1)))
        one = 2.0 ** feq_fraction_bits(bits.feq_out)
        peak = CONSTELLATION_PEAK * wanted + headroom * unwanted / np.sqrt(2)
        tone_scale = np.minimum(1, 2 ** (bits.feq_out - 1) / one * wanted / peak)
        arriving = forms.signal[:, 0] * math.sqrt(size) * adc.gain / 2.0 ** (teq.shift + fft.shift)
        gains = tone_scale * reciprocal(arriving) * one
        feq = feq_table(self._on_all_tones(gains), bits.feq_coef, bits.fft, scenario.node("feq_out"))
        return Setup(ReceiverSettings(adc, teq, self._framing, fft, feq), tone_scale)

    def _behind(self, taps: Ints) -> tuple[Levels, ToneForms]:
        key = taps.tobytes()
        if key not in self._known:
            forms = teq_forms(self.design.line, taps.astype(np.float64), self.design.delay)
            self._known[key] = measure_levels(self._samples, taps, self._framing), forms
        return self._known[key]

    def _on_all_tones(self, used: Complexes) -> Complexes:
        table = np.zeros(self._framing.size // 2, np.complex128)
        table[self.design.line.tones] = used
        return table
