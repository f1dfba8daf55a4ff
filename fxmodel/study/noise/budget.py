"""The noise budget: each node's error on each tone, with no simulation. See docs/guide/noise.md."""

import math
from dataclasses import astuple, dataclass
from functools import cache, cached_property, lru_cache
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from fxmodel.arrays import Complexes, Reals
from fxmodel.calibrate.from_design import Calibrator, Setup
from fxmodel.calibrate.tails import Tails, both_halves
from fxmodel.design.designer import Design
from fxmodel.fixed.feq import table_of
from fxmodel.fixed.fft_stages import rotates_after
from fxmodel.fixed.formats import MAX_SUM_BITS, Overflow, Rounding
from fxmodel.fixed.settings import PrefixSettings, ReceiverSettings
from fxmodel.line.loading import rate_bps, to_db
from fxmodel.line.sinr import filtered_responses
from fxmodel.scenario.profiles import Measure
from fxmodel.study.meter import loss_percent
from fxmodel.study.noise.fft_rounding import fft_error
from fxmodel.study.noise.rounding import ALL_BITS, RoundingError, rounding_error
from fxmodel.study.noise.twiddles import twiddle_error, with_ici

# Most clips are tiny and a few are large, so a run comes near their mean power only with this many.
_MANY_CLIPS = 30


@dataclass(frozen=True, eq=False)
class Budget:
    """Errors are powers on each used tone, for a constellation of unit power."""

    design: Design
    errors: dict[str, Reals]
    """By node, and "clipping" as a long-run mean. That of teq_coef is the change from the design's."""
    snr: Reals
    bias: Complexes
    """The mean error."""
    overflows: dict[str, float]
    """Expected in a symbol, by node."""

    def _loss_at(self, snr: Reals, measure: Measure) -> float:
        line = self.design.line
        return float(loss_percent(rate_bps(line, snr, measure), rate_bps(line, self.design.sinr, measure)))

    def _losses_alone(self, measure: Measure) -> dict[str, float]:
        sinr = self.design.sinr
        return {
            node: self._loss_at(sinr / (1 + sinr * error), measure) for node, error in self.errors.items()
        }

    @cached_property
    def loss_percent(self) -> float:
        return self._loss_at(self.snr, "uncapped")

    @cached_property
    def capped_loss_percent(self) -> float:
        return self._loss_at(self.snr, "capped")

    @property
    def steering_percent(self) -> float:
        """The loss by `link.measure`."""
        return self._loss_at(self.snr, self.design.line.link.measure)

    @cached_property
    def node_losses(self) -> dict[str, float]:
        """In percent, with that node's error alone."""
        return self._losses_alone("uncapped")

    @cached_property
    def capped_node_losses(self) -> dict[str, float]:
        return self._losses_alone("capped")

    @property
    def costliest(self) -> tuple[str, float]:
        """The node that loses most by `link.measure`, and its loss."""
        return max(self._losses_alone(self.design.line.link.measure).items(), key=lambda item: item[1])

    def to_dict(self) -> dict[str, Any]:
        return {
            "loss_percent": self.loss_percent,
            "capped_loss_percent": self.capped_loss_percent,
            "loss_by_node_percent": self.node_losses,
            "capped_loss_by_node_percent": self.capped_node_losses,
            "overflows_per_symbol": self.overflows,
            "tones": self.design.line.tones.tolist(),
            "snr_db": to_db(self.snr).tolist(),
            "error_db": {node: to_db(error).tolist() for node, error in self.errors.items()},
        }


class _Clipping(NamedTuple):
    overflows: float
    """Expected in a symbol."""
    harmful: float
    """Those inside the FFT's window."""
    power: Reals
    """In the unscaled DFT, for an input of RMS 1."""


Taps = tuple[int, ...]
_one_rounding = cache(rounding_error)


@cache
def _every_rounding(mode: Rounding) -> Reals:
    """The fields of its error, by the bits that are dropped."""
    return np.array(astuple(rounding_error(mode, np.arange(MAX_SUM_BITS))))


class NoiseModel:
    """Budgets for any receivers of one calibrator."""

    def __init__(self, calibrator: Calibrator) -> None:
        self._calibrator, self._line = calibrator, calibrator.design.line
        self._passed, self._twiddles = cache(self._passed_by), cache(self._twiddles_behind)
        # An optimiser changes one node at a time, so it asks again and again about the others.
        kept = lru_cache(1024)
        self._tail, self._adc_noise = kept(Tails.beyond), kept(self._rounding_at_adc)
        self._at_adc, self._at_teq = kept(self._clipping_at_adc), kept(self._clipping_at_teq)
        self._in_fft = kept(self._clipping_in_fft)

    def _passed_by(self, taps: Taps) -> tuple[Reals, Reals]:
        """Power gains to each tone from one sample of each input: inside the window, and across its ends."""
        filters = self._line.by_input(np.array(taps)).T
        phases = np.outer(np.arange(len(filters)), self._line.tones) / self._line.link.fft_size
        heads = np.cumsum(filters[..., None] * np.exp(-2j * np.pi * phases)[:, None], axis=0)
        return np.abs(heads[-1]) ** 2, np.abs(np.concatenate([heads[-1] - heads[-2::-1], heads[-2::-1]])) ** 2

    def _through_teq(self, taps: Taps, framing: PrefixSettings, by_phase: Reals) -> Reals:
        """The power in the unscaled DFT, from independent errors at the TEQ's inputs."""
        whole, ends = self._passed(taps)
        reach, start = len(ends) // 2, framing.delay + framing.prefix
        before, powers = np.arange(start - reach, start), by_phase.reshape(-1, self._line.inputs)
        inside = powers.take(np.arange(start, start + framing.size - reach), axis=0, mode="wrap").sum(axis=0)
        across = powers.take(np.append(before, before + framing.size), axis=0, mode="wrap")
        return np.asarray(inside @ whole + across.reshape(-1) @ ends.reshape(-1, whole.shape[1]))

    def _twiddles_behind(self, taps: Taps, delay: int, bits: int) -> tuple[Complexes, Reals, Reals]:
        filtered, tones = self._calibrator.behind(taps, delay), self._line.tones
        powers = filtered.levels.spectrum * self._calibrator.rms**2
        powers[tones] = np.sum(filtered.powers, axis=0)
        gain, leakage = twiddle_error(both_halves(powers), bits)
        response = filtered_responses(self._line, np.array(taps, np.float64)[:, None])[0]
        shared = with_ici(response, both_halves(self._line.tone_power), delay, self._line.link.prefix, bits)
        return gain[tones], leakage[tones], shared[tones]

    def _beyond(self, tails: Tails, gain: float, bits: int, overflow: Overflow) -> tuple[Reals, Reals]:
        """For a word whose top bit is this many above the ADC's lowest."""
        step = 1 / (gain * self._calibrator.rms)
        return self._tail(tails, step * 2.0 ** (bits - 1), overflow is Overflow.SATURATE)

    def _in_window(self, framing: PrefixSettings, by_phase: Reals) -> float:
        window = framing.delay + framing.prefix + np.arange(framing.size)
        return float(by_phase.reshape(self._line.period, -1).take(window, axis=0, mode="wrap").sum())

    def _rounding_at_adc(self, taps: Taps, framing: PrefixSettings, mode: Rounding) -> Reals:
        variance = _one_rounding(mode, ALL_BITS).variance
        return self._through_teq(taps, framing, np.full(self._line.inputs, variance))

    def _clipping_at_adc(
        self, taps: Taps, framing: PrefixSettings, gain: float, bits: int, overflow: Overflow
    ) -> _Clipping:
        counts, powers = self._beyond(self._calibrator.input_tails, gain, bits, overflow)
        return _Clipping(
            counts.sum(), self._in_window(framing, counts), self._through_teq(taps, framing, powers)
        )

    def _clipping_at_teq(
        self, taps: Taps, framing: PrefixSettings, gain: float, bits: int, overflow: Overflow
    ) -> _Clipping:
        at_teq = self._calibrator.behind(taps, framing.delay).tails[0]
        counts, powers = self._beyond(at_teq, gain, bits, overflow)
        return _Clipping(
            counts.sum(), self._in_window(framing, counts), np.full(1, self._in_window(framing, powers))
        )

    def _clipping_in_fft(
        self, taps: Taps, framing: PrefixSettings, gain: float, tops: tuple[int, ...], overflow: Overflow
    ) -> _Clipping:
        in_fft = self._calibrator.behind(taps, framing.delay).tails[1:]
        total, power = 0.0, np.zeros(self._line.tones.size)
        for stage, bits in enumerate(tops):
            counts, powers = self._beyond(in_fft[stage], gain, bits, overflow)
            points = 1 + (stage > 0 and rotates_after(framing.size, stage - 1))
            total += points * counts.sum()
            power += points * powers[self._line.tones % powers.size]
        return _Clipping(total, total, power)

    def _clipping(self, settings: ReceiverSettings) -> dict[str, _Clipping]:
        adc, teq, fft = settings.adc, settings.teq, settings.fft
        at = teq.coefficients, settings.prefix, adc.gain
        tops = tuple(accumulate(fft.schedule, initial=teq.shift + fft.in_shift + fft.out.bits))
        return {
            "adc": self._at_adc(*at, adc.out.bits, adc.out.overflow),
            "teq_out": self._at_teq(*at, teq.shift + teq.out.bits, teq.out.overflow),
            "fft": self._in_fft(*at, tops, fft.out.overflow),
        }

    def budget(self, setup: Setup, symbols: float = math.inf) -> Budget:
        """The SNR is for a run of that many symbols: it leaves out clipping too rare to show in it."""
        settings, calibrator, tones = setup.settings, self._calibrator, self._line.tones
        teq, fft, feq, size = settings.teq, settings.fft, settings.feq, settings.fft.size
        filtered = calibrator.behind(teq.coefficients, settings.prefix.delay)
        adc_rms = settings.adc.gain * calibrator.rms

        # What takes a step of each block's output, in the unscaled DFT, to the constellation.
        from_feq = 2.0**-feq.fraction_bits / np.maximum(setup.tone_scale, 1e-30)
        real, imag, shifts = table_of(feq)[:, tones]
        from_fft = from_feq * (real + 1j * imag) / 2.0**shifts
        from_teq = from_fft / 2.0**fft.shift
        from_adc = from_teq / 2.0**teq.shift
        from_line = from_adc * settings.adc.gain * math.sqrt(size)

        at_adc = _one_rounding(settings.adc.out.rounding, ALL_BITS)
        at_teq = _one_rounding(teq.out.rounding, teq.shift)
        in_fft = fft_error(fft.in_shift, fft.schedule, fft.out.rounding)
        at_feq = RoundingError(*_every_rounding(feq.out.rounding)[:, np.maximum(shifts, 0)])
        twiddle_gain, leakage, shared = self._twiddles(
            teq.coefficients, settings.prefix.delay, fft.twiddle_bits
        )
        clipping = self._clipping(settings)
        from_input = np.abs(from_adc * adc_rms) ** 2

        teq_gain, fft_gain = adc_rms / 2.0**teq.shift, np.zeros(tones.size)
        for pull, tails, shift in zip(
            in_fft.pulls, filtered.tails[1:], fft.in_shift + np.cumsum([0, *fft.schedule]), strict=True
        ):
            if pull.any():
                fft_gain += pull[tones] / (teq_gain / 2.0**shift * tails.rms[tones % tails.rms.size])
        gains = {
            "adc": at_adc.pull / adc_rms,
            "teq_out": at_teq.pull / (teq_gain * filtered.tails[1].rms),
            "fft": fft_gain,
            "twiddle": twiddle_gain,
            "feq_coef": from_line * filtered.forms.signal[:, 0] - 1,
            "feq_out": at_feq.pull * from_feq * math.sqrt(2),
        }
        biases = {"fft": in_fft.mean[tones] * from_fft, "feq_out": at_feq.mean * (1 + 1j) * from_feq}
        noises = {
            "adc": self._adc_noise(teq.coefficients, settings.prefix, settings.adc.out.rounding)
            * np.abs(from_adc) ** 2,
            "teq_coef": filtered.forms.disturbance[:, 0, 0] * np.abs(from_line) ** 2,
            "teq_out": size * at_teq.variance * np.abs(from_teq) ** 2,
            "fft": in_fft.variance[tones] * np.abs(from_fft) ** 2,
            "twiddle": leakage * np.abs(from_line) ** 2,
            "feq_coef": np.zeros(tones.size),
            "feq_out": 2 * at_feq.variance * from_feq**2,
        }

        # Gain errors add as amplitudes; so do biases, and leakage with ICI.
        # The SNR is the one that `Meter` would read.
        gain, bias = sum(gains.values()), biases["fft"] + biases["feq_out"]
        total = sum(noises.values()) + np.abs(gain) ** 2 + np.abs(bias) ** 2 + shared * np.abs(from_line) ** 2
        total += from_input * sum(c.power for c in clipping.values() if c.harmful >= _MANY_CLIPS / symbols)
        snr = np.clip(1 + np.real(gain), 0, 1) ** 2 / np.maximum(total, 1e-30)
        errors = {
            node: noise + np.abs(gains.get(node, 0)) ** 2 + np.abs(biases.get(node, 0)) ** 2
            for node, noise in noises.items()
        }
        wanted, unwanted = filtered.powers
        errors["teq_coef"] = unwanted / np.maximum(wanted, 1e-100) - 1 / np.maximum(
            calibrator.design.sinr, 1e-100
        )
        errors["clipping"] = from_input * sum(c.power for c in clipping.values())
        overflows = {node: float(c.overflows) for node, c in clipping.items()}
        return Budget(calibrator.design, errors, snr, bias, overflows)
