"""The TEQ of the highest exact bit rate that can be climbed to from the classical designs."""

from collections.abc import Iterator
from operator import attrgetter

import numpy as np

from fxmodel.design.climb import climb
from fxmodel.design.mssnr import mssnr, mssnr_unit_norm
from fxmodel.design.problem import Candidate, Problem
from fxmodel.line.noise import from_db
from fxmodel.line.sinr import FormMaker

_BEST_DELAYS = 4
_SPREAD_DELAYS = 8
_by_rate = attrgetter("rate_bps")


def max_rate(problem: Problem) -> Iterator[Candidate]:
    """Climbs at the most promising delays and at a spread of others, then next to the best so far."""
    maker, gap = FormMaker(problem.line, problem.basis), float(from_db(problem.line.link.gap_db))
    starts = [*mssnr(problem), *mssnr_unit_norm(problem)]
    ranked = list(dict.fromkeys(start.delay for start in sorted(starts, key=_by_rate, reverse=True)))
    spread = np.linspace(problem.delays[0], problem.delays[-1], _SPREAD_DELAYS).round().astype(int).tolist()
    waiting = list(dict.fromkeys([*ranked[:_BEST_DELAYS], *spread]))
    found: dict[int, Candidate] = {}
    while waiting:
        delay = waiting.pop(0)
        forms = maker.at(delay)
        origins = [start for start in starts if start.delay == delay]
        if found:
            origins.append(max(found.values(), key=_by_rate))
        tops = [climb(forms, origin.taps @ problem.basis, gap) for origin in origins]
        top = max(tops, key=lambda v: np.log1p(forms.sinr(v) / gap).sum())
        found[delay] = problem.score(top, delay)
        yield found[delay]
        if not waiting:
            best = max(found.values(), key=_by_rate).delay
            near = (best + step for step in (-1, 1, -2, 2))
            waiting = [delay for delay in near if delay in problem.delays and delay not in found]
