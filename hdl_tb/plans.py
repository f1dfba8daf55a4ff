"""From a golden case to what one block's bench needs: parameters, vectors and checks."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fxmodel.arrays import Ints
from fxmodel.errors import InputError
from fxmodel.files.golden.sets import GoldenCase
from fxmodel.fixed.merry import Merry
from fxmodel.fixed.settings import FEQ_SHIFT_BITS, ReceiverSettings
from fxmodel.fixed.teq import Teq
from hdl_tb import hardware
from hdl_tb.bus.stream import Field
from hdl_tb.drivers.teq import CHECKS as TEQ_CHECKS

PACED = ("steady", "idle", "back-pressure", "bursts", "reset", "crossed")
BLOCK_BENCH = "hdl_tb.drivers.block"


@dataclass(frozen=True)
class Plan:
    top: str
    bench: str
    parameters: hardware.Parameters
    vectors: dict[str, Any]
    checks: Sequence[str]
    arrays: dict[str, Ints] = field(default_factory=dict)
    """Vectors that are too long for JSON."""


Planner = Callable[[GoldenCase, int | None], Plan | None]
"""Takes the most multipliers that the TEQ may have. None where the case has nothing for the block."""


def paced_checks(case: GoldenCase) -> tuple[str, ...]:
    """A corner case meets the stresses all at once, and not one at a time too."""
    corner = case.kind in ("impulse", "full_scale", "most_negative", "ties", "preset")
    return ("steady", "crossed") if corner else PACED


def rows(case: GoldenCase, *columns: Ints | None) -> list[list[int | None]]:
    """Expected outputs. A column of None is a flag that the case does not store."""
    sizes = {column.size for column in columns if column is not None}
    if len(sizes) > 1:
        raise InputError(f"case {case.name}: streams of one block boundary differ in length")
    (size,) = sizes
    return [
        list(row) for row in zip(*([None] * size if c is None else c.tolist() for c in columns), strict=True)
    ]


def packed(*parts: tuple[Ints, int]) -> list[int]:
    """Words of (values, bits) parts, the first lowest."""
    words, lsb = np.zeros(parts[0][0].size, object), 0
    for values, bits in parts:
        words, lsb = words | (values & (1 << bits) - 1).astype(object) << lsb, lsb + bits
    return list(words.tolist())


def transfers(case: GoldenCase) -> list[int]:
    """The TEQ's input, a word for each output."""
    codes, teq = case.streams["teq_in"], case.teq
    if codes.size % teq.inputs:
        raise InputError(f"case {case.name}: teq_in does not hold whole sets of {teq.inputs} samples")
    return packed(*((codes[index :: teq.inputs], teq.in_bits) for index in range(teq.inputs)))


def complex_fields(bits: int) -> list[Field]:
    return [
        Field("real part", "m_axis_tdata", 0, bits, True),
        Field("imaginary part", "m_axis_tdata", bits, bits, True),
    ]


_LAST = Field("tlast", "m_axis_tlast", 0, 1, False)


def _lasts(count: int, period: int) -> Ints:
    return np.asarray(np.arange(count) % period == period - 1, np.int64)


def _fft_flags(case: GoldenCase, tones: int) -> Ints | None:
    flags = case.streams.get("fft_overflow")
    return None if flags is None else np.repeat(flags, tones)


def equalised_fields(settings: ReceiverSettings) -> list[Field]:
    flags = [
        Field("FEQ overflow flag", "m_axis_tuser", 0, 1, False),
        Field("FFT overflow flag", "m_axis_tuser", 1, 1, False),
    ]
    return [*complex_fields(settings.feq.out.bits), *flags, _LAST]


def equalised_columns(case: GoldenCase, tones: int) -> list[Ints | None]:
    re, im = case.stream("feq_out_re"), case.stream("feq_out_im")
    return [re, im, case.streams.get("feq_overflow"), _fft_flags(case, tones), _lasts(re.size, tones)]


def whole_symbols(settings: ReceiverSettings, samples: int) -> int:
    """The samples up to the end of the last whole symbol."""
    framing = settings.prefix
    if framing.delay >> 24:
        raise InputError(f"the RTL takes a delay of up to 24 bits, not {framing.delay}")
    return samples - (samples - framing.delay) % (framing.size + framing.prefix)


def teq_plan(case: GoldenCase, multipliers: int | None) -> Plan | None:
    if case.adapts:
        return None
    teq, inputs, constant = case.teq, case.streams["teq_in"], multipliers == 0
    # A second set of coefficients, different in every tap, to switch to and from in mid-stream.
    other = Teq(teq if constant else teq.with_stored([~tap for tap in reversed(teq.stored_coefficients)]))
    other_outputs = other.process(inputs)
    vectors = {
        "latency": hardware.teq_latency(teq, multipliers),
        "phases": hardware.teq_phases(teq, multipliers),
        "constant": constant,
        "in_bits": teq.in_bits,
        "inputs": transfers(case),
        "golden": {
            "coefficients": teq.stored_coefficients,
            "outputs": case.streams["teq_out"].tolist(),
            "flags": case.streams.get("teq_overflow", np.zeros(0)).tolist(),
        },
        "other": {
            "coefficients": other.settings.stored_coefficients,
            "outputs": other_outputs.tolist(),
            "flags": other.flags.astype(int).tolist(),
        },
    }
    checks = PACED if constant else tuple(TEQ_CHECKS)
    return Plan("teq", "hdl_tb.drivers.teq", hardware.teq_parameters(teq, multipliers), vectors, checks)


def prefix_plan(case: GoldenCase, _: int | None) -> Plan | None:
    if not (settings := case.receiver):
        return None
    inputs, outputs = case.stream("teq_out"), case.stream("fft_in")
    vectors = {
        "latency": hardware.PREFIX_LATENCY,
        "levels": {"delay": settings.prefix.delay},
        "in_bits": settings.teq.out.bits,
        "inputs": inputs[: whole_symbols(settings, inputs.size)].tolist(),
        "fields": [Field("", "m_axis_tdata", 0, settings.teq.out.bits, True), _LAST],
        "outputs": rows(case, outputs, _lasts(outputs.size, settings.prefix.size)),
    }
    return Plan("prefix", BLOCK_BENCH, hardware.prefix_parameters(settings), vectors, paced_checks(case))


def fft_plan(case: GoldenCase, _: int | None) -> Plan | None:
    if not case.receiver:
        return None
    fft, re = case.receiver.fft, case.stream("fft_out_re")
    tones = fft.size // 2
    vectors = {
        "latency": hardware.fft_latency(fft),
        "in_bits": fft.in_bits,
        "inputs": case.stream("fft_in").tolist(),
        "fields": [*complex_fields(fft.out.bits), Field("overflow flag", "m_axis_tuser", 0, 1, False), _LAST],
        "outputs": rows(case, re, case.stream("fft_out_im"), _fft_flags(case, tones), _lasts(re.size, tones)),
    }
    return Plan("fft", BLOCK_BENCH, hardware.fft_parameters(fft), vectors, paced_checks(case))


def feq_plan(case: GoldenCase, _: int | None) -> Plan | None:
    if not case.receiver:
        return None
    feq, re, im = case.receiver.feq, case.stream("fft_out_re"), case.stream("fft_out_im")
    real, imag, shifts = np.array([feq.real, feq.imag, feq.shifts])
    flags = _fft_flags(case, shifts.size)
    rows(case, re, im, flags)
    entries = packed((real, feq.coef_bits), (imag, feq.coef_bits), (shifts, FEQ_SHIFT_BITS))
    vectors = {
        "latency": hardware.FEQ_LATENCY,
        "strobe": ["table_write", "table_addr", "table_data"],
        "writes": list(enumerate(entries)),
        "in_bits": feq.in_bits,
        "input_ports": ["s_axis_tdata", "s_axis_tuser"],
        "inputs": packed((re, feq.in_bits), (im, feq.in_bits), (0 * re if flags is None else flags, 1)),
        "fields": equalised_fields(case.receiver),
        "outputs": rows(case, *equalised_columns(case, shifts.size)),
    }
    return Plan("feq", BLOCK_BENCH, hardware.feq_parameters(feq), vectors, paced_checks(case))


def merry_levels(settings: ReceiverSettings) -> dict[str, int]:
    merry = settings.merry
    assert merry
    if merry.floor >> 2 * settings.teq.in_bits + 4 or max(merry.gear_start, merry.gear_symbols) >> 24:
        raise InputError("MERRY's floor or gear counts are wider than the RTL's ports")
    names = ("step_exponent", "floor", "gear_start", "gear_symbols", "gears")
    return {name: getattr(merry, name) for name in names} | {"delay": settings.prefix.delay}


def merry_plan(case: GoldenCase, _: int | None) -> Plan | None:
    if not (settings := case.receiver) or not (merry := settings.merry):
        return None
    teq, period, terms = settings.teq, settings.prefix.size + settings.prefix.prefix, len(merry.start)
    inputs = case.streams["teq_in"][: whole_symbols(settings, case.streams["teq_in"].size)]

    def outputs(
        coefficients: Ints, registers: Ints, errors: Ints, flags: Ints | None
    ) -> list[list[int | None]]:
        by_word = (None if part is None else np.repeat(part, terms) for part in (errors, flags))
        return rows(
            case, coefficients.ravel(), registers.ravel(), *by_word, np.arange(registers.size) % terms
        )

    # The same input, with the second and the third symbol frozen.
    model, edges = Merry(merry, teq, settings.prefix), settings.prefix.delay + period * np.array([1, 3]) + 1
    frozen = []
    for index, part in enumerate(np.split(inputs, edges)):
        model.frozen = index == 1
        path = model.process(part)
        frozen += outputs(path.coefficients, path.registers, path.errors, path.excursions.astype(np.int64))
    coefficients, registers, errors = (case.stream(f"merry_{name}") for name in ("coef", "register", "error"))
    vectors = {
        "latency": hardware.merry_latency(teq),
        "every_clock": hardware.merry_latency(teq) < period,
        "levels": merry_levels(settings) | {"freeze": 0, "peek_addr": 0},
        "strobe": ["load", "load_addr", "load_data"],
        "peek": ["peek_addr", "peek_data"],
        "writes": list(enumerate(merry.start)),
        "in_bits": teq.in_bits,
        "inputs": inputs.tolist(),
        "commits": list(range(settings.prefix.delay + 2 * period, inputs.size + 1, period)),
        "fields": [
            Field("coefficient", "m_axis_tdata", 0, teq.coef_bits, True),
            Field("register", "m_axis_tdata", teq.coef_bits, merry.bits, True),
            Field("error", "m_axis_tuser", 0, 64, True),
            Field("excursion flag", "m_axis_tuser", 64, 1, False),
            Field("tdest", "m_axis_tdest", 0, 8, False),
        ],
        "outputs": outputs(coefficients, registers, errors, case.streams.get("merry_overflow")),
        "freeze": {"edges": edges.tolist(), "outputs": frozen},
    }
    parameters = hardware.merry_parameters(settings, merry)
    return Plan("merry", BLOCK_BENCH, parameters, vectors, (*PACED, "freeze"))
