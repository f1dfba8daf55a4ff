"""The cocotb bench of the top level, which is set up and read through its AXI4-Lite port."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import repeat
from typing import Any

from fxmodel.rtl.register_map import REGISTERS
from hdl_tb.bus.stream import CheckError, Field, compare, register_tests
from hdl_tb.drivers import block as block_bench

_BUS_PATIENCE = 1000
_TEQ_COEF = REGISTERS["TEQ_COEF"].address
# More samples than fit between the input and a stalled FFT.
_RUN_UP = 32


class ReceiverBench(block_bench.BlockBench):
    def __init__(self, dut: Any, index: int, job: dict[str, Any]) -> None:
        super().__init__(dut, index, job)
        self.patience += self.vectors["busy"]
        self.trace_fields = [Field(*field) for field in self.vectors["trace_fields"]]
        self.strobes += [f"s_axil_{name}" for name in ("awvalid", "wvalid", "bready", "arvalid", "rready")]
        self.traced = 0
        self.hesitation = 0.0
        """The chance that the bus master waits, on each clock."""

    async def _send(self, channels: dict[str, tuple[str, int]]) -> None:
        """Each channel offers its payload at a time of its own, and holds it until it is taken."""
        waiting, offered = dict(channels), set()
        for _ in range(_BUS_PATIENCE):
            for name, (port, value) in waiting.items():
                if self.rng.random() >= self.hesitation:
                    offered.add(name)
                    self.set(f"s_axil_{name}valid", 1)
                    self.set(f"s_axil_{name}{port}", value)
            await self.tick()
            for name in [name for name in waiting if name in offered and self.level(f"s_axil_{name}ready")]:
                self.set(f"s_axil_{name}valid", 0)
                self.garble(f"s_axil_{name}{waiting.pop(name)[0]}")
            if not waiting:
                return
        raise CheckError(f"the bus hangs: {', '.join(waiting)} is not taken")

    async def _response(self, name: str) -> int | str:
        fields = [Field("", f"s_axil_{name}resp", 0, 2, False), Field("", "s_axil_rdata", 0, 32, False)]
        for _ in range(_BUS_PATIENCE):
            self.set(f"s_axil_{name}ready", ready := self.rng.random() >= self.hesitation)
            await self.tick()
            if self.level(f"s_axil_{name}valid") and ready:
                self.set(f"s_axil_{name}ready", 0)
                response, data = self.read(fields)
                if response != 0:
                    raise CheckError(f"the bus answered {response}, not OKAY")
                return data
        raise CheckError(f"the bus hangs: no response on {name}")

    async def write_all(self, writes: Iterable[Sequence[int]]) -> None:
        for address, word in writes:
            await self._send({"aw": ("addr", address), "w": ("data", word)})
            await self._response("b")

    async def expect(self, address: int, word: int, mask: int = 0xFFFFFFFF) -> None:
        await self._send({"ar": ("addr", address)})
        actual = await self._response("r")
        if isinstance(actual, str) or (actual ^ word) & mask:
            raise CheckError(f"register 0x{address:03x}: expected {word}, actual {actual}")

    async def reset(self) -> None:
        self.garble("s_axil_awaddr", "s_axil_wdata", "s_axil_araddr")
        await super().reset()

    async def start(self) -> None:
        await self.reset()
        self.traced = 0
        *settings, go = self.vectors["start"]
        # A coefficient that is never committed must never be used.
        stray = _TEQ_COEF, ~settings[0][1]
        await self.write_all([*self.vectors["table"], *settings, stray, go])

    def watch(self) -> None:
        if self.level("trace_valid"):
            if self.traced == len(self.vectors["trace"]):
                raise CheckError(f"extra adapted coefficient: number {self.traced}")
            expected = self.vectors["trace"][self.traced]
            compare(f"adapted word {self.traced}", self.trace_fields, expected, self.read(self.trace_fields))
            self.traced += 1

    async def finish(self) -> None:
        if self.traced < len(self.vectors["trace"]):
            raise CheckError(f"missing adapted coefficient: number {self.traced}")
        await self.read_results()

    async def read_results(self) -> None:
        """MERRY's register, and the sticky flags, which clear one at a time."""
        for address, word in self.vectors["last_reads"]:
            await self.expect(address, word)
        overflow, sticky = REGISTERS["OVERFLOW"], dict(self.vectors["sticky"])
        for field in overflow.fields:
            await self.expect(
                overflow.address, overflow.word(**sticky), overflow.word(**dict.fromkeys(sticky, 1))
            )
            await self.write_all([(overflow.address, 1 << field.lsb)])
            sticky[field.name] = 0
        await self.expect(overflow.address, 0)

    async def stall_in_packet(self) -> None:
        """Runs until the sink has taken part of a symbol, and then stalls it until every stage is full."""
        await self.start()
        inputs, tones = self.vectors["inputs"], self.vectors["tones"]
        wanted, still = self.rng.choice([0, tones - 1, *self.rng.sample(range(tones), 2)]), 0
        while still < self.patience:
            self.set("s_axis_tvalid", offering := self.taken < len(inputs))
            self.offer(inputs[self.taken] if offering else None)
            self.set("m_axis_tready", taking := len(self.given_at) < wanted)
            await self.tick()
            self.watch()
            still += 1
            if offering and self.level("s_axis_tready"):
                self.taken, still = self.taken + 1, 0
            if taking and self.level("m_axis_tvalid"):
                self.given_at.append(self.clocks)
                still = 0
        self.set("s_axis_tvalid", 0)

    async def stalled_commit(self) -> None:
        """The bus answers during a stall, and a commit leaves out what is written after it."""
        await self.stall_in_packet()
        coefficients = [write for write in self.vectors["start"] if write[0] >> 10 == _TEQ_COEF >> 10]
        commit = REGISTERS["COMMAND"].address, REGISTERS["COMMAND"].word(commit=1)
        strays = [(address, ~word) for address, word in coefficients]
        await self.write_all([*strays, commit, *coefficients, commit, *strays])
        await self.send("never", "often")

    async def restart(self) -> None:
        """The bus sets all up again during a stall. The sink still gets the whole symbol that it began."""
        await self.stall_in_packet()
        held, tones = self.read(self.fields), self.vectors["tones"]
        control, command, overflow = (REGISTERS[name] for name in ("CONTROL", "COMMAND", "OVERFLOW"))
        commands = [(command.address, command.word(**{name: 1})) for name in ("commit", "restart")]
        await self.write_all([(control.address, 0), *commands])
        # While `run` is low, no sample may be taken.
        self.set("s_axis_tvalid", 1)
        await self.write_all([(overflow.address, overflow.mask), *self.vectors["start"][:-1]])
        self.set("s_axis_tvalid", 0)
        await self.write_all(self.vectors["start"][-1:])
        if not self.level("m_axis_tvalid") or self.read(self.fields) != held:
            raise CheckError("a restart changed the output while it was stalled")
        self.set("s_axis_tvalid", 1)
        await self.tick()
        if self.level("s_axis_tready"):
            raise CheckError("a sample was taken before the restart had finished")
        sent, outputs = self.vectors["inputs"][: self.taken], self.vectors["outputs"]
        idle, stall = self.pauses("never", "often")
        await self.stream(sent, tones, outputs.__getitem__, idle, stall)
        self.forget()
        self.traced = 0
        await self.send("never", "never")

    async def late_commit(self) -> None:
        """The TEQ stalls as a symbol ends, so the next coefficients must wait for its commit."""
        await self.start()
        ends, outputs = self.vectors["symbol_ends"], self.vectors["outputs"]

        def idle() -> Iterator[bool]:
            # Only an FFT that is giving a symbol can be stalled.
            for end in ends:
                while self.taken < end - _RUN_UP:
                    yield False
                deadline = self.clocks + self.latency
                while self.clocks < deadline and not self.level("m_axis_tvalid"):
                    yield True
            yield from repeat(False)

        def stall() -> Iterator[bool]:
            for end in ends:
                while self.taken < end:
                    yield self.taken >= end - _RUN_UP and self.clocks % (8 * self.vectors["phases"]) > 0
                yield from repeat(True, 2 * self.vectors["busy"])
            yield from repeat(False)

        await self.stream(
            self.vectors["inputs"], len(outputs), outputs.__getitem__, idle(), stall(), self.watch
        )
        await self.finish()

    async def freeze(self) -> None:
        self.vectors = self.vectors | self.vectors["freeze"]
        await self.paced("never", "never")

    async def registers(self) -> None:
        """Each reads back what was written to it and to no other, with a master that dawdles."""
        await self.reset()
        self.hesitation = 0.6
        plain = [r for name, r in REGISTERS.items() if r.access == "read, write" and name != "MERRY_REGISTER"]
        held = dict.fromkeys((register.address for register in REGISTERS.values()), 0)
        for turn in range(4):
            for address, word in held.items():
                await self.expect(address, word)
            for register in self.rng.sample(plain, len(plain)):
                word = ~held[register.address] if turn % 2 else self.rng.getrandbits(32)
                held[register.address] = word & register.mask
                await self.write_all([(register.address, word)])


CHECKS = block_bench.CHECKS | {
    "restart": ReceiverBench.restart,
    "stalled-commit": ReceiverBench.stalled_commit,
    "registers": ReceiverBench.registers,
    "late-commit": ReceiverBench.late_commit,
}

register_tests(
    globals(), lambda dut, index, job: CHECKS[job["checks"][index][1]](ReceiverBench(dut, index, job))
)
