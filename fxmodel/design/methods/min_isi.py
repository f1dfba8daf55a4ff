"""Minimum ISI, after Arslan, Evans and Kiaei.

The least power that reaches the used tones through the taps outside the window, each tone weighted by its
transmitted power over its noise, for a given energy inside the window.
"""

from collections.abc import Iterator

import numpy as np

from fxmodel.design.algebra.eigen import least_quotient
from fxmodel.design.algebra.recursions import Tally, window_forms
from fxmodel.design.problem import Candidate, Problem
from fxmodel.line.window_snr import WindowFormMaker, noise_spectrum


def min_isi(problem: Problem) -> Iterator[Candidate]:
    line = problem.line.require_plain("the method min-isi")
    maker = WindowFormMaker(line, problem.basis)
    weights = 1 / np.maximum(noise_spectrum(problem.assumed_line), 1e-100)
    weights /= weights @ line.tone_power[line.tones]
    windows = window_forms(line.response, problem.teq.taps, line.link.prefix, problem.delays, Tally())
    for delay, inside in zip(problem.delays, windows, strict=True):
        outside = maker.gains(delay)[1]
        cost = (outside.conj().T * weights @ outside).real
        yield problem.score(least_quotient(cost, problem.folded(inside), problem.spike), delay)
