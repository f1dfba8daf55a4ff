"""Golden cases for start-up: the FEQ's phase preset, and MERRY's coefficients symbol by symbol."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from fxmodel.arrays import Ints
from fxmodel.errors import InputError, StartupError, warn
from fxmodel.files.golden.sets import Streams
from fxmodel.firmware.channel_estimate import ESTIMATE_BITS, REVERB_SYMBOLS, ChannelEstimate, estimate_channel
from fxmodel.firmware.feq_preset import UNIT_BITS, preset_feq, preset_phases, real_gains
from fxmodel.firmware.modems import merry_settings
from fxmodel.firmware.startup import first_register
from fxmodel.fixed.adc import Adc
from fxmodel.fixed.formats import Rounding
from fxmodel.fixed.merry import Merry, filter_coefficients
from fxmodel.fixed.mismatch import MismatchTaker
from fxmodel.fixed.receiver import Receiver
from fxmodel.fixed.settings import FeqSettings, MerrySettings, ReceiverSettings
from fxmodel.line.far_end import FarEnd
from fxmodel.scenario.specs import ReceiverSpec
from fxmodel.vectors.cases import Case

_EXPONENT_BITS = 10
# Enough for every gear, and for the first coefficients to reach the FFT.
_LEAST_MERRY_SYMBOLS = 8
_TIE_TRIES = 64


def preset_streams(channel: ChannelEstimate, settings: ReceiverSettings) -> tuple[Streams, FeqSettings]:
    """Each step from a channel estimate to the FEQ's table."""
    teq, feq = settings.teq, settings.feq
    preset = preset_phases(channel, teq.taps, settings.prefix.delay)
    gains = real_gains(preset, teq.coefficients, teq.shift + settings.fft.shift)
    streams = {
        "channel_re": (channel.values[:, 0], ESTIMATE_BITS),
        "channel_im": (channel.values[:, 1], ESTIMATE_BITS),
        "channel_exponent": (np.array([channel.exponent]), _EXPONENT_BITS),
        "phase_re": (preset.phases[:, 0], UNIT_BITS + 2),
        "phase_im": (preset.phases[:, 1], UNIT_BITS + 2),
        "gain": (gains.mantissas, UNIT_BITS + 2),
        "gain_exponent": (gains.exponents, _EXPONENT_BITS),
    }
    return streams, preset_feq(preset, gains, feq.coef_bits, feq.in_bits, feq.out)


def _codes(far_end: FarEnd, settings: ReceiverSettings, symbols: int) -> Ints:
    period, delay = far_end.line.period, settings.prefix.delay
    return Adc(settings.adc).process(
        far_end.medley(symbols + delay // period + 1)[: delay + symbols * period]
    )


def _preset_case(spec: ReceiverSpec, far_end: FarEnd, settings: ReceiverSettings) -> Case:
    channel = estimate_channel(Adc(settings.adc).process(far_end.reverb(REVERB_SYMBOLS)), spec)
    streams, feq = preset_streams(channel, settings)
    traces = Receiver(replace(settings, feq=feq)).process(_codes(far_end, settings, 2))
    return Case("preset", "4-QAM through an FEQ made from a phase preset and real gains", traces, streams)


def _onto_a_tie(merry: MerrySettings, settings: ReceiverSettings, u: Ints) -> MerrySettings:
    """A start near the spike from which no other rounding mode gives the same words, if one is found.

    Ties are too rare to come by chance. From coarse words, every other first error is one.
    """

    def words(trial: MerrySettings) -> bytes:
        path = Merry(trial, settings.teq, settings.prefix).update(u[:_LEAST_MERRY_SYMBOLS])
        return path.errors.tobytes() + path.registers.tobytes()

    rng, coarse, spike = np.random.default_rng(0), 1 << max(merry.error_shift - 1, 0), np.array(merry.start)
    for _ in range(_TIE_TRIES):
        start = (
            np.where(spike, spike // coarse, rng.integers(-1, 2, spike.size)) * coarse * rng.choice([-1, 1])
        )
        trial = replace(merry, start=tuple(start.tolist()))
        if [words(replace(trial, rounding=mode)) for mode in Rounding].count(words(trial)) == 1:
            return trial
    return merry


def merry_case(spec: ReceiverSpec, far_end: FarEnd, settings: ReceiverSettings, symbols: int) -> Case:
    teq, symbols = settings.teq, max(symbols, _LEAST_MERRY_SYMBOLS)
    codes = _codes(far_end, settings, symbols)
    u = MismatchTaker(settings.prefix, teq.taps, teq.symmetric).process(codes)
    merry = _onto_a_tie(merry_settings(spec, first_register(spec.teq), u, symbols), settings, u)
    spike = teq.with_stored(filter_coefficients(merry, np.array(merry.start), teq.coef_bits).tolist())
    # Room for a gain of 2, which is a symmetric spike's.
    shift = min(max(teq.in_bits + teq.coef_bits - teq.out.bits, 0), teq.sum_bits - 1)
    adapting = replace(settings, teq=replace(spike, shift=shift), merry=merry)
    return Case(
        "merry", "the TEQ adapting from near a spike, through every gear", Receiver(adapting).process(codes)
    )


def startup_cases(
    spec: ReceiverSpec, far_end: FarEnd, settings: ReceiverSettings, symbols: int
) -> Iterator[Case]:
    """Those that the scenario allows: the preset needs a symmetric TEQ and a signal, and MERRY a prefix."""
    for name, make, applies in (
        ("preset", partial(_preset_case, spec, far_end, settings), settings.teq.symmetric),
        ("merry", partial(merry_case, spec, far_end, settings, symbols), settings.prefix.prefix),
    ):
        try:
            if applies:
                yield make()
        except (InputError, StartupError) as error:
            warn(f"the golden set has no {name} case: {error}")
