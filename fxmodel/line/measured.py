"""A measured channel as taps at the link's rate."""

from pathlib import Path

import numpy as np

from fxmodel.arrays import Reals
from fxmodel.errors import InputError, warn
from fxmodel.files.read.response import MAX_RESPONSE, Sweep
from fxmodel.line.response import fade

_LEAST_POINTS = 16
_LONGEST_LEAD = 64
# A step of this share of the peak is an interference floor that costs the best tones a bit or so.
_CUT_OFF = 1e-3
_SHORTEST_TAIL = 32


def check_coverage(path: Path, hertz: Reals, band: tuple[float, float]) -> None:
    if hertz[0] > band[0] * (1 + 1e-4) or hertz[-1] < band[1] * (1 - 1e-4):
        raise InputError(
            f"{path}: covers {hertz[0]:.7g} to {hertz[-1]:.7g} Hz, and the used tones run from "
            f"{band[0]:.7g} to {band[1]:.7g} Hz; check the unit, or set link.tones"
        )


def taps_of(sweep: Sweep, sample_rate: float, band: tuple[float, float]) -> Reals:
    """As many as the sweep's spacing resolves. What lies above half the sample rate is dropped."""
    from scipy import interpolate

    check_coverage(sweep.path, sweep.hertz, band)
    # In cycles a sample.
    f, gains = sweep.hertz / sample_rate, sweep.gains
    inside = f <= 0.5 + 1e-6
    if inside.sum() < _LEAST_POINTS:
        raise InputError(
            f"{sweep.path}: has {inside.sum()} points in the band, and needs {_LEAST_POINTS} or more"
        )
    turns = np.unwrap(np.angle(gains)) / (2 * np.pi)
    delay = round(float(np.median(-np.diff(turns[inside]) / np.diff(f[inside]))))

    # A sampled response is real at half the sample rate. Sampling at the phase that makes it so leaves
    # no jump there, which would ring both ways for ever.
    at_half = np.interp(0.5, f, turns + delay * f)
    fraction = 2 * (at_half - np.round(2 * at_half) / 2)
    f, gains = f[inside], (gains * np.exp(2j * np.pi * f * (delay - fraction)))[inside]
    size = min(max(2 * round(0.5 / float(np.median(np.diff(f)))), 64), MAX_RESPONSE)

    # With its mirror image the gain is periodic, so one spline also bridges the gaps at both ends.
    mirrored = (f > 1e-9) & (f < 0.5 - 1e-6)
    knots = np.concatenate([f, 1 - f[mirrored][::-1], [1 + f[0]]])
    values = np.concatenate([gains, gains[mirrored][::-1].conj(), gains[:1]])
    spline = interpolate.CubicSpline(knots, values, bc_type="periodic")
    taps = np.roll(np.fft.irfft(spline(np.arange(size // 2 + 1) / size)), delay)

    if f.size == size // 2 + 1 and np.allclose(f * size, np.arange(f.size), 0, 0.01) and abs(fraction) < 1e-3:
        # The whole DFT of some taps, which are then given back as they were.
        return taps
    # The slow part of the tail has wrapped round, and so has anything before time 0. A step at either end
    # would spread over the whole band, where a fade changes only the lowest frequencies.
    lead = min(size // 8, _LONGEST_LEAD)
    taps = np.roll(taps, lead)
    taps[: lead // 2] *= fade(lead // 2)
    taps[-(size // 4) :] *= fade(size // 4)[::-1]
    return taps


def warn_if_cut_off(path: Path, taps: Reals) -> None:
    """A few taps are taken to be meant as they are."""
    peak = np.abs(taps).max()
    level = np.abs(taps[..., -4:]).max() / peak if peak else 0
    if taps.shape[-1] >= _SHORTEST_TAIL and level > _CUT_OFF:
        warn(
            f"{path}: the response is cut off before its tail has died away: it ends "
            f"{20 * np.log10(1 / level):.0f} dB below its peak. No TEQ can shorten the step that is left, "
            "so the rate may be too low"
        )
