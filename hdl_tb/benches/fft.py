"""The bench of the FFT."""

from fxmodel.files.golden.sets import GoldenCase
from fxmodel.hardware.blocks import FFT
from fxmodel.hardware.design import Design
from hdl_tb.benches.plan import LAST, Plan, complex_fields, fft_flags, lasts, paced_checks, rows
from hdl_tb.bus.stream import Field
from hdl_tb.drivers.block import BlockVectors


def plan(case: GoldenCase, design: Design) -> Plan:
    fft, re, im = design.whole.fft, case.stream("fft_out_re"), case.stream("fft_out_im")
    vectors = BlockVectors(
        latency=FFT.latency(design),
        period=FFT.period(design),
        spaced=True,
        in_bits=fft.in_bits,
        inputs=case.stream("fft_in").tolist(),
        fields=[*complex_fields(fft.out.bits), Field("overflow flag", "m_axis_tuser", 0, 1, False), LAST],
        outputs=rows(case, re, im, fft_flags(case, fft.size // 2), lasts(re.size, fft.size // 2)),
    )
    return Plan(FFT, design, vectors, paced_checks(case))
