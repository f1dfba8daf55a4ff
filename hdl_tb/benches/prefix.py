"""The bench of the prefix remover."""

from fxmodel.files.golden.sets import GoldenCase
from fxmodel.hardware.blocks import PREFIX
from fxmodel.hardware.design import Design
from hdl_tb.benches.plan import LAST, Plan, lasts, paced_checks, rows, whole_symbols
from hdl_tb.bus.stream import Field
from hdl_tb.drivers.block import BlockVectors


def plan(case: GoldenCase, design: Design) -> Plan:
    settings, inputs, outputs = design.whole, case.stream("teq_out"), case.stream("fft_in")
    vectors = BlockVectors(
        latency=PREFIX.latency(design),
        levels={"delay": settings.prefix.delay},
        in_bits=settings.teq.out.bits,
        inputs=inputs[: whole_symbols(settings, inputs.size)].tolist(),
        fields=[Field("", "m_axis_tdata", 0, settings.teq.out.bits, True), LAST],
        outputs=rows(case, outputs, lasts(outputs.size, settings.prefix.size)),
    )
    return Plan(PREFIX, design, vectors, paced_checks(case))
