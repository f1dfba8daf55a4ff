"""MSSNR and MMSE by an integer solver: what it is given, and what becomes of its answers.

MMSE with a target of unit norm has the largest v' B v / v' (A + B + N) v, for the energy B inside the window,
A outside it, and the noise N. So it has the largest v' B v / v' (A + N) v too: it is MSSNR with more rows.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fxmodel.arrays import Reals
from fxmodel.design.algebra.symmetry import unfolding
from fxmodel.design.problem import Candidate, Problem
from fxmodel.errors import DesignError, InputError
from fxmodel.fixed.formats import MAX_BITS, highest
from fxmodel.fixed.settings import stored_places
from fxmodel.fixed.solver.shortening import Rows, Solution, shorten
from fxmodel.line.sinr import convolution_rows
from fxmodel.scenario.receiver_sections import Teq


def _rows(problem: Problem, response: Reals, stride: int) -> Rows:
    """Rounds a response to words, on a scale at which the channel's peak is the largest code."""
    teq, size = problem.teq, problem.size
    # A symmetric design adds two words, and their sum must be a word too.
    top, relative = highest(teq.design_bits) >> teq.symmetric, response / np.abs(problem.line.response).max()
    mantissa, exponent = math.frexp(np.abs(relative).max())
    exponent -= mantissa == 0.5
    codes = np.rint(np.ldexp(relative, -exponent) * top)
    rows = convolution_rows(codes, size, 0, (codes.size + size - 1) // stride, stride).astype(np.int64)
    if not teq.symmetric:
        return Rows(rows, exponent)
    folded = rows[:, : (size + 1) // 2].copy()
    folded[:, : size // 2] += rows[:, ::-1][:, : size // 2]
    return Rows(folded, exponent)


def _noises(problem: Problem) -> list[Rows]:
    """The noise and each line's crosstalk, as responses to an input of the transmitter's power."""
    line = problem.line
    sources = [(problem.assumed_line.noise_filter, 1.0, 1)]
    sources += [(other.response, other.transmit_variance, line.inputs) for other in line.others]
    return [
        _rows(problem, response * math.sqrt(variance / line.transmit_variance), stride)
        for response, variance, stride in sources
    ]


def solutions(problem: Problem) -> Iterator[Solution]:
    """One for each delay that the word can hold."""
    line, teq = problem.line, problem.teq
    channel, noises = (
        _rows(problem, line.response, line.inputs),
        _noises(problem) if teq.method == "mmse" else [],
    )
    start = (line.spike(teq.taps) @ unfolding(problem.size, teq.symmetric)).astype(np.int64)
    return shorten(teq.solver, teq.design_bits, channel, noises, line.link.prefix + 1, problem.delays, start)


def _failure(problem: Problem) -> DesignError | InputError:
    line, teq = problem.line, problem.teq
    if teq.method == "mssnr" and np.ptp(np.flatnonzero(line.response)) // line.inputs <= line.link.prefix:
        return InputError(
            f"the response already fits the window, which leaves the {teq.solver} solver nothing to "
            'factor at any width; use teq.method = "mmse", or teq.solver = "float"'
        )
    return too_narrow(teq, "at every delay" if teq.delay == "auto" else f"at delay {teq.delay}")


def advice(teq: Teq) -> str:
    cures = ["a wider bits.design"] * (teq.design_bits < MAX_BITS) + ["fewer teq.taps"]
    cures += ['teq.solver = "qr"'] * (teq.solver != "qr")
    return f"try {', or '.join(cures)}"


def too_narrow(teq: Teq, where: str) -> DesignError:
    return DesignError(
        f"words of {teq.design_bits} bits cannot hold the {teq.method} design of {teq.taps} "
        f"{'symmetric' if teq.symmetric else 'general'} taps: the {teq.solver} solver loses a pivot or the "
        f"whole vector to rounding {where}; {advice(teq)}",
        teq.solver,
        teq.design_bits,
    )


def in_integers(problem: Problem) -> Iterator[Candidate]:
    problem.teq.check_solver()
    found = sorted(solutions(problem), key=lambda solution: solution.delay)
    if not found:
        raise _failure(problem)
    failed = sorted(set(problem.delays) - {solution.delay for solution in found})
    for delay, words, *multiplies in found:
        taps = words[stored_places(problem.size, problem.teq.symmetric)]
        figures = {
            "solver": problem.teq.solver,
            "design_bits": problem.teq.design_bits,
            "design_words": taps.tolist(),
            "design_multiplies": sum(multiplies),
            "failed_delays": failed,
        }
        yield replace(problem.score(taps @ problem.basis, delay), found=tuple(figures.items()))
