"""A local search among integer TEQs for the exact bit rate.

The rate is very steep in a few directions and nearly flat in the rest. So the starts are rounded with error
feedback along the steep ones, at many scales, and the best then move one or two taps at a time.
"""

import numpy as np
from scipy import linalg

from fxmodel.arrays import Complexes, Ints, Reals
from fxmodel.design.search.codebook import Codebook
from fxmodel.fixed.formats import highest
from fxmodel.jit import kernel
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
# One logarithm serves this many tones, whose product cannot overflow.
_GROUP = 16


def _height(forms: ToneForms, gap: float, codes: Ints) -> float:
    return float(np.log1p(forms.sinr(codes.astype(np.float64)) / gap).sum())


@kernel
def _moved(signal: Complexes, pulled: Reals, own: Reals, taps: Ints, steps: Reals) -> Reals:
    """[steps, 3, tones]: what each step adds to the signal's two parts and to the disturbance."""
    moved = np.empty((steps.size, 3, len(signal)))
    for s in range(steps.size):
        for k in range(len(signal)):
            moved[s, 0, k], moved[s, 1, k] = (
                steps[s] * signal[k, taps[s]].real,
                steps[s] * signal[k, taps[s]].imag,
            )
            moved[s, 2, k] = steps[s] * (2 * pulled[k, taps[s]] + steps[s] * own[s, k])
    return moved


@kernel
def _heights(alone: Reals, moved: Reals, shared: Reals, pairs: Ints, steps: Reals) -> Reals:
    """The nats after each pair of steps, from the [3, tones] state `alone`."""
    gains, heights = np.ones(-(-alone.shape[1] // _GROUP) * _GROUP), np.zeros(len(pairs))
    for index in range(len(pairs)):
        a, b = pairs[index, 0], pairs[index, 1]
        both = steps[a] * steps[b]
        for k in range(alone.shape[1]):
            re, im = (
                alone[0, k] + moved[a, 0, k] + moved[b, 0, k],
                alone[1, k] + moved[a, 1, k] + moved[b, 1, k],
            )
            wanted = re * re + im * im
            unwanted = alone[2, k] + moved[a, 2, k] + moved[b, 2, k] + both * shared[index, k]
            gains[k] = 1 + wanted / max(unwanted, 1e-15 * wanted + 1e-300)
        for first in range(0, gains.size, _GROUP):
            product = 1.0
            for k in range(_GROUP):
                product *= gains[np.uintp(first + k)]
            heights[index] += np.log(product)
    return heights


def rounded_starts(forms: ToneForms, ideal: Reals, codebook: Codebook) -> Ints:
    """`ideal` has a peak of 1."""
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
        self._pairs = np.column_stack([first, second])[allowed]
        self._signal = forms.signal / np.sqrt(gap)
        self._own = forms.disturbance[:, taps, taps].T.copy()
        self._shared = 2 * forms.disturbance[:, *taps[self._pairs.T]].T.copy()
        self._seen: set[bytes] = set()
        self.work = self._shared.size

    def climb(self, codes: Ints) -> Ints:
        taps = self._taps
        miss = abs(_height(self._forms, self._gap, codes) - self._goal)
        for _ in range(_MOST_STEPS):
            if codes.tobytes() in self._seen:
                break
            self._seen.add(codes.tobytes())
            steps = np.concatenate([*(self._codebook.step(codes, by) - codes for by in (-1, 1)), [0]])
            v, delta = codes.astype(np.float64), steps.astype(np.float64)
            pulled, amplitude = self._forms.pulled(v), self._signal @ v
            alone = np.array([amplitude.real, amplitude.imag, pulled @ v])
            moved = _moved(self._signal, pulled, self._own, taps, delta)
            heights = _heights(alone, moved, self._shared, self._pairs, delta)
            best = np.abs(heights - self._goal).argmin()
            if not abs(heights[best] - self._goal) < miss - 1e-9 * self._goal:
                break
            miss = abs(heights[best] - self._goal)
            codes = codes.copy()
            for step in self._pairs[best]:
                codes[taps[step]] += steps[step]
        return codes


def search_codes(
    forms: ToneForms,
    gap: float,
    starts: Ints,
    codebook: Codebook,
    goal: float,
    near: float,
    climbs: int = _MOST_CLIMBS,
) -> Ints:
    """The codes whose rate comes nearest to `goal`, in nats a symbol, or within the share `near` of it."""

    def miss(codes: Ints) -> float:
        return abs(_height(forms, gap, codes) - goal)

    climber = _Climber(forms, gap, codebook, goal)
    heights = np.log1p(forms.sinrs(starts.astype(np.float64)) / gap).sum(axis=1)
    starts = starts[np.argsort(np.abs(heights - goal), stable=True)]
    best: Ints = starts[0]
    least = miss(best)
    for start in starts[: min(max(_WORK // climber.work, _LEAST_CLIMBS), climbs)]:
        if least <= near * goal:
            break
        if (missed := miss(found := climber.climb(start))) < least:
            best, least = found, missed
    return best
