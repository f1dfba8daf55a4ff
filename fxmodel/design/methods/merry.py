"""The TEQ of unit norm that minimises MERRY's cost. Martin et al., equation 38."""

from collections.abc import Iterator

import numpy as np

from fxmodel.design.algebra.eigen import least_direction
from fxmodel.design.problem import Candidate, Problem
from fxmodel.errors import InputError
from fxmodel.line.prefix_mismatch import mismatch_forms


def merry(problem: Problem) -> Iterator[Candidate]:
    line, identity = problem.assumed_line.require_plain("the method merry"), np.eye(problem.spike.size)
    if not line.link.prefix:
        raise InputError("MERRY compares a sample with its copy in the prefix, and link.prefix is 0")
    white = np.full(line.tone_power.size, line.transmit_variance)
    sent = white if problem.teq.input_model == "white" else line.tone_power
    for delay, form in zip(
        problem.delays, mismatch_forms(line, sent, problem.teq.taps, problem.delays), strict=True
    ):
        cost = problem.folded(form)
        yield problem.score(least_direction(cost, identity, problem.spike, np.trace(cost)), delay)
