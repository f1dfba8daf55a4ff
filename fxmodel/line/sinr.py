"""The exact SINR of every tone, with interference between symbols and between tones.

On a tone, signal and disturbance are quadratic forms in the TEQ. They are worked out here for a
basis of filters; one given TEQ is a basis of one. docs/line.md derives the formulas.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft, linalg

from fxmodel.arrays import Complexes, Reals
from fxmodel.errors import InputError
from fxmodel.line.model import Line

_MAX_FORM_ENTRIES = 1 << 26
# Rounding noise, relative to the strongest tone. It keeps a line with no noise and no ISI finite.
_FLOOR = 1e-15


@dataclass(frozen=True)
class ToneForms:
    """For the TEQ basis @ v, used tone k has SINR |signal[k] @ v|^2 / (v @ disturbance[k] @ v)."""

    signal: Complexes
    """[tones, basis]: the bin of the unitary DFT for a unit point sent on that tone."""
    disturbance: Reals
    """[tones, basis, basis]: noise, ISI and ICI."""

    def powers(self, v: Reals) -> tuple[Reals, Reals]:
        return np.abs(self.signal @ v) ** 2, self.disturbance @ v @ v

    def sinr(self, v: Reals) -> Reals:
        wanted, unwanted = self.powers(v)
        return wanted / np.maximum(unwanted, np.finfo(float).tiny)


def _real_outer(a: Complexes, b: Complexes) -> Reals:
    """Re sum_j a[k, i, j] conj(b[k, l, j]), as [k, i, l]."""
    a_parts, b_parts = np.ascontiguousarray(a).view(np.float64), np.ascontiguousarray(b).view(np.float64)
    return a_parts @ b_parts.transpose(0, 2, 1)


def filtered_responses(line: Line, basis: Reals) -> Reals:
    """[basis, length]: the channel behind each column of the [taps, basis] filters."""
    padded = np.pad(line.response, len(basis) - 1)
    return basis[::-1].T @ np.lib.stride_tricks.sliding_window_view(padded, len(basis)).T


def noise_forms(line: Line, basis: Reals) -> Reals:
    """[tones, basis, basis]: the DFT of the filtered noise's correlation, weighted by 1 - |lag| / N."""
    size, taps = line.link.fft_size, len(basis)
    known = line.noise_autocorrelation[: size + taps]
    correlation = np.pad(known, (0, size + taps - known.size))
    lags = np.arange(-size, size)
    weighted = correlation[np.abs(lags + np.arange(taps)[:, None])] * (1 - np.abs(lags) / size)
    by_tap_distance = fft.rfft(weighted[:, :size] + weighted[:, size:])[:, line.tones].real
    pairs = np.array([basis[distance:].T @ basis[: taps - distance] for distance in range(taps)])
    pairs[1:] += pairs[1:].transpose(0, 2, 1).copy()
    return np.tensordot(by_tap_distance, pairs, axes=(0, 0))


def _link_forms(line: Line, responses: Reals, delay: int) -> tuple[Complexes, Reals]:
    size, prefix, period, tones = line.link.fft_size, line.link.prefix, line.period, line.tones
    # Cut each response into symbol periods, so that tap a of piece j is where some symbol starts
    # in the FFT window. The symbol before it ends at the same place.
    lead = -(delay + prefix) % period + period
    wanted = (delay + prefix + lead) // period - 1
    count = max(-(-(lead + responses.shape[1]) // period), wanted + 1) + 1
    pieces = np.zeros((len(responses), count * period))
    pieces[:, lead : lead + responses.shape[1]] = responses
    pieces = pieces.reshape(len(responses), count, period).transpose(2, 0, 1)
    edges, covering = pieces[:size], np.zeros((size, len(responses), count))
    covering[:prefix] = pieces[size:]
    cut = fft.rfft(edges, axis=0)
    ramp = fft.rfft(edges * (np.arange(size) / size)[:, None, None], axis=0)
    turn = np.exp(-2j * np.pi * np.arange(size // 2 + 1) * prefix / size)[:, None, None]
    starts, ends = cut[..., 1:], cut[..., :-1]
    same_tone = turn * (starts - ramp[..., 1:]) + ramp[..., :-1] + fft.rfft(covering, axis=0)[..., :-1]

    power = line.tone_power[:, None, None]
    same_tone = (same_tone * np.sqrt(power))[tones]
    signal = same_tone[..., wanted].copy()
    same_tone[..., wanted] = 0

    # Tone m leaks into bin k as (U(m) + turn(m) starts(k) - ends(k)) / (N (1 - z)). The sum of the
    # squares over m, mirror tones included, is a few circular convolutions with 1 / |N (1 - z)|^2.
    lag = np.arange(size)
    kernel = ((size**2 - 1) / 12 - lag * (size - lag) / 2)[:, None, None] / size**2

    def spread(values: Complexes | Reals) -> Complexes:
        return np.asarray(fft.rfft(fft.irfft(values, axis=0) * kernel, axis=0)[tones])

    u = ends - turn * starts
    starts, ends, flat = starts[tones], ends[tones], spread(power).real
    with_starts = spread(power * u * turn.conj()) + flat / 2 * starts - spread(power * turn).conj() * ends
    with_ends = flat / 2 * ends - spread(power * u)
    cross = _real_outer(with_starts, starts) + _real_outer(with_ends, ends)
    leakage = spread(power * _real_outer(u, u)).real + cross + cross.transpose(0, 2, 1)
    return signal, _real_outer(same_tone, same_tone) + leakage


class FormMaker:
    """Tone forms of one basis, a [taps, basis] matrix, at any delay."""

    def __init__(self, line: Line, basis: Reals) -> None:
        if line.link.fft_size * basis.shape[1] ** 2 > _MAX_FORM_ENTRIES:
            raise InputError(
                f"{basis.shape[1]} free taps with a {line.link.fft_size}-point FFT need too much memory; "
                "use fewer taps or a symmetric TEQ"
            )
        self._line = line
        self._responses = filtered_responses(line, basis)
        floor = _FLOOR * line.tone_power.max() * self._responses @ self._responses.T
        self._noise = noise_forms(line, basis) + floor

    def at(self, delay: int) -> ToneForms:
        signal, interference = _link_forms(self._line, self._responses, delay)
        return ToneForms(signal, interference + self._noise)


def teq_forms(line: Line, taps: Reals, delay: int) -> ToneForms:
    return FormMaker(line, taps[:, None]).at(delay)


def exact_sinr(line: Line, taps: Reals, delay: int) -> Reals:
    """For each used tone, as a power ratio. The window holds taps delay to delay + prefix."""
    return teq_forms(line, taps, delay).sinr(np.ones(1))


def channel_gain(line: Line) -> Complexes:
    """The response's gain on each used tone."""
    size = line.link.fft_size
    folded = np.pad(line.response, (0, -line.response.size % size)).reshape(-1, size).sum(axis=0)
    return np.asarray(fft.rfft(folded)[line.tones])


def isi_free_snr(line: Line) -> Reals:
    """With no TEQ and a prefix as long as the channel: a yardstick, though not a strict bound."""
    wanted = line.tone_power[line.tones] * np.abs(channel_gain(line)) ** 2
    floor = _FLOOR * line.tone_power.max() * linalg.norm(line.response) ** 2
    return np.asarray(wanted / (noise_forms(line, np.ones((1, 1)))[:, 0, 0] + floor))
