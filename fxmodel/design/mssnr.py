"""Maximum shortening SNR: the least energy outside the window. Martin et al., equations 3 and 29."""

from collections.abc import Iterator

import numpy as np

from fxmodel.arrays import Reals
from fxmodel.design.eigen import least_direction, whitener
from fxmodel.design.problem import Candidate, Problem
from fxmodel.line.sinr import filtered_responses


def _shorten(problem: Problem, unit_norm: bool) -> Iterator[Candidate]:
    responses = filtered_responses(problem.line, problem.basis)
    total: Reals = responses @ responses.T
    # Fixing the total energy gives the same TEQ as fixing the window's, and holds for every delay.
    white = np.eye(len(total)) / np.sqrt(np.trace(total)) if unit_norm else whitener(total)
    for delay in problem.delays:
        window = responses[:, delay : delay + problem.line.link.prefix + 1]
        yield problem.score(least_direction(total - window @ window.T, white, problem.spike), delay)


def mssnr(problem: Problem) -> Iterator[Candidate]:
    """For a given energy inside the window."""
    return _shorten(problem, unit_norm=False)


def mssnr_unit_norm(problem: Problem) -> Iterator[Candidate]:
    """For a TEQ of unit norm."""
    return _shorten(problem, unit_norm=True)
