"""The bench of `fxmodel_core`. One build runs every case, since their settings differ only in registers."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from fxmodel.files.golden.sets import STARTUP, GoldenCase
from fxmodel.files.hexfile import hex_header, hex_lines
from fxmodel.hardware import core_driver as regs
from fxmodel.hardware.blocks import CORE, core_update
from fxmodel.hardware.core_model import Core
from fxmodel.hardware.design import Design
from fxmodel.hardware.lockstep import Lockstep, Recording, script_bits
from fxmodel.hardware.script import Action, lines_of
from fxmodel.hardware.set_up import start_core
from hdl_tb.benches.core_script import play_at_random, read_everything
from hdl_tb.benches.feq import equalised_columns
from hdl_tb.benches.plan import LAST, Harness, Plan, rows, whole_symbols
from hdl_tb.bus.stream import Field
from hdl_tb.drivers.core import CoreDriver, CoreVectors, ReplayDriver
from hdl_tb.standalone.core_replay import BENCH, replay_header

_ALL_CHECKS = ("steady", "reset", "crossed", "overrun", "registers")


def _vectors(case: GoldenCase, design: Design, script: Sequence[tuple[Action, int, int]]) -> CoreVectors:
    settings, part = design.whole, -(-design.whole.feq.out.bits // 8) * 8
    first_feed = [action for action, _, _ in script].index(Action.FEED)
    return CoreVectors(
        latency=CORE.latency(design),
        period=CORE.period(design),
        spaced=True,
        in_bits=design.teq.in_bits,
        inputs=case.streams["teq_in"].tolist(),
        fields=[
            Field("real part", "m_axis_tdata", 0, part, True),
            Field("imaginary part", "m_axis_tdata", part, part, True),
            Field("FEQ overflow flag", "m_axis_tuser", 0, 1, False),
            Field("FFT overflow flag", "m_axis_tuser", 1, 1, False),
            LAST,
        ],
        outputs=rows(case, *equalised_columns(case, settings.fft.size // 2)),
        busy=core_update(design),
        before=script[:first_feed],
        after=script[first_feed:],
        words={
            "TEQ_COEF": design.terms,
            "MERRY_REGISTER": design.terms * bool(design.merry),
            "TONES": settings.fft.size,
            "SAMPLES": 2 * settings.fft.size,
        },
    )


def _golden_plan(case: GoldenCase, design: Design, checks: Sequence[str]) -> Plan:
    """The tones are the stored ones, and what the registers then hold is the model's."""
    assert case.receiver
    cores = Lockstep(Core(CORE.parameters(design)), recording=(recording := Recording()))
    start_core(regs.CoreDriver(cores), case.receiver)
    cores.feed(case.streams["teq_in"])
    read_everything(regs.CoreDriver(cores), design.terms * case.adapts)
    vectors = _vectors(case, design, lines_of(recording.streams()["script"].tolist()))
    last_input = whole_symbols(case.receiver, len(vectors.inputs)) - 1
    return Plan(
        CORE, design, replace(vectors, after=vectors.after[1:], last_input=last_input), checks, CoreDriver
    )


def _script_plan(design: Design) -> Plan:
    cores = Lockstep(Core(CORE.parameters(design)), recording=(recording := Recording()))
    play_at_random(cores, design, np.random.default_rng(0))
    case = GoldenCase("commits", design.teq, None, recording.streams())
    return Plan(
        CORE,
        design,
        _vectors(case, design, lines_of(case.streams["script"].tolist())),
        ["script"],
        CoreDriver,
    )


def _replay_plan(case: GoldenCase, design: Design) -> Plan:
    files = {
        name: hex_header(name, bits, True) + hex_lines(case.stream(name), bits)
        for name, bits in script_bits(design.whole).items()
    }
    header = replay_header(design, case.streams["script"].size, finish=False)
    return Plan(CORE, design, files, ["replay"], ReplayDriver, Harness(BENCH, header))


def plans(designs: Sequence[tuple[GoldenCase, Design]]) -> Iterator[tuple[str, Plan | None]]:
    adapting = next((design for case, design in designs if case.adapts and case.kind != STARTUP), None)
    fullest = min(
        (case for case, _ in designs), key=lambda case: (case.kind != "traffic", case.adapts), default=None
    )
    for case, own in designs:
        if case.kind == STARTUP:
            yield case.name, _replay_plan(case, replace(own, multipliers=own.multipliers or None))
        elif case.receiver and CORE.fits(own) and _registers_hold(case):
            design = adapting if adapting and not case.adapts and _same_core(adapting, own) else own
            yield case.name, _golden_plan(case, design, _ALL_CHECKS if case is fullest else ["crossed"])
            if case is fullest:
                yield f"{case.name}, commits", _script_plan(design)


def _registers_hold(case: GoldenCase) -> bool:
    """The core's counts are narrower than those of `receiver`."""
    assert case.receiver
    merry = case.receiver.merry
    counts = [case.receiver.prefix.delay, *([merry.gear_start, merry.gear_symbols] if merry else [])]
    return max(counts) <= regs.DELAY.mask


def _same_core(one: Design, other: Design) -> bool:
    """But for MERRY."""
    plain = [CORE.parameters(Design.of(replace(d.whole, merry=None), d.multipliers)) for d in (one, other)]
    return plain[0] == plain[1]
