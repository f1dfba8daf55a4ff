"""The bench of the TEQ."""

import numpy as np

from fxmodel.files.golden.sets import GoldenCase
from fxmodel.fixed.teq import Teq
from fxmodel.hardware.blocks import TEQ
from fxmodel.hardware.design import Design
from hdl_tb.benches.plan import Plan, rows, transfers
from hdl_tb.bus.stream import Field, Word
from hdl_tb.drivers.block import PACED, Table
from hdl_tb.drivers.teq import Bank, TeqDriver, TeqVectors


def plan(case: GoldenCase, design: Design) -> Plan | None:
    if case.adapts:
        return None
    teq, flags = case.teq, case.streams.get("teq_overflow", np.zeros(0, np.int64)).tolist()
    outputs: list[Word] = [
        (y, flags[n] if n < len(flags) else None) for n, y in enumerate(case.streams["teq_out"].tolist())
    ]
    other = Teq(teq if design.constant else teq.with_stored([~w for w in reversed(teq.stored_coefficients)]))
    other_outputs = rows(case, other.process(case.streams["teq_in"]), other.flags.astype(int))
    vectors = TeqVectors(
        latency=TEQ.latency(design),
        period=design.phases,
        in_bits=teq.in_bits,
        inputs=transfers(case),
        table=Table("coef_write", "coef_addr", "coef_data", (), "coef_commit"),
        fields=[
            Field("", "m_axis_tdata", 0, teq.out.bits, True),
            Field("overflow flag", "m_axis_tuser", 0, 1, False),
        ],
        outputs=outputs,
        constant=design.constant,
        golden=Bank(teq.stored_coefficients, outputs),
        other=Bank(other.settings.stored_coefficients, other_outputs),
    )
    return Plan(TEQ, design, vectors, PACED if design.constant else (*PACED, "reload"), TeqDriver)
