"""The DMT profiles. docs/reference/line.md says which values no standard has confirmed."""

from dataclasses import dataclass
from typing import Literal

from fxmodel.fixed.settings import PrefixSettings

ProfileName = Literal["adsl-down", "adsl-up", "adsl2plus-down", "gfast-106b"]
LoopName = Literal["csa1", "csa2", "csa3", "csa4", "csa5", "csa6", "csa7", "csa8"]
CableName = Literal["26awg", "24awg", "cad55"]
Disturber = Literal["adsl-up", "self"]
Measure = Literal["uncapped", "capped"]


@dataclass(frozen=True)
class Profile:
    fft_size: int
    prefix: int
    sample_rate: float
    tones: tuple[tuple[int, int], ...]
    """Ranges, first and last, counted from 0."""
    tx_dbm_hz: float | tuple[tuple[float, float], ...]
    """Flat, or (Hz, dBm/Hz) corners joined by straight lines."""
    max_power_dbm: float | None = None
    gap_db: float = 11.6
    min_bits: int = 2
    max_bits: int = 15
    pilot: int = 0
    sync_period: int = 0
    oversampling: int = 1
    reallocate: bool = False
    vectoring: bool = False
    splitter_hz: float = 5e3
    next_from: Disturber = "self"
    adc_clip_probability: float = 5e-6
    reverb_taps: tuple[int, int] = (4, 9)
    """Bit n of the training sequence is the XOR of the bits this far before it."""
    cable: CableName = "26awg"
    loop: LoopName | None = "csa4"
    """Where a scenario names no channel. None is 100 m of the cable."""
    duplex_frame: int = 1
    duplex_symbols: int = 1
    """This direction sends in so many of a frame's symbol periods."""
    measure: Measure = "uncapped"

    @property
    def adc_rate(self) -> float:
        return self.sample_rate * self.oversampling

    @property
    def period(self) -> int:
        """Samples a symbol, prefix included."""
        return self.fft_size + self.prefix

    def framing(self, delay: int) -> PrefixSettings:
        return PrefixSettings(self.fft_size, self.prefix, delay)


PROFILES: dict[ProfileName, Profile] = {
    "adsl-down": Profile(512, 32, 2.208e6, ((33, 255),), -40, pilot=64, sync_period=68, next_from="adsl-up"),
    "adsl-up": Profile(128, 8, 552e3, ((7, 31),), -38, pilot=16, sync_period=68, reverb_taps=(5, 6)),
    "adsl2plus-down": Profile(
        1024,
        64,
        4.416e6,
        ((33, 511),),
        ((0, -40), (1104e3, -40), (1622e3, -50), (2208e3, -51.3)),
        max_power_dbm=20.4,
        pilot=64,
        sync_period=68,
        next_from="adsl-up",
    ),
    "gfast-106b": Profile(
        4096,
        320,
        211.968e6,
        ((43, 2047),),
        ((0, -65), (30e6, -65), (30e6 + 1, -73), (106e6, -76)),
        max_power_dbm=8,
        min_bits=1,
        max_bits=12,
        splitter_hz=1e6,
        # The high tones are so weak that one large clip in a thousand symbols would set their SNR.
        adc_clip_probability=1e-9,
        cable="cad55",
        loop=None,
        duplex_frame=36,
        duplex_symbols=32,
    ),
}
