"""What a modem learns before it has a TEQ: the gain, the channel and the timing."""

from dataclasses import dataclass
from fractions import Fraction

from scipy import special

from fxmodel.arrays import Ints
from fxmodel.calibrate.levels import amplitude
from fxmodel.errors import StartupError
from fxmodel.firmware.channel_estimate import REVERB_SYMBOLS, ChannelEstimate, estimate_channel
from fxmodel.firmware.gain_control import FIRST_GAIN, adc_settings, clipped_count, largest_rms, settle_gain
from fxmodel.fixed.adc import Adc
from fxmodel.fixed.settings import AdcSettings
from fxmodel.line.far_end import FarEnd
from fxmodel.scenario.specs import ReceiverSpec

PROBE_SYMBOLS = 64
"""Levels behind the ADC are measured on this many."""

# One clip can spoil a whole symbol, so a link that counts bit errors can afford very few.
_CLIP_PROBABILITY = 1e-9
_REVERB_BACKOFF = 6
_LEVEL_SYMBOLS = 256
# About this many samples at a symbol's edge are near the worst level.
_EDGE_SAMPLES = 4


@dataclass(frozen=True, eq=False)
class Acquisition:
    adc: AdcSettings
    channel: ChannelEstimate
    peak: int
    probe: Ints
    """Codes of whole symbols at the final gain."""


def constant(value: float) -> Fraction:
    """A setting as the firmware holds it, with eight fraction bits."""
    return Fraction(round(value * 256), 256)


def acquire(far_end: FarEnd, spec: ReceiverSpec) -> Acquisition:
    """REVERB has no symbol edges, where traffic is strongest, so the gain is trimmed on MEDLEY afterwards."""
    node, scaling, link = spec.node("adc"), spec.scaling, spec.link
    period, clipping = link.period, scaling.adc_clip_probability or _CLIP_PROBABILITY

    def mean_level(codes: Ints) -> Fraction:
        return largest_rms(codes[:, None])

    def traffic_peak(codes: Ints) -> Fraction:
        if scaling.adc_backoff_db != "auto":
            return mean_level(codes) * constant(amplitude(scaling.adc_backoff_db))
        on_mean, on_edge = (
            -special.ndtri(p / 2) for p in (clipping, min(clipping * period / _EDGE_SAMPLES, 1))
        )
        return max(
            mean_level(codes) * constant(on_mean), largest_rms(codes.reshape(-1, period)) * constant(on_edge)
        )

    def reverb_peak(codes: Ints) -> Fraction:
        return max(_REVERB_BACKOFF * mean_level(codes), Fraction(3 * int(abs(codes).max()), 2))

    first = settle_gain(lambda: far_end.reverb(4), node, FIRST_GAIN, reverb_peak)
    channel = estimate_channel(Adc(adc_settings(first, node)).process(far_end.reverb(REVERB_SYMBOLS)), spec)
    gain = settle_gain(lambda: far_end.medley(_LEVEL_SYMBOLS), node, first / 2, traffic_peak)
    adc = adc_settings(gain, node)
    probe = Adc(adc).process(far_end.medley(PROBE_SYMBOLS))
    if (clipped := clipped_count(probe, node.bits)) > probe.size // 1024:
        raise StartupError(
            "clipping",
            f"{clipped / probe.size:.1%} of the samples are at the ADC's limits; give it more back-off",
        )
    # A response that starts at once can show its peak just before 0.
    peak = channel.peak()
    return Acquisition(
        adc, channel.times(gain / first), 0 if peak > link.fft_size * 15 // 16 else peak, probe
    )
