"""Drives a user's design. It records what comes out, and `dut/judge.py` gives the verdict."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, repeat
from typing import Any, NamedTuple

from hdl_tb.bus.clocked import CheckError, mark_log
from hdl_tb.bus.stream import Field, Output, StreamDriver, StreamPorts
from hdl_tb.sim.job import AWAKE, Check

LONGEST_LATENCY = 256
"""Of a TEQ, in samples."""
_SETTLING_CLOCKS = 8
_PATIENCE = 5000
# An FFT that works in RAM takes no input for a time that grows with its size.
_PATIENCE_FOR_A_SAMPLE = 64
_STROBES = ("coef_write", "coef_commit", "table_write")
_LOADED = ("coef_addr", "coef_data", "table_addr", "table_data", "table_re", "table_im", "table_shift")


class Framing(NamedTuple):
    """After `lead` inputs, each group of `inputs` gives `outputs`."""

    lead: int = 0
    inputs: int = 1
    outputs: int = 1
    early: int = 0
    """Outputs that may come before they are due."""

    def due(self, taken: int) -> int:
        return max(taken - self.lead, 0) // self.inputs * self.outputs


class Timing(NamedTuple):
    period: int = 1
    """Clocks for each sample."""
    latency: int | None = None
    inside: int = 0
    """Samples that stay inside until more input pushes them out."""


@dataclass(frozen=True, kw_only=True)
class DutVectors:
    ports: dict[str, str]
    """The design's name for each role."""
    in_roles: Sequence[str]
    """Those that take the bits of an input, the lowest first."""
    fields: Sequence[Field]
    ranged: set[str]
    """Ports that cannot hold every pattern of bits, and so get no noise."""
    constants: dict[str, int]
    reset_clocks: int
    clocks_per_sample: int
    framing: Framing
    timing: Timing
    """What earlier tests have shown."""
    bits: dict[str, int]
    """Of the roles that carry data."""
    loads: Sequence[dict[str, int]]
    """For each write after a reset, what each role gets."""
    pace: tuple[str, str]
    parts: Sequence[tuple[list[int], int]]
    """Inputs, and how many of them are sure to be sent."""


@dataclass(frozen=True)
class Recording:
    parts: list[list[int | None]] = field(default_factory=list)
    """The outputs after each reset, a field at a time. None has an unknown bit."""
    timing: Timing = field(default_factory=Timing)
    taken: int = 0
    valid_waits: bool = False


class DutDriver(StreamDriver):
    """Runs one test: some parts, with a reset before each. All but the last are cut short."""

    def __init__(self, dut: Any, check: Check, index: int) -> None:
        self.vectors: DutVectors = check.vectors
        self.names = names = self.vectors.ports
        self.gated = "enable" in names
        strobe = names.get("in_valid") or names.get("enable")
        handshake = {role: names.get(role) for role in ("in_ready", "out_valid", "out_ready")}
        data = [names[role] for role in self.vectors.in_roles]
        ports = StreamPorts(data, strobe, **handshake, clock=names["clock"])
        period, self.latency, self.inside = self.vectors.timing
        super().__init__(dut, check, index, ports, self.vectors.fields, period)
        self.spacing, self.restless = self.vectors.clocks_per_sample, check.name != "steady"
        self.word_bits = {names[role]: bits for role, bits in self.vectors.bits.items()}
        self.patience = _PATIENCE + _PATIENCE_FOR_A_SAMPLE * (self.vectors.framing.inputs - 1)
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

    def garble(self, *names: str) -> None:
        super().garble(*(name for name in names if name not in self.vectors.ranged))

    def rest_input(self) -> None:
        self.drive(in_valid=0, enable=0, **dict.fromkeys(self.vectors.in_roles, 0))
        if self.restless and self.ports.in_valid:
            self.let_go(*self.vectors.in_roles)

    async def wait(self, clocks: int) -> None:
        for _ in range(clocks):
            await self.tick()
            if self.must_be_silent and self.high(self.ports.out_valid):
                raise CheckError("out_valid is high after a reset, with no input")

    async def write(self, **values: int) -> None:
        self.drive(**values)
        for _ in range(_PATIENCE):
            await self.wait(1)
            if "table_write" in values or self.high(self.names.get("coef_ready")):
                self.drive(**dict.fromkeys(_STROBES, 0))
                # Noise in a steady test would be taken for a fault in the arithmetic.
                return self.let_go(*_LOADED) if self.restless else None
        raise CheckError("the design hangs: coef_ready stays low")

    async def load(self) -> None:
        for values in self.vectors.loads:
            await self.write(**values)
            if self.restless and self.ports.in_valid:
                await self.wait(self.rng.choice([0, 0, 1, 2]) * self.has("coef_addr"))

    async def reset(self, clocks: int, busy: bool, may_stall: bool) -> None:
        """During a `busy` one, samples and coefficients are offered."""
        self.drive(reset=1, reset_n=0, **dict.fromkeys(_STROBES + _LOADED, 0))
        self.rest_input()
        noisy = [role for role in self.vectors.bits if self.names[role] not in self.vectors.ranged]
        for _ in range(clocks):
            self.drive(out_ready=not may_stall or self.rng.random() < 0.5)
            if busy:
                self.drive(**{role: next(self.noise(self.names[role])) for role in noisy})
                writes = self.rng.random() < 0.5
                self.drive(in_valid=1, enable=1, coef_write=writes, table_write=writes)
            await self.tick()
        self.drive(reset=0, reset_n=1, coef_write=0, table_write=0, out_ready=1)
        self.rest_input()
        if self.restless:
            self.let_go(*_LOADED)
        await self.wait(self.vectors.reset_clocks - 1)

    async def start(self) -> None:
        """After the first, a reset is the shortest allowed, and no zeros flush the design."""
        again, busy = bool(self.parts), bool(self.parts) and self.check.name == "reset-input"
        longer = self.rng.choice([0, 0, 0, 1, 4]) if again else _SETTLING_CLOCKS
        await self.reset(self.vectors.reset_clocks + longer, busy, again and self.has("in_ready"))
        if not again:
            mark_log(AWAKE)
        self.must_be_silent = again and self.marked
        await self.load()
        if self.vectors.loads or (self.ports.in_valid and not busy):
            await self.wait(_SETTLING_CLOCKS)
        self.must_be_silent = False

    def giving(self) -> bool:
        return (not self.gated or self.taken_at[-1:] == [self.clocks]) and super().giving()

    def receive(self, output: Output) -> None:
        if self.owed + self.vectors.framing.early <= 0:
            raise CheckError(f"extra output: sample {len(self.given_at)} came with no input for it")
        if self.latency is None:
            self.latency = self.clocks - [*self.taken_at[:1], self.clocks][0]
        self.parts[-1] += [None if isinstance(word, str) else word for word in output]

    async def step(self, idle: Iterator[bool], stalled: bool) -> None:
        await super().step(idle, stalled)
        self.require_progress(self.patience)

    @property
    def owed(self) -> int:
        return self.vectors.framing.due(self.taken) - len(self.given_at)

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
            await self.empty(repeat(False), leaving=-1 - min(self.vectors.framing.early, len(self.inputs)))

    async def run(self) -> None:
        for name, value in self.vectors.constants.items():
            self.set(name, value)
        for number, (inputs, stop) in enumerate(self.vectors.parts, start=1):
            last = number == len(self.vectors.parts)
            await self.start()
            self.forget()
            self.inputs = inputs
            self.parts.append([])
            await (self.finish if last else self.cut_short)(stop)

    def record(self) -> Recording:
        clocks = self.taken_at[-1] - self.taken_at[0] if self.taken_at else 0
        timing = Timing(max(1, round(clocks / max(1, self.taken - 1))), self.latency, self.inside)
        return Recording(self.parts, timing, self.taken, self.valid_waits)
