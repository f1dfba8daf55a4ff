"""The sections that describe the line: link, channel and noise."""

from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, StrictBool, StrictFloat, StrictInt, model_validator

from fxmodel.fixed.settings import FFT_SIZES
from fxmodel.scenario.profiles import PROFILES, CableName, Disturber, LoopName, Measure, Profile, ProfileName
from fxmodel.scenario.section import Count, Hertz, Level, Positive, Section, either

METRES_PER_FOOT = 0.3048
MAX_LOOP_METRES = 20_000
MAX_LINES = 24


def _as_ranges(value: Any) -> Any:
    one_range = isinstance(value, list | tuple) and value and not isinstance(value[0], list | tuple)
    return [value] if one_range else value


Tones = Annotated[
    tuple[tuple[Count, Count], ...],
    Field(min_length=1),
    BeforeValidator(_as_ranges),
    either("[first, last] or a list of such ranges"),
]
Spectrum = Annotated[
    Level | Annotated[tuple[tuple[Hertz, Level], ...], Field(min_length=1)],
    either("a level from -400 to 100 dBm/Hz, or a list of [Hz, dBm/Hz] corners"),
]
Bits = Annotated[StrictInt, Field(ge=1, le=30)]
Periods = Annotated[StrictInt, Field(ge=1, le=10**6)]
Order = Annotated[StrictInt, Field(ge=2, le=10)]


class Link(Section):
    """The DMT system. A key that is left out takes the profile's value."""

    profile: ProfileName = "adsl-down"
    fft_size: StrictInt | None = None
    """A power of two from 64 to 8192."""
    prefix: Count | None = None
    """Samples of cyclic prefix."""
    sample_rate: Annotated[Hertz, Field(ge=1)] | None = None
    """In Hz."""
    tones: Tones | None = None
    """First and last, counted from 0; or a list of such ranges."""
    tx_dbm_hz: Spectrum | None = None
    """Transmit PSD: flat, or a list of [Hz, dBm/Hz] corners."""
    max_power_dbm: Level | None = None
    """If the tones add up to more, all are turned down alike."""
    gap_db: Annotated[StrictFloat, Field(ge=-20, le=60)] | None = None
    """9.8 + margin - coding gain."""
    min_bits: Bits | None = None
    """A tone that would carry fewer bits carries none."""
    max_bits: Bits | None = None
    """The most that a tone carries."""
    measure: Measure = "uncapped"
    """The loss that widths are chosen by. The capped one counts no tone's bits above max_bits."""
    pilot: Count | None = None
    """A tone that the loaded rate leaves out; 0 for none."""
    sync_period: Count | None = None
    """The loaded rate allows for a sync symbol after this many; 0 for none. The traffic holds none."""
    duplex_frame: Periods | None = None
    """Symbol periods in a frame, where the two directions take turns; 1 where they do not."""
    duplex_symbols: Periods | None = None
    """The periods of that frame that the loaded rate counts for this direction. The traffic never pauses."""
    oversampling: Annotated[StrictInt, Field(ge=1, le=8)] | None = None
    """The ADC samples this many times faster, for a fractionally spaced TEQ."""
    reallocate: StrictBool | None = None
    """Design twice: tones that carry under one bit give their power to the rest, within tx_dbm_hz."""
    vectoring: StrictBool | None = None
    """Give `design`'s rates as they are behind an ideal crosstalk canceller on each tone."""

    @property
    def resolved(self) -> Profile:
        given = {key: value for key, value in self if key != "profile" and value is not None}
        link = replace(PROFILES[self.profile], **given)
        # A smaller FFT may end below the profile's pilot.
        return link if link.pilot < link.fft_size // 2 else replace(link, pilot=0)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        link = self.resolved
        if link.fft_size not in FFT_SIZES:
            raise ValueError(f"link.fft_size must be a power of two from 64 to 8192, not {link.fft_size}")
        if link.prefix > link.fft_size:
            raise ValueError(f"link.prefix ({link.prefix}) is longer than link.fft_size ({link.fft_size})")
        for first, last in link.tones:
            if not 1 <= first <= last < link.fft_size // 2:
                raise ValueError(
                    f"link.tones [{first}, {last}] must rise and lie within 1 to {link.fft_size // 2 - 1}, "
                    f"the tones of a {link.fft_size}-point FFT"
                )
        if link.min_bits > link.max_bits:
            raise ValueError(f"link.min_bits ({link.min_bits}) is above link.max_bits ({link.max_bits})")
        if link.duplex_symbols > link.duplex_frame:
            raise ValueError(
                f"link.duplex_symbols ({link.duplex_symbols}) is above "
                f"link.duplex_frame ({link.duplex_frame})"
            )
        if isinstance(link.tx_dbm_hz, tuple) and any(a[0] >= b[0] for a, b in pairwise(link.tx_dbm_hz)):
            raise ValueError("link.tx_dbm_hz: the corners' frequencies must rise")
        return self


class CableSection(Section):
    cable: CableName
    feet: Positive | None = None
    metres: Positive | None = None
    bridged_tap: StrictBool = False

    @property
    def length_m(self) -> float:
        return self.metres or (self.feet or 0) * METRES_PER_FOOT

    @model_validator(mode="after")
    def _one_length(self) -> Self:
        if (self.feet is None) == (self.metres is None):
            raise ValueError("each of channel.sections needs either feet or metres")
        return self


class Channel(Section):
    """The copper: give one of loop, metres, sections and file."""

    loop: LoopName | None = None
    """The default is csa4, or 100 m of cad55 for G.fast."""
    metres: Annotated[Positive, Field(le=MAX_LOOP_METRES)] | None = None
    """A plain run of cable."""
    cable: CableName | None = None
    """For that run. The default is 26awg, or cad55 for G.fast."""
    sections: Annotated[tuple[CableSection, ...], Field(min_length=1, max_length=64)] | None = None
    """From transmitter to receiver. Cables: 26awg, 24awg, cad55. Lengths: feet or metres."""
    file: Path | None = None
    """Taps or a frequency response: text, CSV, .npy, .mat, .time, Touchstone or Hlog. No filter is added."""
    columns: tuple[str, ...] = ()
    """Headings for a file that has none, such as ["MHz", "dB", "deg"]."""
    lines: Annotated[StrictInt, Field(ge=1, le=MAX_LINES)] = 1
    """A binder of this many such loops. A file gives its own number."""
    fext_db: Annotated[StrictFloat, Field(ge=-400, le=40)] = 0.0
    """The crosstalk between those lines, relative to noise.fext_coupling."""
    fext_seed: Count = 1
    """For the strength, sign and delay of each crosstalk path."""
    tx_filter_hz: Annotated[Hertz, Field(gt=0)] | None = None
    """Corner of a Butterworth low-pass in the transmitter, against its images. The default is none."""
    splitter_hz: Hertz | None = None
    """Corner of the Chebyshev high-pass; 0 for none."""
    splitter_order: Order = 5
    """From 2 to 10."""
    anti_alias_hz: Annotated[Hertz, Field(gt=0)] | None = None
    """Corner of the Butterworth low-pass; the default is half the sample rate."""
    anti_alias_order: Order = 6
    """From 2 to 10."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        given = [key for key in CHANNEL_SOURCES if getattr(self, key) is not None]
        if len(given) > 1:
            raise ValueError(f"give only one of channel.{' and channel.'.join(given)}")
        if self.cable and not self.metres:
            raise ValueError("channel.cable goes with channel.metres")
        if sum(section.length_m for section in self.sections or ()) > MAX_LOOP_METRES:
            raise ValueError(f"channel.sections add up to more than the limit of {MAX_LOOP_METRES} m")
        return self


CHANNEL_SOURCES = ("loop", "metres", "sections", "file")
Disturbers = Annotated[StrictInt, Field(ge=0, le=1000)]


class Noise(Section):
    """Noise on the line, which passes the receiver's filters with the signal."""

    awgn_dbm_hz: Level = -140.0
    """White noise."""
    file: Path | None = None
    """A table of frequency and dBm/Hz, or a modem's QLN report, in place of the white noise."""
    next_disturbers: Disturbers = 0
    """Lines that cause near-end crosstalk."""
    next_from: Disturber | None = None
    """What those lines send: ADSL upstream, or the same as this link."""
    fext_disturbers: Disturbers = 0
    """Lines like this one that cause far-end crosstalk."""
    fext_coupling: Annotated[Positive, Field(le=1e-10)] = 8e-20
    """For 49 disturbers, per foot and Hz^2."""
    fext_feet: Annotated[Positive, Field(le=1e5)] | None = None
    """Length that the lines share; the default is the loop's."""
