"""Drives `receiver`, which is set up and read through its AXI4-Lite port."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import repeat
from typing import Any

from fxmodel.hardware.receiver_driver import COMMAND, CONTROL, MERRY_REGISTER, OVERFLOW, REGISTERS, TEQ_COEF
from hdl_tb.bus.axi_lite import PAYLOADS, STROBES, AxiLiteMaster
from hdl_tb.bus.clocked import CheckError
from hdl_tb.bus.stream import Field, Word, compare
from hdl_tb.drivers.block import BlockDriver, BlockVectors
from hdl_tb.sim.job import Check

# More samples than fit between the input and a stalled FFT.
_RUN_UP = 32


@dataclass(frozen=True, kw_only=True)
class ReceiverVectors(BlockVectors):
    tones: int
    entries: Sequence[tuple[int, int]]
    """The writes that fill the FEQ's table."""
    start: Sequence[tuple[int, int]]
    """All the other writes."""
    sticky: dict[str, bool]
    """The overflow flags that the case stores, as they stand at its end."""
    busy: int
    """The clocks that an update of MERRY takes."""
    trace_fields: Sequence[Field]
    trace: Sequence[Word]
    last_register: Sequence[int]
    symbol_ends: Sequence[int]
    """The samples after which MERRY commits."""
    frozen: "ReceiverVectors | None" = None


class ReceiverDriver(BlockDriver):
    vectors: ReceiverVectors

    def __init__(self, dut: Any, check: Check, index: int) -> None:
        super().__init__(dut, check, index)
        self.bus = AxiLiteMaster(self)
        self.patience += self.vectors.busy
        self.strobes += STROBES
        self.garble(*PAYLOADS)

    def forget(self) -> None:
        super().forget()
        self.traced = 0

    async def load(self) -> None:
        *settings, go = self.vectors.start
        # A coefficient that is never committed must never be used.
        stray = TEQ_COEF.address, ~settings[0][1]
        await self.bus.write_all([*self.vectors.entries, *settings, stray, go])

    def watch(self) -> None:
        if self.level("trace_valid"):
            trace, fields = self.vectors.trace, self.vectors.trace_fields
            if self.traced == len(trace):
                raise CheckError(f"extra adapted coefficient: number {self.traced}")
            compare(f"adapted word {self.traced}", fields, trace[self.traced], self.read(fields))
            self.traced += 1

    async def finish(self) -> None:
        """MERRY's register, and the sticky flags, which clear one at a time."""
        if self.traced < len(self.vectors.trace):
            raise CheckError(f"missing adapted coefficient: number {self.traced}")
        for j, word in enumerate([*self.vectors.last_register, 0][: MERRY_REGISTER.count]):
            await self.bus.expect(MERRY_REGISTER.at(j), MERRY_REGISTER.word(value=word))
        sticky = dict(self.vectors.sticky)
        for name, flag in OVERFLOW.fields.items():
            known = OVERFLOW.word(**dict.fromkeys(sticky, 1))
            await self.bus.expect(OVERFLOW.address, OVERFLOW.word(**sticky), known)
            await self.bus.write_all([(OVERFLOW.address, flag.mask)])
            sticky[name] = False
        await self.bus.expect(OVERFLOW.address, 0)

    async def stall_in_packet(self) -> None:
        """Runs until the sink has taken part of a symbol, and then stalls it until every stage is full."""
        await self.start()
        tones, self.inputs = self.vectors.tones, self.vectors.inputs
        wanted = self.rng.choice([0, tones - 1, *self.rng.sample(range(tones), 2)])
        await self.until_still(self.patience, lambda: len(self.given_at) >= wanted)

    async def stalled_commit(self) -> None:
        """The bus answers during a stall, and a commit leaves out what is written after it."""
        await self.stall_in_packet()
        coefficients = [write for write in self.vectors.start if write[0] >> 10 == TEQ_COEF.address >> 10]
        commit = COMMAND.address, COMMAND.word(commit=1)
        strays = [(address, ~word) for address, word in coefficients]
        await self.bus.write_all([*strays, commit, *coefficients, commit, *strays])
        await self.send("never", "often")

    async def restart(self) -> None:
        """The bus sets all up again during a stall. The sink still gets the whole symbol that it began."""
        await self.stall_in_packet()
        vectors = self.vectors
        commands = [(COMMAND.address, COMMAND.word(**{name: 1})) for name in ("commit", "restart")]
        await self.bus.write_all([(CONTROL.address, 0), *commands])
        # While `run` is low, no sample may be taken.
        self.set("s_axis_tvalid", 1)
        await self.bus.write_all([(OVERFLOW.address, OVERFLOW.mask), *vectors.start[:-1]])
        self.set("s_axis_tvalid", 0)
        await self.bus.write_all(vectors.start[-1:])
        if not self.level("m_axis_tvalid") or self.read(self.fields) != self.held:
            raise CheckError("a restart changed the output while it was stalled")
        self.set("s_axis_tvalid", 1)
        await self.tick()
        if self.level("s_axis_tready"):
            raise CheckError("a sample was taken before the restart had finished")
        sent, packet = vectors.inputs[: self.taken], vectors.outputs[: vectors.tones]
        await self.stream(sent, packet, repeat(False), self.pauses("often"))
        self.forget()
        await self.send("never", "never")

    async def late_commit(self) -> None:
        """The TEQ stalls as a symbol ends, so the next coefficients must wait for its commit."""
        await self.start()
        vectors = self.vectors

        def idle() -> Iterator[bool]:
            # Only an FFT that is giving a symbol can be stalled.
            for end in vectors.symbol_ends:
                while self.taken < end - _RUN_UP:
                    yield False
                deadline = self.clocks + self.latency
                while self.clocks < deadline and not self.level("m_axis_tvalid"):
                    yield True
            yield from repeat(False)

        def stall() -> Iterator[bool]:
            for end in vectors.symbol_ends:
                while self.taken < end:
                    yield self.taken >= end - _RUN_UP and self.clocks % (8 * self.period) > 0
                yield from repeat(True, 2 * vectors.busy)
            yield from repeat(False)

        await self.stream(vectors.inputs, vectors.outputs, idle(), stall())
        await self.finish()

    async def freeze(self) -> None:
        assert self.vectors.frozen
        self.vectors = self.vectors.frozen
        await self.paced("never", "never")

    async def registers(self) -> None:
        """Each reads back what was written to it and to no other, with a master that dawdles."""
        await self.pulse_reset()
        self.bus.hesitation = 0.6
        stored = [register for register in REGISTERS if register.kind == "stored"]
        held = {register.address: register.reset for register in REGISTERS if register.kind != "status"}
        for turn in range(4):
            for address, word in held.items():
                await self.bus.expect(address, word)
            for register in self.rng.sample(stored, len(stored)):
                word = ~held[register.address] if turn % 2 else self.rng.getrandbits(32)
                held[register.address] = word & register.mask
                await self.bus.write_all([(register.address, word)])
