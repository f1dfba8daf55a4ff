"""Golden cases for start-up: the FEQ's phase preset, and MERRY's coefficients symbol by symbol."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from fxmodel.arrays import Ints
from fxmodel.calibrate.merry_start import first_register, merry_settings
from fxmodel.errors import InputError, StartupError, warn
from fxmodel.fixed.adc import Adc
from fxmodel.fixed.formats import Rounding
from fxmodel.fixed.merry import Merry, filter_coefficients
from fxmodel.fixed.mismatch import MismatchTaker
from fxmodel.fixed.receiver import Receiver
from fxmodel.fixed.settings import MerrySettings, ReceiverSettings
from fxmodel.line.model import Line
from fxmodel.line.traffic import Traffic
from fxmodel.scenario.specs import ReceiverSpec
from fxmodel.vectors.cases import Case
from fxmodel.vectors.preset_case import estimate_of, preset_streams

# Enough for every gear, and for the first coefficients to reach the FFT.
_LEAST_MERRY_SYMBOLS = 8
_TIE_TRIES = 64


def _codes(line: Line, traffic: Traffic, settings: ReceiverSettings, symbols: int) -> Ints:
    delay = settings.prefix.delay
    samples = traffic.send(symbols + delay // line.period + 1)[1]
    return Adc(settings.adc).process(samples[: delay + symbols * line.period])


def four_qam(line: Line, seed: int) -> Traffic:
    return Traffic(line.require_plain("start-up from received samples"), seed, training=True, levels=2)


def _preset_case(line: Line, traffic: Traffic, settings: ReceiverSettings) -> Case:
    streams, feq = preset_streams(*estimate_of(line, traffic, settings), settings)
    traces = Receiver(replace(settings, feq=feq)).process(_codes(line, traffic, settings, 2))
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


def merry_case(
    spec: ReceiverSpec, line: Line, traffic: Traffic, settings: ReceiverSettings, symbols: int
) -> Case:
    teq, symbols = settings.teq, max(symbols, _LEAST_MERRY_SYMBOLS)
    codes = _codes(line, traffic, settings, symbols)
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
    spec: ReceiverSpec, line: Line, seed: int, settings: ReceiverSettings, symbols: int
) -> Iterator[Case]:
    """Those that the scenario allows: the preset needs a symmetric TEQ and a signal, and MERRY a prefix."""
    traffic = four_qam(line, seed)
    for name, make, applies in (
        ("preset", partial(_preset_case, line, traffic, settings), settings.teq.symmetric),
        ("merry", partial(merry_case, spec, line, traffic, settings, symbols), settings.prefix.prefix),
    ):
        try:
            if applies:
                yield make()
        except (InputError, StartupError) as error:
            warn(f"the golden set has no {name} case: {error}")
