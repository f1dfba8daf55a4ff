"""The bench of teq_matrix. Each plan is made from the cases of one kind on every line."""

from collections.abc import Iterator, Sequence

import numpy as np

from fxmodel.files.golden.sets import GoldenCase
from fxmodel.hardware.blocks import TEQ_MATRIX
from fxmodel.hardware.design import Design
from hdl_tb.benches.plan import Plan, paced_checks, packed, rows
from hdl_tb.bus.stream import Field
from hdl_tb.drivers.block import BlockVectors, Table


def _plan(lines: Sequence[GoldenCase], design: Design) -> Plan | None:
    """None where the rows of a full matrix were given different inputs, as most corner cases are."""
    teq, count = design.teq, min(case.streams["teq_out"].size for case in lines)
    inputs = np.array([case.streams["teq_in"][: count * teq.inputs].reshape(count, -1) for case in lines])
    if teq.lines > 1 and (inputs != inputs[0]).any():
        return None
    words = inputs[0].T if teq.lines > 1 else inputs.transpose(2, 0, 1).reshape(-1, count)
    fields, columns = list[Field](), []
    for index, case in enumerate(lines):
        fields += [
            Field(f"line {index + 1}", "m_axis_tdata", index * teq.out.bits, teq.out.bits, True),
            Field(f"line {index + 1}'s overflow flag", "m_axis_tuser", index, 1, False),
        ]
        columns += [case.streams["teq_out"][:count], case.stream("teq_overflow")[:count]]
    stored = (enumerate(row.stored_coefficients) for row in design.teqs)
    writes = [(line << 8 | j, tap) for line, taps in enumerate(stored) for j, tap in taps]
    vectors = BlockVectors(
        latency=TEQ_MATRIX.latency(design),
        period=design.phases,
        in_bits=teq.in_bits,
        table=Table("coef_write", "coef_addr", "coef_data", writes, "coef_commit"),
        inputs=packed(*((word, teq.in_bits) for word in words)),
        fields=fields,
        outputs=rows(lines[0], *columns),
    )
    return Plan(TEQ_MATRIX, design, vectors, paced_checks(lines[0]))


def plans(designs: Sequence[tuple[GoldenCase, Design]]) -> Iterator[tuple[str, Plan | None]]:
    kinds: dict[tuple[str, int], dict[int, GoldenCase]] = {}
    for case, _ in designs:
        if case.place:
            kinds.setdefault((case.kind, case.place.of), {})[case.place.index] = case
    for (kind, count), by_index in kinds.items():
        if sorted(by_index) == list(range(count)):
            lines = [by_index[index] for index in range(count)]
            yield (
                kind,
                _plan(
                    lines,
                    Design(
                        tuple(case.teq for case in lines),
                        None,
                        designs[0][1].multipliers,
                        designs[0][1].compact,
                    ),
                ),
            )
