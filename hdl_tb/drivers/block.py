"""Drives one of our stream blocks, and judges each word as it comes. Each check is a method."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import repeat
from typing import Any, NamedTuple

from hdl_tb.bus.clocked import CheckError, mark_log
from hdl_tb.bus.stream import Field, Output, StreamDriver, StreamPorts, Word, compare
from hdl_tb.sim.job import AWAKE, Check

PACED = ("steady", "idle", "back-pressure", "bursts", "reset", "crossed")


class Table(NamedTuple):
    """Words that are written through a port of the block's own, before the first input."""

    strobe: str
    address: str
    data: str
    writes: Sequence[tuple[int, int]]
    commit: str | None = None


@dataclass(frozen=True, kw_only=True)
class BlockVectors:
    latency: int
    in_bits: int
    inputs: Sequence[int]
    fields: Sequence[Field]
    outputs: Sequence[Word]
    ports: StreamPorts = field(default_factory=StreamPorts)
    levels: Mapping[str, int] = field(default_factory=dict)
    """Inputs that hold one value."""
    table: Table | None = None
    period: int = 1
    """Clocks for each input."""
    spaced: bool = False
    """Whether it can take inputs faster for a while. A steady source then keeps to the period itself."""
    last_input: int = -1
    """The one that the last output waits for."""


class BlockDriver(StreamDriver):
    vectors: BlockVectors

    def __init__(self, dut: Any, check: Check, index: int) -> None:
        self.vectors = vectors = check.vectors
        super().__init__(dut, check, index, vectors.ports, vectors.fields, vectors.period)
        self.latency = latency = self.vectors.latency
        self.patience = 4 * latency + 64 if latency < 64 else latency + 256
        """Clocks of silence after which the design has finished, or hangs."""
        self.word_bits["s_axis_tdata"] = vectors.in_bits
        self.strobes = ["s_axis_tvalid"]
        """The inputs that say that others are valid."""
        if table := self.vectors.table:
            self.strobes += [table.strobe, table.commit or table.strobe]
            self.garble(table.address, table.data)
        self.expected: Sequence[Word] = vectors.outputs
        for name, value in vectors.levels.items():
            self.set(name, value)

    async def pulse_reset(self) -> None:
        """One clock long, the least that must do. A restless driver offers words and writes during it."""
        self.offer(None)
        self.set("rst", 1)
        self.set("m_axis_tready", self.restless and self.rng.random() < 0.5)
        for name in self.strobes:
            self.set(name, self.restless)
        await self.tick()
        for name in ("rst", "m_axis_tready", *self.strobes):
            self.set(name, 0)
        if self.clocks == 1:
            mark_log(AWAKE)
        self.forget()

    async def load(self) -> None:
        if not (table := self.vectors.table):
            return
        for place, word in self.rng.sample(table.writes, len(table.writes)):
            for name, value in ((table.strobe, 1), (table.address, place), (table.data, word)):
                self.set(name, value)
            await self.tick()
            self.set(table.strobe, 0)
            self.garble(table.address, table.data)
            while self.restless and self.rng.random() < 0.3:
                await self.tick()
        if table.commit:
            for level in (1, 0):
                self.set(table.commit, level)
                await self.tick()

    async def start(self) -> None:
        await self.pulse_reset()
        await self.load()

    def receive(self, output: Output) -> None:
        n = len(self.given_at)
        if n >= len(self.expected) or not self.taken:
            raise CheckError(f"extra output: sample {n} is {output[0]}, and none was expected")
        compare(f"sample {n}", self.fields, self.expected[n], output)

    def watch(self) -> None:
        """Called on every clock of a stream."""

    async def finish(self) -> None:
        """Called when a whole case has drained."""

    async def step(self, idle: Iterator[bool], stalled: bool) -> None:
        await super().step(idle, stalled)
        self.require_progress(self.patience)
        self.watch()

    async def stream(
        self,
        inputs: Sequence[int],
        expected: Sequence[Word],
        idle: Iterator[bool],
        stall: Iterator[bool],
        drain: bool = True,
    ) -> None:
        """Sends `inputs` and requires exactly these outputs. Without `drain`, stops at the last input."""
        self.inputs, self.expected, self.quiet = inputs, expected, 0
        while self.taken < len(inputs) or (drain and self.quiet < self.patience):
            await self.step(idle, next(stall))
        self.offer(None)
        if drain and (n := len(self.given_at)) < len(expected):
            raise CheckError(f"missing output: sample {n}, expected {expected[n][0]}, never came")

    async def send(self, idle: str, stall: str, count: int | None = None) -> None:
        """All inputs, and then the block must drain; or the first `count`."""
        inputs = self.vectors.inputs[:count]
        await self.stream(inputs, self.vectors.outputs, self.pauses(idle), self.pauses(stall), not count)
        if not count:
            await self.finish()

    async def paced(self, idle: str, stall: str) -> None:
        await self.start()
        await self.send(idle, stall)

    async def until_still(self, clocks: int, stalled: Callable[[], bool] = lambda: True) -> None:
        """Feeds the block until nothing has moved for this long."""
        while self.clocks - max(self.taken_at[-1:] + self.given_at[-1:], default=self.clocks) < clocks:
            await self.step(repeat(False), stalled())
        self.offer(None)

    async def steady(self) -> None:
        self.spacing = self.period if self.vectors.spaced else 1
        await self.paced("never", "never")
        spread = self.taken_at[-1] - self.taken_at[0]
        if spread != self.period * (self.taken - 1):
            raise CheckError(f"inputs are not taken every {self.period} clocks")
        if not self.given_at:
            raise CheckError("the case is shorter than a symbol, so it tests nothing")
        latency = self.given_at[-1] - self.taken_at[self.vectors.last_input]
        if latency != self.latency:
            raise CheckError(f"latency is {latency} clocks, not {self.latency}")

    async def idle(self) -> None:
        await self.paced("often", "never")

    async def back_pressure(self) -> None:
        await self.paced("never", "often")

    async def bursts(self) -> None:
        await self.paced("bursts", "bursts")

    async def interrupt(self) -> None:
        """Stops in mid-symbol, with the output stalled."""
        await self.start()
        inputs = len(self.vectors.inputs)
        await self.send("never", "often", self.rng.randrange(inputs // 2, inputs) or 1)
        for _ in range(self.rng.randrange(2, 9)):
            await self.step(repeat(True), stalled=True)

    async def reset(self) -> None:
        """The second reset meets a block in which each stage holds a word."""
        await self.interrupt()
        await self.interrupt()
        self.inputs = [*self.inputs, *self.vectors.inputs]
        while not self.offering and self.taken < len(self.inputs):
            await StreamDriver.step(self, repeat(False), stalled=True)
        await self.paced("never", "never")

    async def crossed(self) -> None:
        """Every stress at once: noise on idle lines, all kinds of pauses, and input during a reset."""
        self.restless = True
        await self.start()
        await self.send("mixed", "mixed", self.rng.randrange(len(self.vectors.inputs)) + 1)
        await self.paced("mixed", "mixed")
