"""Least mean square error against a target response, for white input. Martin et al., sections 3.2 and 6.

With the input's power taken as 1, the error of a target b is b' R b, where R = I - Z Z' and Z = Rxr W.
W W' is the inverse of Rr, so the TEQ of equation 8 is W Z' b.
"""

from collections.abc import Iterator

import numpy as np

from fxmodel.arrays import Reals
from fxmodel.design.algebra.eigen import most_explained, whitener
from fxmodel.design.algebra.recursions import Tally, explained_forms
from fxmodel.design.algebra.symmetry import symmetric_basis
from fxmodel.design.algebra.tracker import Tracker
from fxmodel.design.problem import Candidate, Problem

SHORT_PREFIX = 128
"""Beyond this, matrices of the target's size cost more than they save."""

LEAST_ERROR = 1e-14
"""R's eigenvalues are 1 less something near 1, so below this they are rounding noise."""


def correlations(problem: Problem, delays: range) -> tuple[Reals, Reals]:
    """Rxr's rows for all the delays, and W."""
    rows = problem.rows(delays[0], len(delays) + problem.line.link.prefix)
    return rows @ problem.basis, whitener(problem.folded(problem.channel_form + problem.noise_form))


def windows(problem: Problem, whitened_rows: Reals) -> Iterator[Reals]:
    """Z for each delay."""
    length = problem.line.link.prefix + 1
    return (whitened_rows[first : first + length] for first in range(len(whitened_rows) - length + 1))


def mmse_filters(problem: Problem, delays: range, symmetric_target: bool) -> Iterator[Reals]:
    """The v for each delay, with a target of unit norm, by Martin's fast search."""
    cross, white = correlations(problem, delays)
    prefix = problem.line.link.prefix
    if prefix > SHORT_PREFIX:
        for z in windows(problem, cross @ white):
            yield most_explained((z + z[::-1]) / 2 if symmetric_target else z, white, problem.spike)
        return
    targets = symmetric_basis(prefix + 1) if symmetric_target else np.eye(prefix + 1)
    identity = np.eye(targets.shape[1])
    tracker = Tracker(identity[0])
    for whole_z, whole_form in explained_forms(cross, white, prefix, Tally()):
        z, explained = targets.T @ whole_z, targets.T @ whole_form @ targets
        if tracker.follow(identity - explained, explained, 1.0):
            yield white @ (tracker.v @ z)
        else:
            yield most_explained(z, white, problem.spike)


def mmse(problem: Problem) -> Iterator[Candidate]:
    return map(problem.score, mmse_filters(problem, problem.delays, symmetric_target=False), problem.delays)


def sym_mmse(problem: Problem) -> Iterator[Candidate]:
    """The target is symmetric, which halves the eigenproblem. Equations 43 to 46."""
    return map(problem.score, mmse_filters(problem, problem.delays, symmetric_target=True), problem.delays)


def mmse_unit_tap(problem: Problem) -> Iterator[Candidate]:
    """One tap of the target is 1: b is that column of R's inverse whose diagonal entry is largest."""
    cross, white = correlations(problem, problem.delays)
    for delay, z in zip(problem.delays, windows(problem, cross @ white), strict=True):
        left, singular, right = np.linalg.svd(z, full_matrices=False)
        gain = singular / np.maximum(1 - singular**2, LEAST_ERROR)
        tap = np.argmax(left**2 @ (singular * gain))
        yield problem.score(white @ (left[tap] * gain @ right), delay)
