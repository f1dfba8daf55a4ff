"""A local search among integer TEQs for the exact bit rate.

The rate is very steep in a few directions and nearly flat in the rest. So the starts are rounded with error
feedback along the steep ones, at many scales, and the best then move one or two taps at a time.
"""

import numpy as np
from scipy import linalg

from fxmodel.arrays import Ints, Reals
from fxmodel.design.codebook import Codebook
from fxmodel.fixed.formats import highest
from fxmodel.line.sinr import ToneForms

_SCALES = 64
_MOST_CLIMBS, _LEAST_CLIMBS = 48, 4
_MOST_STEPS = 24
# Two taps move together only if they are this near, which bounds the work for long filters.
_PAIR_REACH = 8
# Climbs, times moves, times tones.
_WORK = 1_500_000
# What error feedback assumes for the flat directions, relative to the mean.
_DAMPINGS = (1e-1, 1e-3, 1e-5)


def _nats(wanted: Reals, unwanted: Reals, gap: float) -> Reals:
    return np.asarray(np.log1p(wanted / (gap * np.maximum(unwanted, 1e-15 * wanted + 1e-300))).sum(axis=-1))


def _height(forms: ToneForms, gap: float, codes: Reals) -> float:
    return float(_nats(*forms.powers(codes), gap))


def _starts(forms: ToneForms, ideal: Reals, codebook: Codebook) -> Ints:
    top = highest(codebook.bits)
    scales = np.linspace(0.4 * top, top + 0.49, _SCALES)
    # The most negative code is one larger than the most positive.
    targets = np.outer(np.concatenate([scales, -scales * (top + 1) / top]), ideal)
    steepness = np.tensordot(1 / np.maximum(forms.powers(ideal)[1], 1e-300), forms.disturbance, axes=1)
    starts = [codebook.nearest(targets)]
    for damping in _DAMPINGS:
        upper = linalg.cholesky(steepness / steepness.trace() + damping / ideal.size * np.eye(ideal.size))
        codes = np.zeros(targets.shape, np.int64)
        for j in reversed(range(ideal.size)):
            owed = (targets - codes)[:, j + 1 :] @ upper[j, j + 1 :] / upper[j, j]
            codes[:, j] = codebook.nearest(targets[:, j] + owed)
        starts.append(codes)
    return np.unique(np.concatenate(starts), axis=0)


class _Climber:
    def __init__(self, forms: ToneForms, gap: float, codebook: Codebook, goal: float) -> None:
        self._forms, self._gap, self._codebook, self._goal = forms, gap, codebook, goal
        size = forms.signal.shape[1]
        # Step s moves tap s down, or tap s - size up; the last step moves nothing.
        self._taps = taps = np.append(np.tile(np.arange(size), 2), 0)
        first, second = np.triu_indices(taps.size, 1)
        apart = np.abs(taps[first] - taps[second])
        allowed = (second == 2 * size) | ((apart > 0) & (apart <= _PAIR_REACH))
        self._first, self._second = first[allowed], second[allowed]
        self._own = forms.disturbance[:, taps, taps].T.copy()
        self._shared = 2 * forms.disturbance[:, taps[self._first], taps[self._second]].T.copy()
        self._seen: set[bytes] = set()
        self.work = self._shared.size

    def climb(self, codes: Ints) -> Ints:
        forms, taps, first, second = self._forms, self._taps, self._first, self._second
        for _ in range(_MOST_STEPS):
            if codes.tobytes() in self._seen:
                break
            self._seen.add(codes.tobytes())
            steps = np.concatenate([*(self._codebook.step(codes, by) - codes for by in (-1, 1)), [0]])
            v, delta = codes.astype(np.float64), steps.astype(np.float64)[:, None]
            pulled, amplitude = forms.disturbance @ v, forms.signal @ v
            added = delta * (2 * pulled.T[taps] + delta * self._own)
            unwanted = (pulled @ v + added)[first] + added[second]
            unwanted += delta[first] * delta[second] * self._shared
            moved = delta * forms.signal.T[taps]
            amplitudes = (amplitude + moved)[first] + moved[second]
            heights = _nats(amplitudes.real**2 + amplitudes.imag**2, unwanted, self._gap)
            misses = np.abs(heights - self._goal)
            best = misses.argmin()
            if not misses[best] < abs(_height(forms, self._gap, v) - self._goal) - 1e-9 * self._goal:
                break
            codes = codes.copy()
            for step in first[best], second[best]:
                codes[taps[step]] += steps[step]
        return codes


def search_codes(
    forms: ToneForms, gap: float, ideal: Reals, codebook: Codebook, goal: float, near: float
) -> Ints:
    """The codes whose rate comes nearest to `goal`, in nats a symbol, or within the share `near` of it.

    `ideal` has a peak of 1.
    """

    def miss(codes: Ints) -> float:
        return abs(_height(forms, gap, codes.astype(np.float64)) - goal)

    climber, starts = _Climber(forms, gap, codebook, goal), _starts(forms, ideal, codebook)
    heights = np.log1p(forms.sinrs(starts.astype(np.float64)) / gap).sum(axis=1)
    starts = starts[np.argsort(np.abs(heights - goal), stable=True)]
    best: Ints = starts[0]
    for start in starts[: min(max(_WORK // climber.work, _LEAST_CLIMBS), _MOST_CLIMBS)]:
        if miss(best) <= near * goal:
            break
        best = min(best, climber.climb(start), key=miss)
    return best
