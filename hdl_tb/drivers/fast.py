"""Drives `fast_harness.sv`. Python sets the registers, waits, and judges the files that come out."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from cocotb.triggers import Timer

from fxmodel.arrays import Ints
from hdl_tb.bus.clocked import CheckError
from hdl_tb.bus.stream import Field, compare
from hdl_tb.drivers.receiver import ReceiverDriver, ReceiverVectors

_CLOCKS_A_WAIT = 2048
# Each word of the harness's files has 32 bits.
_WORD = ">i4"


@dataclass(frozen=True, kw_only=True)
class FastVectors(ReceiverVectors):
    """The streams are arrays, since they are too long for lists."""

    samples: Ints
    output_columns: Sequence[Ints | None]
    trace_columns: Sequence[Ints]


def _judge(name: str, label: str, fields: Sequence[Field], columns: Sequence[Ints | None]) -> None:
    text = Path(f"{name}.hex").read_text()
    try:
        actual = np.frombuffer(bytes.fromhex(text), _WORD).reshape(-1, len(fields))
    except ValueError:
        line = next(n for n, line in enumerate(text.splitlines()) if line.strip("0123456789abcdef"))
        raise CheckError(f"{label} {line} has unknown bits") from None
    count = min(len(actual), *(column.size for column in columns if column is not None))
    wrong = np.any([c[:count] != actual[:count, i] for i, c in enumerate(columns) if c is not None], axis=0)
    for n in np.flatnonzero(wrong)[:1]:
        compare(f"{label} {n}", fields, [None if c is None else c[n] for c in columns], actual[n].tolist())
    for column in columns:
        if column is not None and column.size != len(actual):
            raise CheckError(f"{'missing' if column.size > count else 'extra'} output: {label} {count}")


class FastDriver(ReceiverDriver):
    vectors: FastVectors
    speed: float | None = None

    def start_clock(self) -> None:
        """The harness has its own."""

    async def pulse_reset(self) -> None:
        for name in self.strobes:
            self.set(name, 0)
        for level in (1, 1, 0):
            self.set("rst", level)
            await self.tick()

    async def fast(self) -> None:
        vectors = self.vectors
        Path("input.hex").write_text(vectors.samples.astype(_WORD).tobytes().hex("\n", 4) + "\n")
        await self.start()
        self.set("patience", 4 * self.patience)
        self.set("go", 1)
        # The harness clears its counts on the next edge.
        await Timer(30, "ns")
        started, tones = time.perf_counter(), np.size(vectors.output_columns[0])  # type: ignore[arg-type]
        while not self.level("done") and int(self.dut.given.value) <= tones:
            await Timer(10 * _CLOCKS_A_WAIT, "ns")
            self.beat()
        self.speed = int(self.dut.clocks.value) / (time.perf_counter() - started)
        self.set("go", 0)
        for _ in range(3):
            await self.tick()
        _judge("output", "sample", self.fields, vectors.output_columns)
        _judge("trace", "adapted word", vectors.trace_fields, vectors.trace_columns)
        if (taken := int(self.dut.taken.value)) != vectors.samples.size:
            raise CheckError(f"the design hangs: input {taken} was not taken")
        await self.finish()

    def record(self) -> float | None:
        """Clocks a second."""
        return self.speed
