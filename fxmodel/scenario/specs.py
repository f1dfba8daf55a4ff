"""The two parts of a scenario that the stages are handed: the line, and the receiver to be set up."""

from dataclasses import dataclass
from functools import cache
from typing import Literal

from fxmodel.fixed.formats import Node
from fxmodel.scenario.line_sections import Channel, Noise
from fxmodel.scenario.profiles import LoopName, Profile, ProfileName
from fxmodel.scenario.receiver_sections import Adapt, Bits, Overflows, Roundings, Scaling, Teq

_node = cache(Node)


@dataclass(frozen=True)
class LineSpec:
    """What lies between the transmitter and the ADC. It says nothing of the receiver."""

    profile: ProfileName
    link: Profile
    channel: Channel
    noise: Noise

    @property
    def loop_name(self) -> LoopName | None:
        """The CSA loop, if the channel is one."""
        own = self.channel.metres or self.channel.sections or self.channel.file
        return None if own else self.channel.loop or self.link.loop


@dataclass(frozen=True)
class ReceiverSpec:
    """What is chosen about a receiver before it meets a line. It says nothing of the channel or the noise."""

    link: Profile
    teq: Teq
    bits: Bits
    rounding: Roundings
    overflow: Overflows
    scaling: Scaling
    adapt: Adapt

    def node(self, name: Literal["adc", "teq_out", "fft", "feq_out"]) -> Node:
        return _node(getattr(self.bits, name), getattr(self.rounding, name), getattr(self.overflow, name))
