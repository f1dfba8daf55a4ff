"""A whole scenario, and the rules that span its sections."""

from typing import Annotated, Literal, Self

from pydantic import Field, StrictFloat, StrictInt, model_validator

from fxmodel.fixed.formats import Node, check_sum_bits
from fxmodel.fixed.settings import complex_product_bits, teq_sum_bits
from fxmodel.scenario.line_sections import Channel, Link, Noise
from fxmodel.scenario.profiles import LoopName
from fxmodel.scenario.receiver_sections import Adapt, Bits, Overflows, Roundings, Rtl, Scaling, Showtime, Teq
from fxmodel.scenario.section import Count, Section, Width, either


class Sim(Section):
    """The traffic that rates are measured on."""

    symbols: Annotated[StrictInt, Field(ge=2, le=10**9)] = 1000
    """DMT symbols."""
    seed: Count = 1
    """For data and noise."""
    startup: Literal["known", "trained", "adapted"] = "known"
    """How `simulate` sets up: from the channel; by training, with the designed TEQ; or as in [adapt]."""


class Golden(Section):
    """Golden vectors."""

    symbols: Annotated[StrictInt, Field(ge=1, le=10_000)] = 8
    """DMT symbols in the traffic case."""


class Study(Section):
    """The word-length study."""

    widths: Annotated[tuple[Width, ...], Field(min_length=1)] = tuple(range(4, 23))
    """The widths that each node is tried at."""
    node_loss_percent: Annotated[StrictFloat, Field(gt=0, lt=100)] = 0.1
    """The bit rate that one node may cost, when the fewest bits are chosen."""


class Scenario(Section):
    """Everything that a command needs to know. Make one with `load_scenario`."""

    format: Annotated[Literal[1], either("1, the only scenario format that this fxmodel reads")] = 1
    link: Link = Link()
    channel: Channel = Channel()
    noise: Noise = Noise()
    teq: Teq = Teq()
    bits: Bits = Bits()
    rounding: Roundings = Roundings()
    overflow: Overflows = Overflows()
    scaling: Scaling = Scaling()
    adapt: Adapt = Adapt()
    showtime: Showtime = Showtime()
    rtl: Rtl = Rtl()
    sim: Sim = Sim()
    golden: Golden = Golden()
    study: Study = Study()

    @property
    def loop_name(self) -> LoopName | None:
        """The CSA loop, if the channel is one."""
        channel = self.channel
        return None if channel.sections or channel.file else channel.loop or self.link.resolved.loop

    def node(self, name: Literal["adc", "teq_out", "fft", "feq_out"]) -> Node:
        return Node(getattr(self.bits, name), getattr(self.rounding, name), getattr(self.overflow, name))

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        bits = self.bits
        for keys, needed in (
            ("bits.adc and bits.teq_coef", teq_sum_bits(bits.adc, bits.teq_coef, self.teq.taps)),
            ("bits.fft and bits.twiddle", complex_product_bits(bits.fft, bits.twiddle)),
            ("bits.fft and bits.feq_coef", complex_product_bits(bits.fft, bits.feq_coef)),
        ):
            check_sum_bits(f"{keys} are too wide together: a sum", needed)
        stages, schedule = self.link.resolved.fft_size.bit_length() - 1, self.scaling.fft_schedule
        if isinstance(schedule, tuple) and len(schedule) != stages:
            raise ValueError(f"scaling.fft_schedule needs {stages} entries for this FFT, not {len(schedule)}")
        if self.channel.file and self.noise.fext_disturbers and self.noise.fext_feet is None:
            raise ValueError("noise.fext_feet is needed, since a channel from a file has no length")
        return self
