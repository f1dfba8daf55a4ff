"""The exact SINR of every tone, with interference between symbols and between tones.

On a tone, signal and disturbance are quadratic forms in the TEQ. They are worked out here for a
basis of filters; one given TEQ is a basis of one. docs/line.md derives the formulas.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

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


def _complex_outer(a: Complexes, b: Complexes) -> Complexes:
    return a @ b.conj().transpose(0, 2, 1)


def filtered_responses(line: Line, basis: Reals) -> Reals:
    """[basis, length]: the channel behind each column of the [taps, basis] filters."""
    padded = np.pad(line.response, len(basis) - 1)
    return basis[::-1].T @ np.lib.stride_tricks.sliding_window_view(padded, len(basis)).T


def _noise_by_tap_distance(line: Line, taps: int) -> Complexes:
    """[taps, tones]: the DFT of the noise's shifted correlation, weighted by 1 - |lag| / N."""
    size = line.link.fft_size
    known = line.noise_autocorrelation[: size + taps]
    correlation = np.pad(known, (0, size + taps - known.size))
    lags = np.arange(-size, size)
    weighted = correlation[np.abs(lags + np.arange(taps)[:, None])] * (1 - np.abs(lags) / size)
    return np.asarray(fft.rfft(weighted[:, :size] + weighted[:, size:])[:, line.tones])


def noise_forms(line: Line, basis: Reals) -> Reals:
    """[tones, basis, basis]: the noise's share of `ToneForms.disturbance`."""
    taps = len(basis)
    by_tap_distance = _noise_by_tap_distance(line, taps).real
    pairs = np.array([basis[distance:].T @ basis[: taps - distance] for distance in range(taps)])
    pairs[1:] += pairs[1:].transpose(0, 2, 1).copy()
    return np.tensordot(by_tap_distance, pairs, axes=(0, 0))


def _link_forms(
    line: Line, responses: Reals, delay: int, outer: Callable[[Complexes, Complexes], Any] = _real_outer
) -> tuple[Complexes, Any]:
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
    cross = outer(with_starts, starts) + outer(with_ends, ends)
    own = spread(power * outer(u, u))
    leakage = (own if np.iscomplexobj(cross) else own.real) + cross + cross.transpose(0, 2, 1).conj()
    return signal, outer(same_tone, same_tone) + leakage


def forms_fit(line: Line, free_taps: int) -> bool:
    return line.link.fft_size * free_taps**2 <= _MAX_FORM_ENTRIES


def _check_size(line: Line, free_taps: int) -> None:
    if not forms_fit(line, free_taps):
        raise InputError(
            f"{free_taps} free taps with a {line.link.fft_size}-point FFT need too much memory; "
            "use fewer taps or a symmetric TEQ"
        )


def _floor(line: Line, responses: Reals) -> Reals:
    return np.asarray(_FLOOR * line.tone_power.max() * responses @ responses.T)


class FormMaker:
    """Tone forms of one basis, a [taps, basis] matrix, at any delay."""

    def __init__(self, line: Line, basis: Reals) -> None:
        _check_size(line, basis.shape[1])
        self._line = line
        self._responses = filtered_responses(line, basis)
        self._noise = noise_forms(line, basis) + _floor(line, self._responses)

    def at(self, delay: int) -> ToneForms:
        signal, interference = _link_forms(self._line, self._responses, delay)
        return ToneForms(signal, interference + self._noise)


def teq_forms(line: Line, taps: Reals, delay: int) -> ToneForms:
    return FormMaker(line, taps[:, None]).at(delay)


def exact_sinr(line: Line, taps: Reals, delay: int) -> Reals:
    """For each used tone, as a power ratio. The window holds taps delay to delay + prefix."""
    return teq_forms(line, taps, delay).sinr(np.ones(1))


def per_tone_sinr(line: Line, taps: int, delay: int) -> Reals:
    """With the best complex filter of this length for each tone apart, which no TEQ can beat."""
    _check_size(line, taps)
    responses = filtered_responses(line, np.eye(taps))
    signal, disturbance = _link_forms(line, responses, delay, _complex_outer)
    distance = np.arange(taps) - np.arange(taps)[:, None]
    noise = _noise_by_tap_distance(line, taps).T[:, np.abs(distance)]
    disturbance += np.where(distance < 0, noise.conj(), noise) + _floor(line, responses)
    # Keeps a singular matrix solvable, and is below the rounding errors of its entries.
    disturbance += np.eye(taps) * (np.finfo(float).eps * np.abs(disturbance).max(axis=(1, 2), keepdims=True))
    best = np.linalg.solve(disturbance, signal[..., None])[..., 0]
    return np.asarray(np.abs(np.sum(signal.conj() * best, axis=1)))


def tone_gains(line: Line, filters: Reals) -> Complexes:
    """[..., tones]: the gain of [..., length] filters on each used tone."""
    size = line.link.fft_size
    padded = np.pad(filters, [(0, 0)] * (filters.ndim - 1) + [(0, -filters.shape[-1] % size)])
    folded = padded.reshape(*filters.shape[:-1], -1, size).sum(axis=-2)
    return np.asarray(fft.rfft(folded)[..., line.tones])


def isi_free_snr(line: Line) -> Reals:
    """With no TEQ and a prefix as long as the channel: a yardstick, though not a strict bound."""
    wanted = line.tone_power[line.tones] * np.abs(tone_gains(line, line.response)) ** 2
    floor = _FLOOR * line.tone_power.max() * linalg.norm(line.response) ** 2
    return np.asarray(wanted / (noise_forms(line, np.ones((1, 1)))[:, 0, 0] + floor))
