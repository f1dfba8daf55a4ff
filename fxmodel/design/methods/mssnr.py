"""Maximum shortening SNR: the least energy outside the window. Martin et al., equations 3 and 29."""

from collections.abc import Iterator

import numpy as np

from fxmodel.arrays import Reals
from fxmodel.design.algebra.eigen import least_direction, whitener
from fxmodel.design.algebra.recursions import Tally, window_forms
from fxmodel.design.algebra.tracker import Tracker
from fxmodel.design.problem import Candidate, Problem


def _window_forms(problem: Problem, delays: range) -> Iterator[Reals]:
    line, prefix = problem.line, problem.line.link.prefix
    if line.inputs == 1:
        return window_forms(line.response, problem.size, prefix, delays, Tally())
    return (rows.T @ rows for rows in (problem.rows(delay, prefix + 1) for delay in delays))


def shortening_filters(problem: Problem, delays: range, unit_norm: bool) -> Iterator[Reals]:
    """The v for each delay, by Martin's fast search."""
    total = problem.folded(problem.channel_form)
    scale, identity = float(np.trace(total)), np.eye(len(total))
    # Fixing the total energy gives the same TEQ as fixing the window's, and holds for every delay.
    white = identity / np.sqrt(scale) if unit_norm else whitener(total)
    tracker = Tracker(problem.spike)
    for form in _window_forms(problem, delays):
        inside = problem.folded(form)
        outside = total - inside
        if not tracker.follow(outside, identity if unit_norm else inside, scale / len(total)):
            tracker.settle(least_direction(white.T @ outside @ white, white, problem.spike))
        yield tracker.v


def mssnr(problem: Problem) -> Iterator[Candidate]:
    """For a given energy inside the window."""
    return map(problem.score, shortening_filters(problem, problem.delays, unit_norm=False), problem.delays)


def mssnr_unit_norm(problem: Problem) -> Iterator[Candidate]:
    """For a TEQ of unit norm."""
    return map(problem.score, shortening_filters(problem, problem.delays, unit_norm=True), problem.delays)
