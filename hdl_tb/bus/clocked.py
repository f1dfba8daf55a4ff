"""What the driver of any clocked design needs."""

import ctypes
import random
import time
from functools import cache, partial
from pathlib import Path
from typing import Any

import cocotb
from cocotb.clock import Clock
from cocotb.handle import Immediate
from cocotb.triggers import RisingEdge
from cocotb.types import LogicArray

from hdl_tb.sim.job import HEARTBEAT, Check

_HEARTBEAT_CLOCKS, _HEARTBEAT_SECONDS = 256, 0.2


class CheckError(AssertionError):
    pass


def mark_log(line: str) -> None:
    """The simulator's own output is flushed first, so that the log keeps their order."""
    ctypes.CDLL(None).fflush(None)
    print(f"\n{line}", flush=True)


@cache
def _extremes(port_bits: int, word_bits: int) -> tuple[int, ...]:
    """Of the port, of one word with its sign extended, and of every word that the port has room for."""
    every = sum(1 << place for place in range(0, port_bits, word_bits))
    tops = (1 << port_bits - 1, 1), (1 << word_bits - 1, 1), (1 << word_bits - 1, every)
    ends = (end for top, copies in tops for end in ((top - 1) * copies, top * copies, -top))
    return (0, 1, -1, *ends)


class ClockedDriver:
    def __init__(self, dut: Any, check: Check, index: int, clock: str = "clk") -> None:
        self.dut, self.check, self._index, self._clock = dut, check, index, getattr(dut, clock)
        # Seeded by name, so that a check repeats exactly when it is run again alone.
        self.rng = random.Random(f"{check.case} {check.name}")
        self.clocks = 0
        self._edge = RisingEdge(self._clock)
        self._four_state = "verilator" not in str(cocotb.SIM_NAME).lower()
        self.port = cache(partial(getattr, dut))
        self._next_beat = 0.0
        self._driven: dict[str, int | None] = {}
        """What each input was last given, since a write costs more than the rest of a clock. None is X."""
        self._loose: dict[str, None] = {}
        """The inputs that mean nothing just now, in a fixed order."""
        self.restless = False
        """Whether those change on every clock."""
        self.word_bits: dict[str, int] = {}
        """For a port that is wider than the words that it carries."""
        self.start_clock()

    def set(self, name: str, value: int) -> None:
        self._loose.pop(name, None)
        self._write(name, value)

    def _write(self, name: str, value: int) -> None:
        if self._driven.get(name) != value:
            port, self._driven[name] = self.port(name), value
            port.value = value & (1 << len(port)) - 1

    def start_clock(self) -> None:
        # Verilator may start the clock at 1, and take that for an edge on which every input is random.
        if not self._four_state:
            self._clock.value = Immediate(0)
        Clock(self._clock, 10, "ns", impl="gpi").start(start_high=False)

    def noise(self, name: str) -> int:
        """An extreme or a random word."""
        bits = len(self.port(name))
        if self.rng.random() < 0.6:
            return self.rng.choice(_extremes(bits, self.word_bits.get(name, bits)))
        return self.rng.getrandbits(bits)

    def garble(self, *names: str) -> None:
        """Inputs that mean nothing get noise. Half the time it is X, where the simulator has X."""
        for name in names:
            self._loose[name] = None
            if not self._four_state or self.rng.random() < 0.5:
                self._write(name, self.noise(name))
            elif self._driven.get(name, 0) is not None:
                self.port(name).value, self._driven[name] = LogicArray("X" * len(self.port(name))), None

    def bits(self, name: str) -> str:
        """As `str(port.value)`, which spends most of a clock's time on making a LogicArray."""
        return str(self.port(name)._handle.get_signal_val_binstr()).upper()

    def level(self, name: str) -> bool:
        value = self.bits(name)
        if value not in ("0", "1"):
            raise CheckError(f"{name} is {value} at clock {self.clocks}")
        return value == "1"

    def beat(self) -> None:
        if (now := time.monotonic()) >= self._next_beat:
            Path(HEARTBEAT).write_text(str(self._index))
            self._next_beat = now + _HEARTBEAT_SECONDS

    async def tick(self) -> None:
        """Signals read after this hold the values that the edge sampled."""
        if self.clocks % _HEARTBEAT_CLOCKS == 0:
            self.beat()
        if self.restless:
            self.garble(*self._loose)
        await self._edge
        self.clocks += 1

    async def run(self) -> None:
        """Calls the method that the check names."""
        await getattr(self, self.check.name.replace("-", "_"))()

    def record(self) -> Any:
        """What the caller gets back, whether or not the check passed."""
