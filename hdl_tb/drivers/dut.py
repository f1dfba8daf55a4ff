"""Drives a user's TEQ. It records what comes out, and `dut/judge.py` gives the verdict."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, repeat
from typing import Any, NamedTuple

from hdl_tb.bus.clocked import CheckError, mark_log
from hdl_tb.bus.stream import Field, Output, StreamDriver, StreamPorts
from hdl_tb.sim.job import AWAKE, Check

LONGEST_LATENCY = 256
"""In samples. This many zeros follow the input, for a pipeline that moves only when it is fed."""
_SETTLING_CLOCKS = 8
_PATIENCE = 5000


class Timing(NamedTuple):
    period: int = 1
    """Clocks for each sample."""
    latency: int | None = None
    inside: int = 0
    """Samples that stay inside until more input pushes them out."""


@dataclass(frozen=True)
class DutVectors:
    ports: dict[str, str]
    """The design's name for each role."""
    constants: dict[str, int]
    reset_clocks: int
    clocks_per_sample: int
    timing: Timing
    """What earlier tests have shown."""
    bits: dict[str, int]
    """Of the roles that carry data."""
    coefficients: Sequence[int]
    pace: tuple[str, str]
    parts: Sequence[tuple[list[int], int]]
    """Inputs, and how many of them are sure to be sent."""


@dataclass(frozen=True)
class Recording:
    parts: list[list[int | None]] = field(default_factory=list)
    """The outputs after each reset. None has an unknown bit."""
    timing: Timing = field(default_factory=Timing)
    taken: int = 0
    valid_waits: bool = False


class DutDriver(StreamDriver):
    """Runs one test: some parts, with a reset before each. All but the last are cut short."""

    def __init__(self, dut: Any, check: Check, index: int) -> None:
        self.vectors: DutVectors = check.vectors
        self.names = names = self.vectors.ports
        handshake = {role: names.get(role) for role in ("in_valid", "in_ready", "out_valid", "out_ready")}
        ports = StreamPorts([names["in_data"]], **handshake, clock=names["clock"])
        fields = [Field("", names["out_data"], 0, len(getattr(dut, names["out_data"])), True)]
        period, self.latency, self.inside = self.vectors.timing
        super().__init__(dut, check, index, ports, fields, period)
        self.spacing, self.restless = self.vectors.clocks_per_sample, check.name != "steady"
        self.word_bits = {names[role]: bits for role, bits in self.vectors.bits.items() if role in names}
        self.marked, self.stalls = self.has("in_valid", "out_valid"), self.vectors.pace[1] != "never"
        self.valid_waits = self.must_be_silent = False
        self.parts: list[list[int | None]] = []

    def has(self, *roles: str) -> bool:
        return all(role in self.names for role in roles)

    def drive(self, **values: int) -> None:
        for role, value in values.items():
            if role in self.names:
                self.set(self.names[role], value)

    def let_go(self, *roles: str) -> None:
        self.garble(*(self.names[role] for role in roles if role in self.names))

    def rest_input(self) -> None:
        self.drive(in_valid=0, in_data=0)
        if self.restless and self.has("in_valid"):
            self.let_go("in_data")

    async def wait(self, clocks: int) -> None:
        for _ in range(clocks):
            await self.tick()
            if self.must_be_silent and self.high(self.ports.out_valid):
                raise CheckError("out_valid is high after a reset, with no input")

    async def write(self, **values: int) -> None:
        self.drive(**values)
        for _ in range(_PATIENCE):
            await self.wait(1)
            if self.high(self.names.get("coef_ready")):
                self.drive(coef_write=0, coef_commit=0)
                return self.let_go("coef_addr", "coef_data")
        raise CheckError("the design hangs: coef_ready stays low")

    async def load(self) -> None:
        for address, tap in enumerate(self.vectors.coefficients):
            await self.write(coef_write=1, coef_addr=address, coef_data=tap)
            if self.restless and self.has("in_valid", "coef_addr"):
                await self.wait(self.rng.choice([0, 0, 1, 2]))
        await self.write(coef_commit=1)

    async def reset(self, clocks: int, busy: bool, may_stall: bool) -> None:
        """During a `busy` one, samples and coefficients are offered."""
        self.drive(reset=1, reset_n=0, coef_data=0, coef_addr=0, coef_write=0, coef_commit=0)
        self.rest_input()
        for _ in range(clocks):
            self.drive(out_ready=not may_stall or self.rng.random() < 0.5)
            if busy:
                self.drive(
                    **{role: self.noise(self.names[role]) for role in self.vectors.bits if self.has(role)}
                )
                self.drive(in_valid=1, coef_write=self.rng.random() < 0.5)
            await self.tick()
        self.drive(reset=0, reset_n=1, coef_write=0, out_ready=1)
        self.rest_input()
        if self.restless:
            self.let_go("coef_addr", "coef_data")
        await self.wait(self.vectors.reset_clocks - 1)

    async def start(self) -> None:
        """After the first, a reset is the shortest allowed, and no zeros flush the design."""
        again, busy = bool(self.parts), bool(self.parts) and self.check.name == "reset-input"
        longer = self.rng.choice([0, 0, 0, 1, 4]) if again else _SETTLING_CLOCKS
        await self.reset(self.vectors.reset_clocks + longer, busy, again and self.has("in_ready"))
        if not again:
            mark_log(AWAKE)
        self.must_be_silent = again and self.marked
        if self.has("coef_data"):
            await self.load()
        if self.has("coef_data") or (self.has("in_valid") and not busy):
            await self.wait(_SETTLING_CLOCKS)
        self.must_be_silent = False

    def receive(self, output: Output) -> None:
        if not self.owed:
            raise CheckError(f"extra output: sample {len(self.given_at)} came with no input for it")
        if self.latency is None:
            self.latency = self.clocks - self.taken_at[0]
        self.parts[-1] += [None if isinstance(word, str) else word for word in output]

    async def step(self, idle: Iterator[bool], stalled: bool) -> None:
        await super().step(idle, stalled)
        self.require_progress(_PATIENCE)

    @property
    def owed(self) -> int:
        return self.taken - len(self.given_at)

    async def flow(self, until: int, idle: Iterator[bool], stall: Iterator[bool]) -> None:
        while self.taken < min(until, len(self.inputs)):
            await self.step(idle, next(stall))

    async def empty(self, stall: Iterator[bool], leaving: int) -> None:
        """With no more input, until no more than `leaving` samples are inside, or none comes out."""
        while self.owed > leaving and self.quiet < LONGEST_LATENCY + 2 * (self.latency or 0):
            await self.step(repeat(True), next(stall))
        self.inside = max(self.inside, self.owed)

    async def jam(self, clocks: int) -> None:
        """Feeds the stalled design until it has taken nothing for this long."""
        waited = 0
        while waited < clocks and self.taken < len(self.inputs):
            await self.step(repeat(False), stalled=True)
            waited = waited + 1 if self.offering else 0

    async def cut_short(self, stop: int) -> None:
        """Leaves the design in any state for a reset to meet: flowing, full, stalled or at rest."""
        idle, stall = (self.pauses(self.rng.choice(["never", kind])) for kind in self.vectors.pace)
        await self.flow(stop, idle, stall)
        ending = self.rng.randrange(3)
        if ending == 0 and self.stalls:
            await self.jam(self.period + self.rng.randrange(3))
        elif ending == 1 and self.marked:
            stalled = self.stalls and self.rng.random() < 0.5
            for _ in range(self.rng.randrange((self.latency or 0) + 3)):
                await self.step(repeat(True), stalled)

    async def in_groups(self, count: int) -> None:
        """A few samples at a time, each group into an empty design."""
        never, stalls, latency = repeat(False), self.stalls, self.latency or 0
        if stalls:
            await self.jam(LONGEST_LATENCY + 2 * latency)
            self.valid_waits = self.offering and not self.held
        while self.taken < count:
            held_back = repeat(True, self.rng.choice([0, self.rng.randrange(2 * latency + 8)]))
            stall = chain(held_back, self.pauses(self.rng.choice(["never", "often"]))) if stalls else never
            await self.flow(self.taken + self.rng.choice([1, 1, 2, 3, 5, 20]), never, stall)
            await self.empty(stall, self.inside)

    async def finish(self, count: int) -> None:
        idle, stall = map(self.pauses, self.vectors.pace)
        if self.check.name == "drain":
            await self.in_groups(count)
        await self.flow(count, idle, stall)
        await self.flow(len(self.inputs), repeat(False), repeat(False))
        if self.marked:
            await self.empty(repeat(False), leaving=-1)

    async def run(self) -> None:
        for name, value in self.vectors.constants.items():
            self.set(name, value)
        for number, (inputs, stop) in enumerate(self.vectors.parts, start=1):
            last = number == len(self.vectors.parts)
            await self.start()
            self.forget()
            self.inputs = inputs + [0] * (LONGEST_LATENCY * last)
            self.parts.append([])
            await (self.finish if last else self.cut_short)(stop)

    def record(self) -> Recording:
        clocks = self.taken_at[-1] - self.taken_at[0] if self.taken_at else 0
        timing = Timing(max(1, round(clocks / max(1, self.taken - 1))), self.latency, self.inside)
        return Recording(self.parts, timing, self.taken, self.valid_waits)
