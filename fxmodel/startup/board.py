"""The board around the core: the amplifier and the ADC in front, and the processor's bus and interrupt."""

from typing import Protocol

from fxmodel.arrays import Ints, Reals
from fxmodel.errors import StartupError
from fxmodel.fixed.adc import Adc
from fxmodel.fixed.formats import Node
from fxmodel.fixed.settings import AdcSettings
from fxmodel.hardware.core_driver import GAIN
from fxmodel.hardware.core_model import Outputs
from fxmodel.hardware.lockstep import Lockstep


class Source(Protocol):
    def listen(self, count: int) -> Reals: ...

    def receive(self, word: int) -> None: ...


class Board:
    """The line stands still while the firmware works, which it may for as long as its schedule allows."""

    def __init__(self, source: Source, cores: Lockstep, adc: Node) -> None:
        self.source, self.cores, self._node = source, cores, adc
        self.read, self.read_many, self.write = cores.read, cores.read_many, cores.write
        self.clipped = 0

    @property
    def adc(self) -> AdcSettings:
        """With the gain that the core's pins ask for."""
        pins = self.cores.model.gain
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
        self.settle()
        # A commit may come before the alarm.
        for _ in range(2):
            if not self.cores.model.irq:
                self.run(self.cores.model.until_event())
        if not self.settle().irq:
            raise StartupError("stalled", "the firmware waits for an interrupt that never comes")
