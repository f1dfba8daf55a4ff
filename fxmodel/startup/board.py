"""The board around the core: the amplifier and the ADC in front, and the processor's bus and interrupt."""

import math
import weakref
from typing import Protocol

from fxmodel.arrays import Ints, Reals
from fxmodel.errors import StartupError
from fxmodel.firmware.constants import Constants
from fxmodel.firmware.modem import Event, Modem
from fxmodel.fixed.adc import Adc
from fxmodel.fixed.settings import AdcSettings
from fxmodel.hardware.blocks import CORE
from fxmodel.hardware.core_driver import GAIN, CoreDriver
from fxmodel.hardware.core_model import Core, Outputs
from fxmodel.hardware.design import Design
from fxmodel.hardware.lockstep import Hardware, Lockstep, Recording
from fxmodel.scenario.specs import ReceiverSpec
from fxmodel.startup.work import Work


class Source(Protocol):
    def listen(self, count: int) -> Reals: ...

    def receive(self, word: int) -> None: ...


class Board:
    """The line stands still while the firmware works, which it may for as long as its schedule allows."""

    def __init__(
        self,
        source: Source,
        design: Design,
        constants: Constants,
        spec: ReceiverSpec,
        verilog: Hardware | None = None,
        recording: Recording | None = None,
    ) -> None:
        self.source, self.design, self.spec, self._node = source, design, spec, spec.node("adc")
        self.model = Core(CORE.parameters(design))
        self.cores = cores = Lockstep(self.model, verilog, recording)
        self.read, self.read_many, self.write = cores.read, cores.read_many, cores.write
        # A cycle would keep every start-up of a grid in memory.
        board = weakref.proxy(self)
        self.modem = Modem(CoreDriver(board), constants, lambda event: board.note(event))
        self.work = Work(self.modem.state.bytes, spec.link.sample_rate / spec.link.period)
        self.clipped = 0

    def note(self, event: Event) -> None:
        if event == "step ends":
            alu, accesses = self.modem.alu, self.cores.accesses
            self.work.count(
                self.modem.step, multiplies=alu.multiplies, divides=alu.divides, accesses=accesses
            )

    @property
    def adc(self) -> AdcSettings:
        """With the gain that the core's pins ask for."""
        pins = self.model.gain
        mantissa, exponent = GAIN.values(pins >> 5 << GAIN.fields["exponent"].lsb | pins & 31)
        return AdcSettings(mantissa * 2.0 ** (exponent + self._node.bits - 5), self._node)

    def settle(self) -> Outputs:
        outputs = self.cores.settle()
        for message in outputs.messages:
            self.source.receive(message)
        return outputs

    def run(self, samples: int) -> None:
        adc = Adc(self.adc)
        codes: Ints = adc.process(self.source.listen(samples))
        self.cores.feed(codes)
        self.clipped += adc.overflows

    def wait_for_interrupt(self) -> None:
        self.note("step ends")
        # An interrupt can come late, and the next symbol must be free to arrive.
        symbols = max(self.model.until_event() / self.model.period - 1.5, 0.5)
        # The line waits for the first commit, so the set-up before it has all the time that it needs.
        self.work.due_in(symbols if self.model.samples else math.inf)
        self.settle()
        # A commit may come before the alarm.
        for _ in range(2):
            if not self.model.irq:
                self.run(self.model.until_event())
        if not self.settle().irq:
            raise StartupError("stalled", "the firmware waits for an interrupt that never comes")
