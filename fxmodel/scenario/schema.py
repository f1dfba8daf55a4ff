"""A whole scenario, and the rules that span its sections."""

from operator import attrgetter
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import model_validator

from fxmodel.errors import InputError
from fxmodel.fixed.formats import bits_needed, check_sum_bits, store
from fxmodel.fixed.settings import complex_product_bits, teq_sum_bits
from fxmodel.scenario.line_sections import Channel, Link, Noise
from fxmodel.scenario.receiver_sections import (
    Adapt,
    Bits,
    Capture,
    Overflows,
    Roundings,
    Rtl,
    Scaling,
    Showtime,
    Teq,
)
from fxmodel.scenario.section import Section, either
from fxmodel.scenario.specs import LineSpec, ReceiverSpec
from fxmodel.scenario.study_sections import Golden, Optimize, Sim, Study

FILE_KEYS = ("channel.file", "noise.file", "teq.file", "capture.file")
"""Those that name a file, relative to the scenario's own."""


class Scenario(Section):
    """Everything that a job needs to know: the line, the receiver, and what to measure.

    Make one with `load_scenario`. Each section is an attribute and each key is an attribute of its section,
    as in `scenario.bits.adc`.

    Attributes:
        format: The version of the scenario's layout, which is 1.
        link: The DMT system: its FFT size, prefix, tones and transmit power.
        channel: The copper loop and the analog filters, or a file that holds their response.
        noise: The noise and the crosstalk on the line.
        teq: The time-domain equaliser (TEQ), and how it is designed.
        bits: The width of each word in bits, sign included.
        rounding: The rounding mode of each node. A node is a point at which bits are dropped.
        overflow: Whether each node saturates or wraps.
        scaling: Where the signal sits in each word.
        adapt: The blind adaptation of the TEQ.
        showtime: How many data bits `adapt` sends once the receiver is trained.
        capture: A recording of ADC samples, for one more golden case.
        rtl: Choices that change the hardware but not its output.
        sim: The traffic on which rates are measured.
        golden: The length of the golden vectors.
        study: The widths or the grid that a study tries.
        optimize: The budget and the prices that `optimize` works with.
    """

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
    capture: Capture = Capture()
    rtl: Rtl = Rtl()
    sim: Sim = Sim()
    golden: Golden = Golden()
    study: Study = Study()
    optimize: Optimize = Optimize()

    def to_dict(self) -> dict[str, Any]:
        """Return the sections as plain values that JSON can hold, without the keys that are None."""
        return self.model_dump(mode="json", exclude_none=True)

    @property
    def files(self) -> dict[str, Path]:
        """The input files that the scenario names, by their dotted keys."""
        return {key: path for key in FILE_KEYS if (path := attrgetter(key)(self))}

    @property
    def line(self) -> LineSpec:
        """The sections that describe the line, with the profile's values filled in."""
        return LineSpec(self.link.profile, self.link.resolved, self.channel, self.noise)

    @property
    def receiver(self) -> ReceiverSpec:
        """The sections that describe the receiver, with the profile's values filled in."""
        link = self.link.resolved
        return ReceiverSpec(link, self.teq, self.bits, self.rounding, self.overflow, self.scaling, self.adapt)

    def check_own_taps_fit(self) -> None:
        """Check that the user's own integer coefficients, if there are any, fit `bits.teq_coef`.

        This is not a rule of every scenario, since a study of the width rounds them on purpose.

        Raises:
            InputError: A coefficient needs more bits.
        """
        if (needed := max(map(bits_needed, self.teq.own_codes), default=0)) > self.bits.teq_coef:
            raise InputError(
                f"your TEQ's coefficients need {needed} bits, and bits.teq_coef is {self.bits.teq_coef}"
            )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        bits, taps = self.bits, self.teq.check_size(self.channel.lines, self.link.resolved.oversampling)
        for keys, needed in (
            ("bits.adc and bits.teq_coef", teq_sum_bits(bits.adc, bits.teq_coef, taps)),
            ("bits.fft and bits.twiddle", complex_product_bits(bits.fft, bits.twiddle)),
            ("bits.fft and bits.feq_coef", complex_product_bits(bits.fft, bits.feq_coef)),
        ):
            check_sum_bits(f"{keys} are too wide together: a sum", needed)
        stages, schedule = self.link.resolved.fft_size.bit_length() - 1, self.scaling.fft_schedule
        if isinstance(schedule, tuple) and len(schedule) != stages:
            raise ValueError(f"scaling.fft_schedule needs {stages} entries for this FFT, not {len(schedule)}")
        if self.channel.file and self.noise.fext_disturbers and self.noise.fext_feet is None:
            raise ValueError("noise.fext_feet is needed, since a channel from a file has no length")
        if self.teq.in_integers:
            self.teq.check_solver()
            store(self, teq=self.teq.solved_by(self.teq.solver, bits.design))
        return self
