"""The bench of the FEQ."""

import numpy as np

from fxmodel.arrays import Ints
from fxmodel.files.golden.sets import GoldenCase
from fxmodel.fixed.settings import FEQ_SHIFT_BITS, FeqSettings
from fxmodel.hardware.blocks import FEQ
from fxmodel.hardware.design import Design
from hdl_tb.benches.plan import LAST, Plan, complex_fields, fft_flags, lasts, paced_checks, packed, rows
from hdl_tb.bus.stream import Field, StreamPorts
from hdl_tb.drivers.block import BlockVectors, Table


def equalised_fields(feq: FeqSettings) -> list[Field]:
    flags = [
        Field("FEQ overflow flag", "m_axis_tuser", 0, 1, False),
        Field("FFT overflow flag", "m_axis_tuser", 1, 1, False),
    ]
    return [*complex_fields(feq.out.bits), *flags, LAST]


def equalised_columns(case: GoldenCase, tones: int) -> list[Ints | None]:
    re, im = case.stream("feq_out_re"), case.stream("feq_out_im")
    return [re, im, case.streams.get("feq_overflow"), fft_flags(case, tones), lasts(re.size, tones)]


def plan(case: GoldenCase, design: Design) -> Plan:
    feq, re, im = design.whole.feq, case.stream("fft_out_re"), case.stream("fft_out_im")
    real, imag, shifts = np.array([feq.real, feq.imag, feq.shifts])
    flags = fft_flags(case, shifts.size)
    rows(case, re, im, flags)
    entries = packed((real, feq.coef_bits), (imag, feq.coef_bits), (shifts, FEQ_SHIFT_BITS))
    vectors = BlockVectors(
        latency=FEQ.latency(design),
        period=FEQ.period(design),
        table=Table("table_write", "table_addr", "table_data", list(enumerate(entries))),
        in_bits=feq.in_bits,
        ports=StreamPorts(["s_axis_tdata", "s_axis_tuser"]),
        inputs=packed((re, feq.in_bits), (im, feq.in_bits), (0 * re if flags is None else flags, 1)),
        fields=equalised_fields(feq),
        outputs=rows(case, *equalised_columns(case, shifts.size)),
    )
    return Plan(FEQ, design, vectors, paced_checks(case))
