"""A recording of the training signal: where it lies in there, and whether the clocks were locked."""

from dataclasses import dataclass

import numpy as np

from fxmodel.arrays import Complexes, Reals
from fxmodel.errors import InputError
from fxmodel.firmware.protocol import REVERB_SYMBOLS, SEGUE_SYMBOLS
from fxmodel.line.model import used_tones
from fxmodel.line.noise import from_db
from fxmodel.scenario.profiles import Profile

LEAST_REVERB = 128
_SMOOTHED = 32
# Blocks at either end of REVERB that may hold the line's transient, or another signal.
_EDGE = 8


@dataclass(frozen=True)
class Place:
    """In samples of the recording."""

    reverb: range
    """The start of each block of the FFT's length that holds REVERB alone."""
    segue: int
    """Within a block of where SEGUE begins."""


def _tones(samples: Reals, link: Profile) -> Complexes:
    blocks = samples[: samples.size - samples.size % link.fft_size].reshape(-1, link.fft_size)
    return np.asarray(np.fft.rfft(blocks)[:, used_tones(link)])


def find_training(samples: Reals, link: Profile, medley_symbols: int) -> Place:
    """The first REVERB that is followed by SEGUE and by so many symbols, at any level."""
    size, after = link.fft_size, SEGUE_SYMBOLS * link.fft_size + medley_symbols * link.period
    if samples.size < (least := LEAST_REVERB * size + after):
        raise InputError(
            f"it is too short: it holds {samples.size} samples, and training takes at least {least}"
        )
    # Imported here, since every report's page brings this module with it.
    from scipy import ndimage

    tones = _tones(samples, link)
    phases = tones / np.maximum(np.abs(tones), 1e-300)
    repeats = ndimage.uniform_filter1d(np.mean(phases[1:] * phases[:-1].conj(), axis=1).real, _SMOOTHED)
    labels, _ = ndimage.label(repeats > max(0.5 * repeats.max(), 0.15))
    cause = None
    for (run,) in ndimage.find_objects(labels):
        if run.stop - run.start < 2 * _SMOOTHED:
            continue
        # SEGUE repeats too, so it is the end of the run. There each block is the negative of earlier ones.
        last = np.arange(
            max(run.stop - 3 * _SMOOTHED, run.start + _EDGE), min(run.stop + _SMOOTHED, len(tones))
        )
        alike = np.mean(phases[last] * phases[last - _EDGE].conj(), axis=1).real
        turned = np.convolve(alike, np.ones(_EDGE), "valid")
        if turned.min() > -0.25 * _EDGE * np.median(repeats[run]):
            cause = (
                cause
                or (run.stop > len(repeats) - _SMOOTHED and "it ends during REVERB, before SEGUE")
                or None
            )
            continue
        segue = int(last[turned.argmin()])
        reverb = range(
            max(run.start + _SMOOTHED // 2 * (run.start > 0) + _EDGE, segue - REVERB_SYMBOLS + _EDGE) * size,
            (segue - _EDGE) * size,
            size,
        )
        if len(reverb) + 2 * _EDGE < LEAST_REVERB:
            cause = (
                f"it holds only {len(reverb) + 2 * _EDGE} symbols of REVERB, and {LEAST_REVERB} are needed"
            )
        elif (missing := segue * size + after - samples.size) > 0:
            cause = f"it ends {missing} samples too soon after REVERB"
        else:
            return Place(reverb, segue * size)
    if cause:
        raise InputError(f"it is too short: {cause}. Record at least twice the length of training.npy")
    raise InputError(
        f"it holds no training: no REVERB of {size} samples, followed by SEGUE, was found. "
        f"Check that it is of this profile's training.npy, and was sampled at {link.sample_rate:g} Hz"
    )


@dataclass(frozen=True)
class ClockOffset:
    ppm: float
    """By which the generator's clock is the faster."""
    loss_percent: float
    """Of the rate, from the drift between the channel estimate and the end of the training."""


def clock_offset(samples: Reals, place: Place, link: Profile, drift_symbols: int) -> ClockOffset:
    """From the turning of each tone's phase during REVERB, over ever longer lags."""
    tones, numbers = _tones(samples[place.reverb.start : place.reverb.stop], link), used_tones(link)
    turn, lag = 0.0, 1
    while True:
        steady = tones * np.exp(-1j * turn * np.outer(np.arange(len(tones)), numbers))
        power = np.mean(np.abs(steady) ** 2, axis=0)
        noise = np.maximum(np.mean(np.abs(np.diff(steady, axis=0)) ** 2, axis=0) / 2, 1e-12 * power + 1e-300)
        snr = np.maximum(power / noise - 1, 0)
        if lag > len(tones) // 2:
            break
        angles = np.angle(np.sum(steady[lag:] * steady[:-lag].conj(), axis=0))
        turn += float(np.sum(snr * numbers * angles) / max(np.sum(snr * numbers**2), 1e-300)) / lag
        lag = max(min(4 * lag, len(tones) // 2), lag + 1)
    # Only what lies beyond four standard errors of the measurement is sure to be there.
    sure = max(abs(turn) - 4 * np.sqrt(8 / len(tones) ** 3 / max(np.sum(snr * numbers**2), 1e-300)), 0)
    gap, drift = float(from_db(link.gap_db)), (sure * numbers * drift_symbols) ** 2
    rates = [np.log2(1 + snr / (1 + snr * error) / gap).sum() for error in (0, drift)]
    return ClockOffset(1e6 * turn / (2 * np.pi), float(100 * (1 - rates[1] / max(rates[0], 1e-300))))


class Playback:
    """Stands in for the far end. A REVERB that the recording has cut short is repeated to its full length."""

    def __init__(self, samples: Reals, place: Place, link: Profile) -> None:
        size, own = link.fft_size, samples[place.reverb.start : place.reverb.stop]
        self.first_sample = place.segue - REVERB_SYMBOLS * size
        """The recording's sample that the receiver's first stands for."""
        before = np.resize(own[::-1], place.reverb.start - self.first_sample)[::-1]
        # Any level is brought within the amplifier's range.
        self.scale, self.heard = 1 / max(float(own.std()), 1e-300), 0
        self._samples = (np.concatenate([before, samples[place.reverb.start :]]) - own.mean()) * self.scale

    def listen(self, count: int) -> Reals:
        self.heard += count
        if self.heard > self._samples.size:
            raise InputError("it is too short: it ends before the start-up does")
        return np.asarray(self._samples[self.heard - count : self.heard])

    def receive(self, word: int) -> None:
        """A recording heeds no message."""
