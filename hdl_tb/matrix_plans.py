"""The plans of teq_matrix, each from the cases of one kind on every line."""

from collections.abc import Iterator, Sequence

import numpy as np

from fxmodel.files.golden.sets import GoldenCase
from hdl_tb import hardware
from hdl_tb.bus.stream import Field
from hdl_tb.plans import BLOCK_BENCH, Plan, paced_checks, packed, rows


def _plan(lines: Sequence[GoldenCase], multipliers: int | None) -> Plan | None:
    """None where the rows of a full matrix were given different inputs, as most corner cases are."""
    teq, count = lines[0].teq, min(case.streams["teq_out"].size for case in lines)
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
    stored = (enumerate(case.teq.stored_coefficients) for case in lines)
    vectors = {
        "latency": hardware.teq_latency(teq, multipliers),
        "phases": hardware.teq_phases(teq, multipliers),
        "in_bits": teq.in_bits,
        "strobe": ["coef_write", "coef_addr", "coef_data"],
        "writes": [(line << 8 | j, tap) for line, taps in enumerate(stored) for j, tap in taps],
        "commit": "coef_commit",
        "inputs": packed(*((word, teq.in_bits) for word in words)),
        "fields": fields,
        "outputs": rows(lines[0], *columns),
    }
    parameters = hardware.matrix_parameters([case.teq for case in lines], multipliers)
    return Plan("teq_matrix", BLOCK_BENCH, parameters, vectors, paced_checks(lines[0]))


def matrix_plans(cases: Sequence[GoldenCase], multipliers: int | None) -> Iterator[tuple[str, Plan | None]]:
    kinds: dict[tuple[str, int], dict[int, GoldenCase]] = {}
    for case in cases:
        if case.place:
            kinds.setdefault((case.kind, case.place.of), {})[case.place.index] = case
    for (kind, count), lines in kinds.items():
        if sorted(lines) == list(range(count)):
            yield kind, _plan([lines[index] for index in range(count)], multipliers)
