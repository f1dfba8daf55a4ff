"""The top level's plans: a clock at a time from Python, or fast, with a harness that reads the vectors."""

from typing import Any

import numpy as np

from fxmodel.files.golden.sets import GoldenCase
from fxmodel.fixed.receiver import Receiver
from fxmodel.fixed.settings import ReceiverSettings
from fxmodel.rtl.register_map import REGISTERS
from hdl_tb import hardware
from hdl_tb.bus.stream import Field
from hdl_tb.plans import (
    Plan,
    equalised_columns,
    equalised_fields,
    merry_levels,
    paced_checks,
    rows,
    transfers,
    whole_symbols,
)

Access = tuple[int, int]
"""An address and a word."""


def _at(name: str, word: int, index: int = 0) -> Access:
    return REGISTERS[name].address + 4 * index, word & 0xFFFFFFFF


def table_writes(settings: ReceiverSettings) -> list[Access]:
    feq, writes = settings.feq, []
    for tone, (real, imag, shift) in enumerate(zip(feq.real, feq.imag, feq.shifts, strict=True)):
        entry = REGISTERS["FEQ_WRITE"].word(shift=shift, tone=tone)
        writes += [_at("FEQ_REAL", real), _at("FEQ_IMAG", imag), _at("FEQ_WRITE", entry)]
    return writes


def start_writes(settings: ReceiverSettings, freeze: bool = False) -> list[Access]:
    """All but the FEQ's table, ending with the write that lets samples in."""
    writes = [_at("TEQ_COEF", tap, j) for j, tap in enumerate(settings.teq.stored_coefficients)]
    writes += [_at("COMMAND", REGISTERS["COMMAND"].word(commit=1)), _at("DELAY", settings.prefix.delay)]
    if merry := settings.merry:
        merry_levels(settings)
        writes += [_at("MERRY_REGISTER", word, j) for j, word in enumerate(merry.start)]
        writes += [
            _at("STEP", REGISTERS["STEP"].word(exponent=merry.step_exponent, gears=merry.gears)),
            _at("GEAR_START", merry.gear_start),
            _at("GEAR_SYMBOLS", merry.gear_symbols),
            _at("FLOOR_LOW", merry.floor),
            _at("FLOOR_HIGH", merry.floor >> 32),
        ]
    return [*writes, _at("CONTROL", REGISTERS["CONTROL"].word(run=1, adapt=merry is not None, freeze=freeze))]


def _common(case: GoldenCase, settings: ReceiverSettings, multipliers: int | None) -> dict[str, Any]:
    teq, merry = settings.teq, settings.merry
    flags = {name: case.streams.get(f"{name}_overflow") for name in ("teq", "fft", "feq", "merry")}
    last_register = case.stream("merry_register")[-len(merry.start) :].tolist() if merry else []
    return {
        "latency": hardware.teq_latency(teq, multipliers)
        + hardware.PREFIX_LATENCY
        + hardware.fft_latency(settings.fft)
        + hardware.FEQ_LATENCY,
        "busy": hardware.merry_latency(teq) if merry else 0,
        "in_bits": teq.in_bits,
        "tones": settings.fft.size // 2,
        "fields": equalised_fields(settings),
        "trace_fields": [
            Field("coefficient", "trace_data", 0, teq.coef_bits, True),
            Field("register", "trace_data", teq.coef_bits, merry.bits if merry else 2, True),
        ],
        "table": table_writes(settings),
        "start": start_writes(settings),
        "sticky": {name: bool(words.any()) for name, words in flags.items() if words is not None},
        "last_reads": [_at("MERRY_REGISTER", word, j) for j, word in enumerate([*last_register, 0][:256])],
    }


def _streams(case: GoldenCase, settings: ReceiverSettings) -> dict[str, Any]:
    trace = rows(case, case.stream("merry_coef"), case.stream("merry_register")) if settings.merry else []
    return {"outputs": rows(case, *equalised_columns(case, settings.fft.size // 2)), "trace": trace}


def _runs(case: GoldenCase, multipliers: int | None) -> ReceiverSettings | None:
    return None if case.adapts and multipliers == 0 else case.receiver


def receiver_plan(case: GoldenCase, multipliers: int | None) -> Plan | None:
    if not (settings := _runs(case, multipliers)):
        return None
    inputs, phases = case.streams["teq_in"], hardware.teq_phases(settings.teq, multipliers)
    vectors = _common(case, settings, multipliers) | _streams(case, settings)
    vectors |= {
        "inputs": transfers(case),
        "last_input": whole_symbols(settings, inputs.size // settings.teq.inputs) - 1,
        "phases": phases,
        "every_clock": not settings.merry,
    }
    checks = paced_checks(case)
    if "reset" in checks:
        checks += ("restart", "stalled-commit", "registers")
    if settings.merry:
        receiver = Receiver(settings)
        assert receiver.merry
        receiver.merry.frozen = True
        frozen = GoldenCase.of(case.name, receiver.process(inputs))
        vectors["freeze"] = _common(frozen, settings, multipliers) | _streams(frozen, settings)
        vectors["freeze"]["start"] = start_writes(settings, freeze=True)
        period = settings.prefix.size + settings.prefix.prefix
        vectors["symbol_ends"] = list(range(settings.prefix.delay + 2 * period, inputs.size + 1, period))
        checks += ("freeze", "late-commit")
    return Plan(
        "receiver",
        "hdl_tb.drivers.receiver",
        hardware.receiver_parameters(settings, multipliers),
        vectors,
        checks,
    )


def fast_plan(case: GoldenCase, multipliers: int | None) -> Plan | None:
    if not (settings := _runs(case, multipliers)):
        return None
    columns = equalised_columns(case, settings.fft.size // 2)
    arrays = {f"output{index}": column for index, column in enumerate(columns) if column is not None}
    arrays["inputs"] = case.streams["teq_in"]
    for index, name in enumerate(("merry_coef", "merry_register")):
        arrays[f"trace{index}"] = case.stream(name) if settings.merry else np.zeros(0, np.int64)
    parameters = hardware.receiver_parameters(settings, multipliers)
    return Plan(
        "fast_harness",
        "hdl_tb.drivers.fast",
        parameters,
        _common(case, settings, multipliers),
        ["fast"],
        arrays,
    )
