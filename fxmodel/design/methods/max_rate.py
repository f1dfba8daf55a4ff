"""The TEQ of the highest exact bit rate that can be climbed to from the classical designs."""

from collections.abc import Iterator

import numpy as np

from fxmodel.design.methods.classical import CLASSICAL, Method
from fxmodel.design.methods.climb import climb
from fxmodel.design.methods.mmse import SHORT_PREFIX
from fxmodel.design.methods.weighted_mmse import coloured_input
from fxmodel.design.problem import Candidate, Problem, by_rate
from fxmodel.line.noise import from_db

_BEST_DELAYS = 4
_SPREAD_DELAYS = 8
# Starts at a delay, times the entries of its tone forms.
_CLIMB_WORK = 30_000
_MOST_STARTS = 3


def _spike(problem: Problem) -> Iterator[Candidate]:
    return (problem.score(problem.spike, delay) for delay in problem.delays)


def _starting_methods(problem: Problem) -> list[Method]:
    prefix = problem.line.link.prefix
    if prefix > SHORT_PREFIX:
        return [CLASSICAL["mssnr"], CLASSICAL["mssnr-unt"], CLASSICAL["mmse"]]
    left_out = ("merry",) * (not prefix) if problem.line.is_plain else ("merry", "min-isi", "weighted-mmse")
    methods = [method for name, method in CLASSICAL.items() if name not in left_out]
    # First, because the forms that it builds then score all the others' candidates.
    return [coloured_input, *methods] if problem.judge.keeps_all else methods


def max_rate(problem: Problem) -> Iterator[Candidate]:
    """Climbs at the most promising delays and at a spread of others, then next to the best so far."""
    gap, starts = float(from_db(problem.line.link.gap_db)), []
    for method in [*_starting_methods(problem), _spike]:
        starts += (candidates := list(method(problem)))
        yield max(candidates, key=by_rate)
    starts.sort(key=by_rate, reverse=True)
    ranked = list(dict.fromkeys(start.delay for start in starts))
    spread = np.linspace(problem.delays[0], problem.delays[-1], _SPREAD_DELAYS).round().astype(int).tolist()
    waiting = list(dict.fromkeys([*ranked[:_BEST_DELAYS], *spread]))
    found: dict[int, Candidate] = {}
    while waiting:
        delay = waiting.pop(0)
        forms = problem.judge.forms(delay)
        count = min(max(_CLIMB_WORK // forms.disturbance.size, 1), _MOST_STARTS)
        origins = [start for start in starts if start.delay == delay][:count]
        if found:
            origins.append(max(found.values(), key=by_rate))
        found[delay] = max(
            (problem.score(climb(forms, origin.v, gap), delay) for origin in origins), key=by_rate
        )
        yield found[delay]
        if not waiting:
            best = max(found.values(), key=by_rate).delay
            near = (best + step for step in (-1, 1, -2, 2))
            waiting = [delay for delay in near if delay in problem.delays and delay not in found]
