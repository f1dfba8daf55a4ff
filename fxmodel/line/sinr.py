"""The exact SINR of every tone, with interference between symbols and between tones.

On a tone, signal and disturbance are quadratic forms in the TEQ. They are worked out here for a
basis of filters; one given TEQ is a basis of one. docs/reference/line.md derives the formulas.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import fft

from fxmodel.arrays import Complexes, Ints, Reals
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
    """[tones, basis, basis]: noise, ISI, ICI and crosstalk."""

    def pulled(self, v: Reals) -> Reals:
        """[tones, basis]: each tone's disturbance matrix times v."""
        return (self.disturbance.reshape(-1, v.size) @ v).reshape(-1, v.size)

    def powers(self, v: Reals) -> tuple[Reals, Reals]:
        return np.abs(self.signal @ v) ** 2, self.pulled(v) @ v

    def sinrs(self, vs: Reals) -> Reals:
        """For each row, at once."""
        squares = (vs[:, :, None] * vs[:, None, :]).reshape(len(vs), -1)
        unwanted = squares @ self.disturbance.reshape(len(self.signal), -1).T
        # Far below the terms that it is summed from, the form is rounding noise and may be negative.
        noise = np.outer(np.sum(vs**2, axis=1), np.trace(self.disturbance, axis1=1, axis2=2))
        unwanted = np.maximum(unwanted, np.finfo(float).eps * noise + np.finfo(float).tiny)
        return np.asarray(((vs @ self.signal.real.T) ** 2 + (vs @ self.signal.imag.T) ** 2) / unwanted)

    def sinr(self, v: Reals) -> Reals:
        wanted, unwanted = self.powers(v)
        return wanted / np.maximum(unwanted, np.finfo(float).tiny)


Outer = Callable[[Complexes, Complexes], Any]


def _real_outer(a: Complexes, b: Complexes) -> Reals:
    """Re sum_j a[k, i, j] conj(b[k, l, j]), as [k, i, l]."""
    a_parts, b_parts = np.ascontiguousarray(a).view(np.float64), np.ascontiguousarray(b).view(np.float64)
    return a_parts @ b_parts.transpose(0, 2, 1)


def _complex_outer(a: Complexes, b: Complexes) -> Complexes:
    return a @ b.conj().transpose(0, 2, 1)


def convolution_rows(response: Reals, taps: int, first: int, count: int, inputs: int = 1) -> Reals:
    """[count, taps]: rows of the convolution matrix from row `first`, with zeros past its end."""
    start, stop = (first + 1) * inputs - 1, (first + count) * inputs
    padded = np.pad(response, (taps - 1, max(0, stop - response.size)))
    return np.lib.stride_tricks.sliding_window_view(padded[start : stop + taps - 1], taps)[::inputs, ::-1]


def all_rows(line: Line, taps: int) -> Reals:
    """The whole convolution matrix. `taps` counts those of every input."""
    return convolution_rows(line.response, taps, 0, line.length + taps // line.inputs - 1, line.inputs)


def filtered_responses(line: Line, basis: Reals) -> Reals:
    """[basis, length]: the channel behind each column of the [taps, basis] filters."""
    return basis[::-1].T @ all_rows(line, len(basis))[:, ::-1].T


def _noise_by_tap_distance(line: Line, taps: int) -> Complexes:
    """[taps, tones]: the DFT of the noise's shifted correlation, weighted by 1 - |lag| / N."""
    size, reach = line.link.fft_size, line.link.fft_size * line.inputs + taps
    known = line.noise_autocorrelation[:reach]
    correlation, lags = np.pad(known, (0, reach - known.size)), np.arange(-size, size)
    weighted = correlation[np.abs(lags * line.inputs + np.arange(taps)[:, None])] * (1 - np.abs(lags) / size)
    return np.asarray(fft.rfft(weighted[:, :size] + weighted[:, size:])[:, line.tones])


def noise_forms(line: Line, basis: Reals, real: bool = True) -> Any:
    """[tones, basis, basis]: the noise's share of `ToneForms.disturbance`, or of its complex counterpart."""
    taps = len(basis)
    by_tap_distance = _noise_by_tap_distance(line, taps)
    pairs = np.array([basis[: taps - distance].T @ basis[distance:] for distance in range(taps)])
    pairs[0] /= 2
    half = np.tensordot(by_tap_distance.real if real else by_tap_distance, pairs, axes=(0, 0))
    return half + half.transpose(0, 2, 1).conj()


def _link_forms(line: Line, tones: Ints, responses: Reals, delay: int, outer: Outer) -> tuple[Complexes, Any]:
    """What one transmitter puts in these bins: from the same tone of the wanted symbol, and all the rest."""
    size, prefix, period = line.link.fft_size, line.link.prefix, line.period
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


def _check_size(line: Line, free_taps: int) -> None:
    if line.link.fft_size * free_taps**2 > _MAX_FORM_ENTRIES:
        raise InputError(
            f"{free_taps} free taps with a {line.link.fft_size}-point FFT need too much memory; "
            "use fewer taps or a symmetric TEQ"
        )


def _floor(line: Line, responses: Reals) -> Reals:
    return np.asarray(_FLOOR * line.tone_power.max() * responses @ responses.T)


class FormMaker:
    """Tone forms of one basis, a [taps, basis] matrix, at any delay."""

    def __init__(self, line: Line, basis: Reals, real: bool = True) -> None:
        """If not `real`, the forms hold for complex v too."""
        _check_size(line, basis.shape[1])
        self._line, self._outer = line, _real_outer if real else _complex_outer
        self._responses = filtered_responses(line, basis)
        self._crosstalk = [(other, filtered_responses(other, basis)) for other in line.others]
        self._noise = noise_forms(line, basis, real) + _floor(line, self._responses)

    def at(self, delay: int) -> ToneForms:
        tones, outer = self._line.tones, self._outer
        signal, disturbance = _link_forms(self._line, tones, self._responses, delay, outer)
        for other, responses in self._crosstalk:
            same_tone, rest = _link_forms(other, tones, responses, delay, outer)
            disturbance += rest + outer(same_tone[..., None], same_tone[..., None])
        return ToneForms(signal, disturbance + self._noise)


def teq_forms(line: Line, taps: Reals, delay: int) -> ToneForms:
    return FormMaker(line, taps[:, None]).at(delay)


def exact_sinr(line: Line, taps: Reals, delay: int) -> Reals:
    """For each used tone, as a power ratio. The window holds taps delay to delay + prefix."""
    return teq_forms(line, taps, delay).sinr(np.ones(1))


def per_tone_sinr(line: Line, basis: Reals, delay: int) -> Reals:
    """With the best complex mix of these filters for each tone apart, which no TEQ made of them can beat."""
    forms = FormMaker(line, basis, real=False).at(delay)
    signal, disturbance, taps = forms.signal, forms.disturbance, basis.shape[1]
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
    """With no TEQ, no crosstalk and a prefix as long as the channel: a yardstick, not a strict bound."""
    spike = line.spike(1)[:, None]
    response = filtered_responses(line, spike)
    wanted = line.tone_power[line.tones] * np.abs(tone_gains(line, response[0])) ** 2
    return np.asarray(wanted / (noise_forms(line, spike) + _floor(line, response))[:, 0, 0])
