"""Tkacenko and Vaidyanathan's eigenfilter: the least alpha * spread + (1 - alpha) * noise, over energy.

The keys that are "auto" are searched for the highest rate: on a grid, then step by step from its best points.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import product
from typing import NamedTuple, get_args

import numpy as np

from fxmodel.arrays import Reals
from fxmodel.design.algebra.eigen import least_direction, whitener
from fxmodel.design.problem import Candidate, Problem
from fxmodel.line.sinr import all_rows
from fxmodel.scenario.receiver_sections import Penalty

_ALPHAS = (1.0, *(1 / (1 + 10.0**power) for power in range(7)))
_ODDS_STEPS = (3.2, 1.8, 1.3)
# Midpoints on the grid, times free taps.
_GRID_WORK = 400


class Choice(NamedTuple):
    penalty: Penalty
    alpha: float
    midpoint: int


def penalties(penalty: Penalty, length: int, midpoint: int, prefix: int) -> Reals:
    """f(n - midpoint) for each tap n of channel * TEQ."""
    distance = np.arange(length, dtype=np.float64) - midpoint
    if penalty == "window":
        return ((distance < -(prefix // 2)) | (distance > prefix - prefix // 2)).astype(np.float64)
    return np.abs(distance) if penalty == "linear" else distance**2


class _Search:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.prefix = problem, problem.line.link.prefix
        self.white = whitener(problem.folded(problem.channel_form))
        self.rows = all_rows(problem.line, problem.size) @ problem.basis @ self.white
        self.near = problem.rows(problem.delays[0], len(problem.delays) + self.prefix) @ problem.basis
        self.noise = self.white.T @ problem.folded(problem.noise_form) @ self.white
        self.spreads: dict[tuple[Penalty, int], Reals] = {}
        self.filters: dict[Choice, Reals] = {}
        self.rates: dict[tuple[Choice, int], float] = {}

    def filter(self, choice: Choice) -> Reals:
        if choice not in self.filters:
            penalty, alpha, midpoint = choice
            if (penalty, midpoint) not in self.spreads:
                weights = penalties(penalty, len(self.rows), midpoint, self.prefix)
                self.spreads[penalty, midpoint] = self.rows.T * weights @ self.rows
            cost = alpha * self.spreads[penalty, midpoint] + (1 - alpha) * self.noise
            scale = alpha + float(np.abs(cost).max())
            v = least_direction(cost, self.white, self.problem.spike, scale)
            self.filters[choice] = v / np.linalg.norm(v)
        return self.filters[choice]

    def fullest_window(self, choice: Choice) -> int:
        energy = np.convolve((self.near @ self.filter(choice)) ** 2, np.ones(self.prefix + 1), "valid")
        return self.problem.delays[int(energy.argmax())]

    def best(self, places: Iterable[tuple[Choice, int]]) -> tuple[Choice, int]:
        """Of these choices, each with a delay."""
        places, waiting = list(places), defaultdict(list)
        for choice, delay in places:
            if (choice, delay) not in self.rates:
                waiting[delay].append(choice)
        for delay, choices in waiting.items():
            rates = self.problem.judge.rates(np.array([self.filter(choice) for choice in choices]), delay)
            self.rates.update(zip(product(choices, [delay]), rates.tolist(), strict=True))
        return max(places, key=self.rates.__getitem__)

    def refine(self, place: tuple[Choice, int], midpoints: range, odds_step: float) -> tuple[Choice, int]:
        while True:
            (penalty, alpha, midpoint), delay = place
            moves = [(alpha, across, later) for across, later in product((0, -1, 1), repeat=2)]
            moves += [
                (alpha / (alpha + (1 - alpha) * odds), 0, 0) for odds in {odds_step, 1 / odds_step} - {1}
            ]
            better = self.best(
                (Choice(penalty, weight, midpoint + across), delay + later)
                for weight, across, later in moves
                if midpoint + across in midpoints and delay + later in self.problem.delays
            )
            if not self.rates[better] > self.rates[place] * (1 + 1e-9):
                return place
            place = better


def _search(problem: Problem, kinds: Iterable[Penalty], alphas: tuple[float, ...]) -> Iterator[Candidate]:
    search, given = _Search(problem), problem.teq.midpoint
    if given == "auto":
        midpoints = range(problem.delays[0], problem.delays[-1] + search.prefix + 1)
    else:
        problem.check_within_response("teq.midpoint", given)
        midpoints = range(given, given + 1)
    coarse = midpoints[:: max(1, len(midpoints) * max(problem.spike.size, 16) // _GRID_WORK)]
    for penalty in kinds:
        grid = [Choice(penalty, alpha, midpoint) for midpoint in coarse for alpha in alphas]
        places = [(choice, search.fullest_window(choice)) for choice in grid]
        if penalty == "window":
            # With alpha = 1 these are the MSSNR designs, which the search should never fall below.
            centred = ((delay + search.prefix // 2, delay) for delay in problem.delays)
            places += [(Choice(penalty, alphas[0], m), delay) for m, delay in centred if m in midpoints]
        place = search.best(places)
        place = search.best((place[0], delay) for delay in problem.delays)
        for odds_step in _ODDS_STEPS if len(alphas) > 1 else (1.0,):
            place = search.refine(place, midpoints, odds_step)
        choice, delay = place
        yield Candidate(search.filter(choice), delay, search.rates[place], tuple(choice._asdict().items()))


def eigenfilter(problem: Problem) -> Iterator[Candidate]:
    teq = problem.teq
    kinds = get_args(Penalty) if teq.penalty == "auto" else [teq.penalty]
    return _search(problem, kinds, _ALPHAS if teq.alpha == "auto" else (teq.alpha,))


def schur_speidel(problem: Problem) -> Iterator[Candidate]:
    """The least delay spread: the quadratic penalty, and no weight on noise."""
    return _search(problem, ["quadratic"], (1.0,))
