"""The top level in `fast_harness.v`. Python sets the registers, waits, and judges the files that come out."""

import time
from pathlib import Path
from typing import Any

import numpy as np
from cocotb.triggers import Timer

from hdl_tb.bus.stream import CheckError, Field, compare, register_tests
from hdl_tb.drivers.receiver import ReceiverBench

_CLOCKS_A_WAIT = 2048
# Each word of the harness's files has 32 bits.
_WORD = ">i4"


def _judge(name: str, label: str, fields: list[Field], arrays: Any) -> None:
    text = Path(f"{name}.hex").read_text()
    try:
        actual = np.frombuffer(bytes.fromhex(text), _WORD).reshape(-1, len(fields))
    except ValueError:
        line = next(n for n, line in enumerate(text.splitlines()) if line.strip("0123456789abcdef"))
        raise CheckError(f"{label} {line} has unknown bits") from None
    columns = [arrays.get(f"{name}{index}") for index in range(len(fields))]
    count = min(len(actual), *(column.size for column in columns if column is not None))
    wrong = np.any([c[:count] != actual[:count, i] for i, c in enumerate(columns) if c is not None], axis=0)
    for n in np.flatnonzero(wrong)[:1]:
        compare(f"{label} {n}", fields, [None if c is None else c[n] for c in columns], actual[n].tolist())
    for column in columns:
        if column is not None and column.size != len(actual):
            raise CheckError(f"{'missing' if column.size > count else 'extra'} output: {label} {count}")


class FastBench(ReceiverBench):
    def start_clock(self) -> None:
        """The harness has its own."""

    async def reset(self) -> None:
        for name in (
            "go",
            "s_axil_awvalid",
            "s_axil_wvalid",
            "s_axil_bready",
            "s_axil_arvalid",
            "s_axil_rready",
        ):
            self.set(name, 0)
        for level in (1, 1, 0):
            self.set("rst", level)
            await self.tick()

    async def run(self) -> None:
        arrays = dict(np.load(self.vectors["arrays"]))
        Path("input.hex").write_text(arrays["inputs"].astype(_WORD).tobytes().hex("\n", 4) + "\n")
        await self.start()
        self.set("patience", 4 * self.patience)
        self.set("go", 1)
        started = time.perf_counter()
        while not self.level("done"):
            await Timer(10 * _CLOCKS_A_WAIT, "ns")
            self.beat()
            if int(self.dut.given.value) > arrays["output0"].size:
                break
        speed = int(self.dut.clocks.value) / (time.perf_counter() - started)
        self.set("go", 0)
        for _ in range(3):
            await self.tick()
        _judge("output", "sample", list(self.fields), arrays)
        _judge("trace", "adapted word", self.trace_fields, arrays)
        if (taken := int(self.dut.taken.value)) != arrays["inputs"].size:
            raise CheckError(f"the design hangs: input {taken} was not taken")
        await self.read_results()
        Path(self.vectors["arrays"]).with_suffix(".speed").write_text(str(speed))


register_tests(globals(), lambda dut, index, job: FastBench(dut, index, job).run())
