"""What the width of MERRY's register costs: the integer update beside its twin, on the same mismatches."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from fxmodel.arrays import Reals
from fxmodel.calibrate.merry_start import first_register, merry_settings
from fxmodel.design.problem import Problem
from fxmodel.errors import StartupError
from fxmodel.firmware.startup import ADAPT_SYMBOLS, acquire
from fxmodel.fixed.adc import Adc
from fxmodel.fixed.formats import Rounding
from fxmodel.fixed.merry import Merry
from fxmodel.fixed.mismatch import MismatchTaker
from fxmodel.fixed.twin import twin_merry
from fxmodel.line.model import Line
from fxmodel.line.traffic import Traffic
from fxmodel.scenario.profiles import Measure
from fxmodel.scenario.receiver_sections import Roundings
from fxmodel.scenario.specs import ReceiverSpec
from fxmodel.startup.training import Session
from fxmodel.study.losses import Loss
from fxmodel.study.meter import half_interval, loss_percent

_ROUNDS = 10


def _loss(found: Reals, ideal: Reals) -> Loss:
    """From the rates of each round, with a jackknife over the rounds."""
    error = half_interval(loss_percent(found.sum() - found, ideal.sum() - ideal))
    return Loss(float(loss_percent(found.sum(), ideal.sum())), error)


def register_losses(
    spec: ReceiverSpec, line: Line, seed: int, places: Sequence[tuple[int, str]]
) -> Iterator[tuple[float, float, float, int, float, float]]:
    """For each width and rounding mode: the rate, loss, error, excursions, capped loss and its error.

    The rate is the exact one of the register itself, as a mean over the ends of ten rounds with no guard.
    """
    teq = spec.teq.model_copy(update={"delay": "auto"})
    acquire((session := Session(replace(spec, teq=teq), [line], seed)).modem)
    delay, empty_teq, traffic = (
        max(session.delay, 0),
        session.design.teq,
        Traffic(line, seed, training=True, levels=2),
    )
    framing = line.link.framing(delay % line.period)
    adc, taker = Adc(session.adc), MismatchTaker(framing, teq.taps, teq.symmetric)
    rounds = [taker.process(adc.process(traffic.send(ADAPT_SYMBOLS)[1])) for _ in range(_ROUNDS)]
    problem = Problem(line, teq.model_copy(update={"delay": delay}))

    def rates(registers: list[Reals], measure: Measure) -> Reals:
        vs = np.array(registers[1:])[:, empty_teq.places] @ problem.basis
        return problem.judge.rates(vs, delay, measure)

    registers = [first_register(teq)]
    first = merry_settings(spec, registers[0], rounds[0], ADAPT_SYMBOLS)
    for u in rounds:
        registers.append(twin_merry(first, registers[-1], u.astype(np.float64))[0][-1])
    ideal, capped_ideal = rates(registers, "uncapped"), rates(registers, "capped")
    if not ideal.all():
        raise StartupError("poor", "even in floating point, MERRY leaves no tone that carries bits")
    for bits, mode in places:
        widths = spec.bits.model_copy(update={"merry_coef": bits})
        narrow = replace(spec, bits=widths, rounding=Roundings(merry_coef=Rounding(mode)))
        settings = merry_settings(narrow, registers[0], rounds[0], ADAPT_SYMBOLS)
        registers, excursions = registers[:1], 0
        for u in rounds:
            merry = Merry(settings, empty_teq, framing)
            words = merry.update(u).registers[-1]
            settings = replace(settings, start=tuple(words.tolist()))
            registers.append(words * 2.0 ** (1 - bits))
            excursions += merry.excursions
        found, capped = rates(registers, "uncapped"), rates(registers, "capped")
        yield float(found.mean()), *_loss(found, ideal), excursions, *_loss(capped, capped_ideal)
