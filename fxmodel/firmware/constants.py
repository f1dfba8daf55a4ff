"""All that the firmware is handed. These are worked out beforehand, and would stand in ROM."""

from dataclasses import dataclass

from fxmodel.arrays import Ints

UNIT_BITS = 24
"""1 is 2^UNIT_BITS in phases, cosines and the mantissas of real gains."""
POINT_BITS = 20
"""The fraction bits of an equalised point."""


@dataclass(frozen=True, eq=False)
class DesignPlan:
    """For a TEQ that is designed from known symbols."""

    tones: Ints
    """Those that are used."""
    symbols: int
    spacing: int
    """So many symbols are kept, one in every `spacing`."""
    offsets: range
    stride: int
    """The delays, counted from the channel's peak. One in `stride` is tried, and then those near the best."""
    gap_root: int
    """The root of the SNR gap over the number of symbols, in 256ths."""
    work_symbols: int
    """Allowed for the design at one delay."""
    generator: int
    """MEDLEY's first bits, the earliest lowest."""


@dataclass(frozen=True, eq=False)
class Constants:
    build: dict[str, int]
    """The core's parameters, named as in its BUILD registers."""
    turns: Ints
    """[2 size, 2]: the response of a delay of e half samples on tone 1, with UNIT_BITS fraction bits."""
    reverb: Ints
    """[size/2, 2]: the signs of each tone's point in REVERB, and 0 on a tone that is not used."""
    pilot: int
    sync_period: int
    least_bits: int
    most_bits: int
    signal_over_gap: int
    """A point's power over the SNR gap, with 2 POINT_BITS fraction bits."""
    mean_backoff: int
    """The ADC's full scale over its mean RMS level, in 256ths."""
    edge_backoff: int
    """And over the level at the loudest place in a symbol."""
    headroom: int
    """The log2 of full scale over the RMS level behind the ADC, in 256ths."""
    teq_shift: int | None
    fft_schedule: tuple[int, ...] | None
    """Each of these is chosen from the levels if it is None."""
    offsets: tuple[int, ...]
    """The delays to try, counted from the channel's peak."""
    position: int | None
    """One delay to use instead: where symbols begin, counted from the core's first sample modulo size."""
    taps: tuple[int, ...] | None
    """Stored coefficients that stay as they are. With None, MERRY adapts them."""
    first_register: tuple[int, ...]
    step_exponent: int
    design: DesignPlan | None
    """With a plan, MERRY only tracks what was designed."""
    adapt_symbols: int
    guard: bool
