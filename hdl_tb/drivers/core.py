"""Drives `fxmodel_core`: golden cases through its registers, scripts, and the rules of its bus."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import repeat
from pathlib import Path
from typing import Any

from cocotb.triggers import Timer

from fxmodel.hardware import core_driver as regs
from fxmodel.hardware.script import Action
from hdl_tb.bus.axi_lite import PAYLOADS, SLVERR, STROBES, AxiLiteMaster
from hdl_tb.bus.clocked import CheckError, ClockedDriver
from hdl_tb.drivers.block import BlockDriver, BlockVectors
from hdl_tb.sim.job import Check

_OVERRUN = regs.EVENTS.word(overrun=1)
_CLOCKS_A_WAIT = 2048


@dataclass(frozen=True, kw_only=True)
class CoreVectors(BlockVectors):
    busy: int
    """The clocks that an update of MERRY takes."""
    before: Sequence[tuple[Action, int, int]]
    """The script up to the first sample."""
    after: Sequence[tuple[Action, int, int]]
    """And that after the last. For the check `script`, it holds the samples too."""
    words: Mapping[str, int]
    """The length of each array in this build."""


class CoreDriver(BlockDriver):
    vectors: CoreVectors
    inner_modules = ("core_registers",)

    def __init__(self, dut: Any, check: Check, index: int) -> None:
        super().__init__(dut, check, index)
        self.bus, self.messages = AxiLiteMaster(self), list[int | str]()
        self.patience += self.vectors.busy
        self.strobes += STROBES
        self.garble(*PAYLOADS, "s_axil_awprot", "s_axil_arprot")

    async def tick(self) -> None:
        await super().tick()
        if self.check.name == "script" and self.clocks > 1 and self.level("message_valid"):
            self.messages.append(self.level("message"))

    async def _settle(self, pins: int, tones: int) -> None:
        await self.stream(self.inputs, self.vectors.outputs[:tones], repeat(False), self.pauses("often"))
        if (found := self.level("irq") << 11 | self.level("gain")) != pins:
            raise CheckError(f"after {tones} tones, {{irq, gain}} is {found:#x}, not {pins:#x}")

    async def play(self, script: Sequence[tuple[Action, int, int]]) -> None:
        """This source waits for the core, so the overrun flag means nothing."""
        for action, address, word in script:
            if action is Action.WRITE:
                await self.bus.write_all([(address, word)])
            elif action is Action.READ:
                await self.bus.expect(address, word, ~(_OVERRUN * (address == regs.EVENTS.address)))
            elif action is Action.FEED:
                inputs, pace = self.vectors.inputs[: self.taken + word], "mixed" if self.restless else "never"
                await self.stream(inputs, self.vectors.outputs, self.pauses(pace), self.pauses(pace), False)
            elif action is Action.SETTLE:
                await self._settle(address, word)
            elif self.messages[:1] != [word]:
                raise CheckError(f"the message {word:#x} did not come")
            else:
                self.messages.pop(0)

    async def load(self) -> None:
        self.inputs = ()
        await self.play(self.vectors.before)

    async def finish(self) -> None:
        await self.play(self.vectors.after)

    async def script(self) -> None:
        """Settings change while samples flow: first with no pause, and then with every stress."""
        for self.restless in (False, True):
            await self.start()
            await self.finish()
        if self.messages:
            raise CheckError(f"extra message {self.messages[0]}")

    async def overrun(self) -> None:
        """A stalled sink raises the flag and the interrupt, the bus still answers, and nothing is lost."""
        await self.start()
        await self.bus.write_all([(regs.IRQ_ENABLE.address, _OVERRUN)])
        await self.bus.expect(regs.EVENTS.address, 0, _OVERRUN)
        self.inputs = self.vectors.inputs
        await self.until_still(self.patience)
        if self.taken < len(self.inputs):
            await self.bus.expect(regs.EVENTS.address, _OVERRUN, _OVERRUN)
            if not self.level("irq"):
                raise CheckError("an overrun raised no interrupt")
        await self.send("never", "often")

    async def _refused(self) -> None:
        holes = [0x1C, 0x3C, 0x3FC, 0xC00, 0x7FFC]
        for register in regs.REGISTERS:
            holes += [
                register.at(n) for n in [self.vectors.words.get(register.name, 1)] if n < register.count
            ]
            if not register.readable:
                await self.bus.expect(register.address, 0, response=SLVERR)
            if not register.writable or register.kind == "external":
                await self.bus.write(register.address, -1, 0xF if not register.writable else 0x7, SLVERR)
        for address in holes:
            await self.bus.write(address, -1, response=SLVERR)
            await self.bus.expect(address, 0, response=SLVERR)

    async def registers(self) -> None:
        """Each reads back the bytes that were written to it, and a bad access changes none of them."""
        await self.pulse_reset()
        self.bus.hesitation = 0.6
        plain = [r for r in regs.REGISTERS if r.readable and r.kind != "external"]
        stored = [r for r in regs.REGISTERS if r.kind == "stored"]
        held = {r.address: r.reset for r in (*plain, *stored)}
        for _ in range(6):
            for register in plain:
                await self.bus.expect(register.address + self.rng.randrange(4), held[register.address])
            # One that cannot be read is seen at the decoder.
            for register in (r for r in stored if not r.readable):
                if (word := int(self.dut.u_registers[register.name.lower()].value)) != held[register.address]:
                    raise CheckError(f"{register.name} holds {word:#x}, not {held[register.address]:#x}")
            for register in self.rng.sample(stored, len(stored)):
                word, lanes = ~held[register.address], self.rng.randrange(16)
                mask = sum(0xFF << 8 * lane for lane in range(4) if lanes >> lane & 1)
                held[register.address] ^= mask & register.mask
                await self.bus.write(register.address, word, lanes)
            await self.bus.write(regs.COMMAND.address, -1, 0xE)
            await self._refused()


class ReplayDriver(ClockedDriver):
    """Gives `tb_core.v` its files, which judges for itself. Its vectors are the text of each file."""

    def start_clock(self) -> None:
        """The bench has its own."""

    async def replay(self) -> None:
        (folder := Path("vectors/startup")).mkdir(parents=True)
        for name, text in self.check.vectors.items():
            (folder / f"{name}.hex").write_bytes(text)
        while str(self.dut.done.value) != "1":
            await Timer(10 * _CLOCKS_A_WAIT, "ns")
            self.beat()
