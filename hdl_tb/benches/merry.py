"""The bench of the MERRY engine."""

import numpy as np

from fxmodel.arrays import Ints
from fxmodel.files.golden.sets import GoldenCase
from fxmodel.fixed.merry import Merry
from fxmodel.hardware.blocks import MERRY
from fxmodel.hardware.design import Design
from hdl_tb.benches.plan import Plan, commit_samples, rows, whole_symbols
from hdl_tb.bus.stream import Field, Word
from hdl_tb.drivers.block import PACED, Table
from hdl_tb.drivers.merry import MerryDriver, MerryVectors

_LEVELS = ("step_exponent", "floor", "gear_start", "gear_symbols", "gears")


def plan(case: GoldenCase, design: Design) -> Plan:
    settings, merry, teq, terms = design.whole, design.merry, design.teq, design.terms
    assert merry
    delay, period = settings.prefix.delay, settings.prefix.size + settings.prefix.prefix
    inputs = case.streams["teq_in"][: whole_symbols(settings, case.streams["teq_in"].size)]

    def outputs(coefficients: Ints, registers: Ints, errors: Ints, flags: Ints | None) -> list[Word]:
        by_word = (None if part is None else np.repeat(part, terms) for part in (errors, flags))
        places = np.arange(registers.size) % terms
        return rows(case, coefficients.ravel(), registers.ravel(), *by_word, places)

    # The same input, with the second and the third symbol frozen.
    model, samples = Merry(merry, teq, settings.prefix), range(delay + period + 1, delay + 3 * period + 1)
    frozen = []
    for index, part in enumerate(np.split(inputs, [samples.start, samples.stop])):
        model.frozen = index == 1
        path = model.process(part)
        frozen += outputs(path.coefficients, path.registers, path.errors, path.excursions.astype(np.int64))
    coefficients, registers, errors = (case.stream(f"merry_{name}") for name in ("coef", "register", "error"))
    vectors = MerryVectors(
        latency=MERRY.latency(design),
        period=MERRY.period(design),
        spaced=True,
        levels={name: getattr(merry, name) for name in _LEVELS}
        | {"delay": delay, "freeze": 0, "peek_addr": 0},
        table=Table("load", "load_addr", "load_data", list(enumerate(merry.start))),
        in_bits=teq.in_bits,
        inputs=inputs.tolist(),
        fields=[
            Field("coefficient", "m_axis_tdata", 0, teq.coef_bits, True),
            Field("register", "m_axis_tdata", teq.coef_bits, merry.bits, True),
            Field("error", "m_axis_tuser", 0, 64, True),
            Field("excursion flag", "m_axis_tuser", 64, 1, False),
            Field("tdest", "m_axis_tdest", 0, 8, False),
        ],
        outputs=outputs(coefficients, registers, errors, case.streams.get("merry_overflow")),
        commits=commit_samples(settings, inputs.size),
        frozen_samples=samples,
        frozen_outputs=frozen,
    )
    return Plan(MERRY, design, vectors, (*PACED, "freeze"), MerryDriver)
