"""The cocotb bench of a user's TEQ. It records what comes out, and `judge.py` gives the verdict."""

import json
from collections.abc import Iterator
from itertools import chain, repeat
from pathlib import Path
from typing import Any

from hdl_tb.bus.pauses import pauses
from hdl_tb.bus.stream import Bench, CheckError, mark_log, register_tests
from hdl_tb.sim.job import AWAKE

LONGEST_LATENCY = 256
"""In samples. This many zeros follow the input, for a pipeline that moves only when it is fed."""
_SETTLING_CLOCKS = 8
_PATIENCE = 5000


class DutBench(Bench):
    """Runs one test: some parts, with a reset before each. All but the last are cut short."""

    def __init__(self, dut: Any, index: int, job: dict[str, Any]) -> None:
        self.job, self.test, self.names = job, job["checks"][index], job["ports"]
        self.vectors = job["cases"][self.test["case"]]
        super().__init__(
            dut, index, f"{self.test['case']} {self.test['check']}", getattr(dut, self.names["clock"])
        )
        self.path = Path(job["records"]) / f"{index}.json"
        self.restless = self.test["noisy"]
        self.word_bits = {
            self.names[role]: bits for role, bits in self.vectors["bits"].items() if role in self.names
        }
        self.marked = self.has("in_valid", "out_valid")
        self.period, self.latency, self.inside = job["period"], job["latency"], job["inside"]
        self.valid_waits = self.must_be_silent = False
        self.parts: list[list[int | None]] = []
        self.begin([])

    def begin(self, inputs: list[int]) -> None:
        self.inputs, self.outputs, self.taken_at = inputs, list[int | None](), list[int]()
        self.offering, self.held, self.quiet = False, list[int | None](), 0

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

    def high(self, role: str) -> bool:
        """A handshake port that the design lacks is always high."""
        return role not in self.names or self.level(self.names[role])

    def pauses(self, kind: str) -> Iterator[bool]:
        return pauses(kind, self.rng, self.period)

    async def wait(self, clocks: int) -> None:
        for _ in range(clocks):
            await self.tick()
            if self.must_be_silent and self.high("out_valid"):
                raise CheckError("out_valid is high after a reset, with no input")

    async def write(self, **values: int) -> None:
        self.drive(**values)
        for _ in range(_PATIENCE):
            await self.wait(1)
            if self.high("coef_ready"):
                self.drive(coef_write=0, coef_commit=0)
                return self.let_go("coef_addr", "coef_data")
        raise CheckError("the design hangs: coef_ready stays low")

    async def load(self) -> None:
        for address, tap in enumerate(self.vectors["coefficients"]):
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
                    **{role: self.noise(self.names[role]) for role in self.vectors["bits"] if self.has(role)}
                )
                self.drive(in_valid=1, coef_write=self.rng.random() < 0.5)
            await self.tick()
        self.drive(reset=0, reset_n=1, coef_write=0, out_ready=1)
        self.rest_input()
        if self.restless:
            self.let_go("coef_addr", "coef_data")
        await self.wait(self.job["reset_clocks"] - 1)

    async def start(self) -> None:
        """After the first, a reset is the shortest allowed, and no zeros flush the design."""
        again, busy = bool(self.parts), bool(self.parts) and self.test["check"] == "reset-input"
        longer = self.rng.choice([0, 0, 0, 1, 4]) if again else _SETTLING_CLOCKS
        await self.reset(self.job["reset_clocks"] + longer, busy, again and self.has("in_ready"))
        if not again:
            mark_log(AWAKE)
        self.must_be_silent = again and self.marked
        if self.has("coef_data"):
            await self.load()
        if self.has("coef_data") or (self.has("in_valid") and not busy):
            await self.wait(_SETTLING_CLOCKS)
        self.must_be_silent = False

    def output(self) -> int | None:
        """None if a bit is unknown."""
        bits = str(self.port(self.names["out_data"]).value)
        return None if bits.strip("01") else int(bits, 2) - (int(bits[0]) << len(bits))

    async def step(self, idle: Iterator[bool], stalled: bool) -> None:
        """One clock of both streams. `quiet` counts those on which the bench itself held nothing back."""
        taken = len(self.taken_at)
        if not self.offering:
            rested = not taken or self.clocks + 1 - self.taken_at[-1] >= self.job["clocks_per_sample"]
            self.offering = not next(idle) and rested
            self.drive(in_valid=self.offering)
            if self.offering:
                self.drive(in_data=self.inputs[taken])
                self.quiet = 0
            else:
                self.let_go("in_data")
        self.drive(out_ready=not stalled)
        await self.tick()
        self.quiet += not stalled
        if self.high("in_ready") and self.offering:
            self.offering, self.quiet = False, 0
            self.taken_at.append(self.clocks)
        elif self.offering and self.quiet > _PATIENCE:
            raise CheckError(f"the design hangs: input {taken} was not taken in {_PATIENCE} clocks")
        given = [self.output()] if self.high("out_valid") else []
        if self.held and given != self.held:
            raise CheckError(f"sample {len(self.outputs)}: the output changed while it was stalled")
        self.held = given if stalled else []
        if given and not stalled:
            if not self.owed:
                raise CheckError(f"extra output: sample {len(self.outputs)} came with no input for it")
            if self.latency is None:
                self.latency = self.clocks - self.taken_at[0]
            self.outputs += given
            self.quiet = 0

    @property
    def owed(self) -> int:
        return len(self.taken_at) - len(self.outputs)

    async def flow(self, until: int, idle: Iterator[bool], stall: Iterator[bool]) -> None:
        while len(self.taken_at) < min(until, len(self.inputs)):
            await self.step(idle, next(stall))

    async def empty(self, stall: Iterator[bool], leaving: int) -> None:
        """With no more input, until no more than `leaving` samples are inside, or none comes out."""
        while self.owed > leaving and self.quiet < LONGEST_LATENCY + 2 * (self.latency or 0):
            await self.step(repeat(True), next(stall))
        self.inside = max(self.inside, self.owed)

    async def jam(self, clocks: int) -> None:
        """Feeds the stalled design until it has taken nothing for this long."""
        waited = 0
        while waited < clocks and len(self.taken_at) < len(self.inputs):
            await self.step(repeat(False), stalled=True)
            waited = waited + 1 if self.offering else 0

    async def cut_short(self, stop: int) -> None:
        """Leaves the design in any state for a reset to meet: flowing, full, stalled or at rest."""
        idle, stall = (self.pauses(self.rng.choice(["never", kind])) for kind in self.test["pace"])
        await self.flow(stop, idle, stall)
        ending = self.rng.randrange(3)
        if ending == 0 and self.test["pace"][1] != "never":
            await self.jam(self.period + self.rng.randrange(3))
        elif ending == 1 and self.marked:
            stalled = self.test["pace"][1] != "never" and self.rng.random() < 0.5
            for _ in range(self.rng.randrange(self.latency + 3)):
                await self.step(repeat(True), stalled)

    async def in_groups(self, count: int) -> None:
        """A few samples at a time, each group into an empty design."""
        never, stalls = repeat(False), self.test["pace"][1] != "never"
        if stalls:
            await self.jam(LONGEST_LATENCY + 2 * self.latency)
            self.valid_waits = self.offering and not self.held
        while len(self.taken_at) < count:
            held_back = repeat(True, self.rng.choice([0, self.rng.randrange(2 * self.latency + 8)]))
            stall = chain(held_back, self.pauses(self.rng.choice(["never", "often"]))) if stalls else never
            await self.flow(len(self.taken_at) + self.rng.choice([1, 1, 2, 3, 5, 20]), never, stall)
            await self.empty(stall, self.inside)

    async def finish(self, count: int) -> None:
        idle, stall = map(self.pauses, self.test["pace"])
        if self.test["check"] == "drain":
            await self.in_groups(count)
        await self.flow(count, idle, stall)
        await self.flow(len(self.inputs), repeat(False), repeat(False))
        if self.marked:
            await self.empty(repeat(False), leaving=-1)

    async def run(self) -> None:
        for name, value in self.job["constants"].items():
            self.set(name, value)
        *earlier, last = self.test["parts"]
        try:
            for inputs, stop in earlier:
                await self.start()
                self.begin(inputs)
                self.parts.append(self.outputs)
                await self.cut_short(stop)
            await self.start()
            self.begin([*last[0], *[0] * LONGEST_LATENCY])
            self.parts.append(self.outputs)
            await self.finish(last[1])
        finally:
            clocks = self.taken_at[-1] - self.taken_at[0] if self.taken_at else 0
            record = {
                "parts": self.parts,
                "latency": self.latency,
                "period": max(1, round(clocks / max(1, len(self.taken_at) - 1))),
                "inside": self.inside,
                "taken": len(self.taken_at),
                "valid_waits": self.valid_waits,
            }
            self.path.write_text(json.dumps(record))


register_tests(globals(), lambda dut, index, job: DutBench(dut, index, job).run())
