"""Both ends of an AXI4-Stream block, driven and judged a clock at a time.

One loop does it all, because a check must know on which edge each word was taken.
"""

import ctypes
import json
import random
from collections.abc import Awaitable, Callable, Iterator, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import RisingEdge
from cocotb.types import LogicArray

from hdl_tb.bus.pauses import pauses as pauses
from hdl_tb.sim.job import AWAKE, BEGUN, HEARTBEAT, JOB, test_name

Word = Sequence[int | None]
"""A value for each field of an output, or None where the vectors have none."""


class Field(NamedTuple):
    label: str
    port: str
    lsb: int
    bits: int
    signed: bool


_HEARTBEAT_CLOCKS = 256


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


def compare(where: str, fields: Sequence[Field], expected: Word, actual: Sequence[int | str]) -> None:
    for field, wanted, found in zip(fields, expected, actual, strict=True):
        if wanted is not None and found != wanted:
            raise CheckError(
                f"{', '.join(filter(None, [where, field.label]))}: expected {wanted}, actual {found}"
            )


def register_tests(
    namespace: dict[str, Any], run: Callable[[Any, int, dict[str, Any]], Awaitable[None]]
) -> None:
    """Inside a simulator, gives a bench's module one cocotb test for each check of the job."""
    if not cocotb.is_simulation:
        return
    job = json.loads(Path(JOB).read_text())
    for index in range(len(job["checks"])):

        async def test(dut: Any, index: int = index) -> None:
            mark_log(f"{BEGUN}{index}")
            await run(dut, index, job)

        test.__module__ = namespace["__name__"]
        namespace[test_name(index)] = cocotb.test(name=test_name(index))(test)


class Bench:
    """What any clocked design's bench needs."""

    def __init__(self, dut: Any, index: int, seed: str, clock: Any) -> None:
        self.dut, self._index, self._clock = dut, index, clock
        self.rng = random.Random(seed)
        self.clocks = 0
        self._edge = RisingEdge(clock)
        self._four_state = "icarus" in str(cocotb.SIM_NAME).lower()
        self.port = cache(partial(getattr, dut))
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

    def level(self, name: str) -> bool:
        value = str(self.port(name).value)
        if value not in ("0", "1"):
            raise CheckError(f"{name} is {value} at clock {self.clocks}")
        return value == "1"

    def beat(self) -> None:
        Path(HEARTBEAT).write_text(str(self._index))

    async def tick(self) -> None:
        """Signals read after this hold the values that the edge sampled."""
        if self.clocks % _HEARTBEAT_CLOCKS == 0:
            self.beat()
        if self.restless:
            self.garble(*self._loose)
        await self._edge
        self.clocks += 1


class StreamBench(Bench):
    def __init__(self, dut: Any, index: int, seed: str, latency: int, fields: Sequence[Field]) -> None:
        super().__init__(dut, index, seed, dut.clk)
        self.latency, self.fields = latency, fields
        self.patience = 4 * latency + 64 if latency < 64 else latency + 256
        """Clocks of silence after which the design has finished, or hangs."""
        self.input_ports = ["s_axis_tdata"]
        self.strobes = ["s_axis_tvalid"]
        """The inputs that say that others are valid."""
        self.period = 1
        """Clocks for each input."""
        self.taken = 0
        """Input words taken since the last reset."""
        self.taken_at: list[int] = []
        self.given_at: list[int] = []

    async def reset(self) -> None:
        """One clock long, the least that must do. A restless bench offers words and writes during it."""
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

    def pauses(self, *kinds: str) -> list[Iterator[bool]]:
        return [pauses(kind, self.rng, self.period) for kind in kinds]

    def forget(self) -> None:
        self.taken, self.taken_at, self.given_at = 0, [], []

    def offer(self, word: int | None) -> None:
        """The input ports, lowest first, take the word's bits."""
        for name in self.input_ports:
            if word is None:
                self.garble(name)
            else:
                self.set(name, word)
                word >>= len(self.port(name))

    def read(self, fields: Sequence[Field]) -> list[int | str]:
        """A field with unknown bits comes as their text."""
        ports = {name: str(self.port(name).value) for name in {field.port for field in fields}}
        values: list[int | str] = []
        for _, port, lsb, count, signed in fields:
            bits = ports[port][len(ports[port]) - lsb - count :][:count]
            values.append(bits if bits.strip("01") else int(bits, 2) - (signed * int(bits[0]) << count))
        return values

    def _compare(self, actual: Sequence[int | str], count: int, expect: Callable[[int], Word]) -> None:
        n = len(self.given_at)
        if n >= count or not self.taken:
            raise CheckError(f"extra output: sample {n} is {actual[0]}, and none was expected")
        compare(f"sample {n}", self.fields, expect(n), actual)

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
        patience = self.patience
        offering, held, quiet = False, None, 0
        while quiet < patience and (drain or self.taken < len(inputs)):
            if not offering:
                offering = self.taken < len(inputs) and not next(idle)
                self.set("s_axis_tvalid", offering)
                self.offer(inputs[self.taken] if offering else None)
            stalled = next(stall)
            self.set("m_axis_tready", not stalled)
            await self.tick()
            # Only clocks on which the bench itself is not the one holding back count as quiet.
            quiet += not stalled and (offering or self.taken == len(inputs))
            actual = self.read(self.fields) if self.level("m_axis_tvalid") else None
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
        self.set("s_axis_tvalid", 0)
        if self.taken < len(inputs):
            raise CheckError(f"the design hangs: input {self.taken} was not taken in {patience} clocks")
        if drain and (n := len(self.given_at)) < count:
            raise CheckError(f"missing output: sample {n}, expected {expect(n)[0]}, never came")
