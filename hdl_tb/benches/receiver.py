"""The bench of `receiver`, a clock at a time."""

from dataclasses import replace

from fxmodel.files.golden.sets import GoldenCase
from fxmodel.fixed.receiver import Receiver
from fxmodel.hardware.blocks import MERRY, RECEIVER
from fxmodel.hardware.design import Design
from fxmodel.hardware.set_up import start_writes, table_writes
from hdl_tb.benches.feq import equalised_columns, equalised_fields
from hdl_tb.benches.plan import Plan, commit_samples, paced_checks, rows, transfers, whole_symbols
from hdl_tb.bus.stream import Field
from hdl_tb.drivers.receiver import ReceiverDriver, ReceiverVectors


def without_streams(case: GoldenCase, design: Design, freeze: bool = False) -> ReceiverVectors:
    settings, teq, merry = design.whole, design.teq, design.merry
    flags = {name: case.streams.get(f"{name}_overflow") for name in ("teq", "fft", "feq", "merry")}
    samples = case.streams["teq_in"].size // teq.inputs
    return ReceiverVectors(
        latency=RECEIVER.latency(design),
        period=RECEIVER.period(design),
        spaced=True,
        in_bits=teq.in_bits,
        inputs=(),
        last_input=whole_symbols(settings, samples) - 1,
        fields=equalised_fields(settings.feq),
        outputs=(),
        tones=settings.fft.size // 2,
        entries=table_writes(settings.feq),
        start=start_writes(settings, freeze),
        sticky={name: bool(words.any()) for name, words in flags.items() if words is not None},
        busy=MERRY.latency(design) if merry else 0,
        trace_fields=[
            Field("coefficient", "trace_data", 0, teq.coef_bits, True),
            Field("register", "trace_data", teq.coef_bits, merry.bits if merry else 2, True),
        ],
        trace=(),
        last_register=case.stream("merry_register")[-design.terms :].tolist() if merry else [],
        symbol_ends=commit_samples(settings, samples),
    )


def _vectors(case: GoldenCase, design: Design, freeze: bool = False) -> ReceiverVectors:
    return replace(
        without_streams(case, design, freeze),
        inputs=transfers(case),
        outputs=rows(case, *equalised_columns(case, design.whole.fft.size // 2)),
        trace=rows(case, case.stream("merry_coef"), case.stream("merry_register")) if design.merry else [],
    )


def plan(case: GoldenCase, design: Design) -> Plan:
    vectors, checks = _vectors(case, design), paced_checks(case)
    if "reset" in checks:
        checks += ("restart", "stalled-commit", "registers")
    if design.merry:
        receiver = Receiver(design.whole)
        assert receiver.merry
        receiver.merry.frozen = True
        frozen = GoldenCase.of(case.name, receiver.process(case.streams["teq_in"]))
        vectors = replace(vectors, frozen=_vectors(frozen, design, freeze=True))
        checks += ("freeze", "late-commit")
    return Plan(RECEIVER, design, vectors, checks, ReceiverDriver)
