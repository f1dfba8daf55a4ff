"""Both ends of an AXI4-Stream block, driven and judged a clock at a time.

One loop does it all, because a check must know on which edge each word was taken.
"""

import random
from collections.abc import Callable, Iterator, Sequence
from itertools import repeat
from pathlib import Path
from typing import Any

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import RisingEdge
from cocotb.types import LogicArray

from hdl_tb.job import HEARTBEAT

Word = tuple[int, int | None]
"""An output and its overflow flag, which is None where the vectors have none."""

_HEARTBEAT_CLOCKS = 256


class CheckError(AssertionError):
    pass


def pauses(kind: str, rng: random.Random) -> Iterator[bool]:
    """Whether to pause, for each clock."""
    if kind == "never":
        yield from repeat(False)
    while True:
        if kind == "often":
            yield rng.random() < 0.5
        else:
            yield from repeat(True, rng.randrange(40))
            yield from repeat(False, rng.randrange(1, 40))


class StreamBench:
    def __init__(self, dut: Any, index: int, seed: str, latency: int) -> None:
        self.dut, self.latency, self._index = dut, latency, index
        self.rng = random.Random(seed)
        self.taken = 0
        """Input words taken since the last reset."""
        self.clocks = 0
        self.taken_at: list[int] = []
        self.given_at: list[int] = []
        self._edge = RisingEdge(dut.clk)
        self._four_state = "icarus" in str(cocotb.SIM_NAME).lower()
        Clock(dut.clk, 10, "ns").start(start_high=False)

    def garble(self, *signals: Any) -> None:
        """Inputs that mean nothing get X, or noise where the simulator has no X."""
        for signal in signals:
            signal.value = (
                LogicArray("X" * len(signal)) if self._four_state else self.rng.getrandbits(len(signal))
            )

    def level(self, name: str) -> bool:
        value = str(getattr(self.dut, name).value)
        if value not in "01":
            raise CheckError(f"{name} is {value} at clock {self.clocks}")
        return value == "1"

    async def tick(self) -> None:
        """Signals read after this hold the values that the edge sampled."""
        if self.clocks % _HEARTBEAT_CLOCKS == 0:
            Path(HEARTBEAT).write_text(str(self._index))
        await self._edge
        self.clocks += 1

    async def reset(self) -> None:
        """One clock long, the least that must do."""
        dut = self.dut
        dut.rst.value, dut.s_axis_tvalid.value, dut.m_axis_tready.value = 1, 0, 0
        self.garble(dut.s_axis_tdata)
        await self.tick()
        dut.rst.value = 0
        self.taken, self.taken_at, self.given_at = 0, [], []

    def _output(self) -> tuple[int | str, bool]:
        bits = str(self.dut.m_axis_tdata.value)
        known = not bits.strip("01")
        return int(bits, 2) - (int(bits[0]) << len(bits)) if known else bits, self.level("m_axis_tuser")

    def _compare(self, actual: tuple[int | str, bool], count: int, expect: Callable[[int], Word]) -> None:
        n = len(self.given_at)
        if n >= min(count, self.taken):
            raise CheckError(f"extra output: sample {n} is {actual[0]}, and none was expected")
        value, flag = expect(n)
        if actual[0] != value:
            raise CheckError(f"sample {n}: expected {value}, actual {actual[0]}")
        if flag is not None and actual[1] != flag:
            raise CheckError(f"sample {n}, overflow flag: expected {flag}, actual {int(actual[1])}")

    async def stream(
        self,
        inputs: Sequence[int],
        count: int,
        expect: Callable[[int], Word],
        idle: Iterator[bool],
        stall: Iterator[bool],
        each_clock: Callable[[], None] = lambda: None,
        drain: bool = True,
    ) -> None:
        """Sends `inputs` and requires exactly `count` outputs. Without `drain`, stops at the last input."""
        dut, mask = self.dut, (1 << len(self.dut.s_axis_tdata)) - 1
        patience = 4 * self.latency + 64
        offering, held, quiet = False, None, 0
        while quiet < patience and (drain or self.taken < len(inputs)):
            if not offering:
                offering = self.taken < len(inputs) and not next(idle)
                dut.s_axis_tvalid.value = offering
                if offering:
                    dut.s_axis_tdata.value = inputs[self.taken] & mask
                else:
                    self.garble(dut.s_axis_tdata)
            stalled = next(stall)
            dut.m_axis_tready.value = not stalled
            await self.tick()
            # Only clocks on which the bench itself is not the one holding back count as quiet.
            quiet += not stalled and (offering or self.taken == len(inputs))
            actual = self._output() if self.level("m_axis_tvalid") else None
            if held is not None and actual != held:
                raise CheckError(f"sample {len(self.given_at)}: the output changed while it was stalled")
            held = actual if stalled else None
            if self.level("s_axis_tready") and offering:
                self.taken, offering, quiet = self.taken + 1, False, 0
                self.taken_at.append(self.clocks)
            if actual is not None and not stalled:
                self._compare(actual, count, expect)
                self.given_at.append(self.clocks)
                quiet = 0
            each_clock()
        dut.s_axis_tvalid.value = 0
        if self.taken < len(inputs):
            raise CheckError(f"the design hangs: input {self.taken} was not taken in {patience} clocks")
        if drain and (n := len(self.given_at)) < count:
            raise CheckError(f"missing output: sample {n}, expected {expect(n)[0]}, never came")
