"""MMSE over the used tones alone, for a given output energy of the target there. Van Acker et al."""

from collections.abc import Iterator

import numpy as np
from scipy import fft, linalg

from fxmodel.arrays import Reals
from fxmodel.design.algebra.eigen import least_quotient, most_explained, whitener
from fxmodel.design.algebra.recursions import Tally, explained_forms
from fxmodel.design.problem import Candidate, Problem, autocorrelation
from fxmodel.errors import InputError
from fxmodel.line.convolution import convolve
from fxmodel.line.sinr import FormMaker, convolution_rows, tone_gains

_LONGEST_PREFIX = 1024


def white_input_filters(problem: Problem, selected: Reals) -> Iterator[Reals]:
    """Equations 21, 22 and 28 to 31. `selected` is S for bins 0 to N/2."""
    line, taps, delays = problem.assumed_line, problem.teq.taps, problem.delays
    size, prefix = line.link.fft_size, line.link.prefix
    circulant = fft.irfft(selected)
    lags = np.arange(-size, size + 1)
    weights = circulant[lags % size] * (1 - np.abs(lags) / size)

    reach = size + taps
    received = autocorrelation(line.response, reach)
    received += autocorrelation(line.noise_filter, reach) / line.transmit_variance
    weighted = np.convolve(np.concatenate([received[size:0:-1], received]), weights, "valid")
    white = whitener(problem.folded(linalg.toeplitz(weighted)))
    smeared = convolve(line.response, weights)
    cross = convolution_rows(smeared, taps, delays[0] + size, len(delays) + prefix) @ problem.basis

    sent = linalg.toeplitz(weights[size : size + prefix + 1])
    energy = linalg.toeplitz(circulant[np.arange(prefix + 1) % size])
    for first, (z, explained) in enumerate(explained_forms(cross, white, prefix, Tally())):
        target = least_quotient(sent - explained, energy, cross[first : first + prefix + 1] @ problem.spike)
        yield white @ (target @ z)


def coloured_input(problem: Problem) -> Iterator[Candidate]:
    """Equations 31 to 35. The exact tone forms are those correlations, for any length of channel."""
    line = problem.assumed_line
    shared = line is problem.line and problem.formula == "exact"
    forms_at = problem.judge.forms if shared else FormMaker(line, problem.basis).at
    sent = tone_gains(line, np.eye(line.link.prefix + 1)) * np.sqrt(line.tone_power[line.tones])
    energy = (sent @ sent.conj().T).real
    targets = whitener(energy).T @ sent
    for delay in problem.delays:
        forms = forms_at(delay)
        white = whitener(forms.disturbance.sum(axis=0) + (forms.signal.conj().T @ forms.signal).real)
        z = (targets.conj() @ forms.signal).real @ white
        yield problem.score(most_explained(z, white, problem.spike), delay)


def weighted_mmse(problem: Problem) -> Iterator[Candidate]:
    link = problem.line.link
    if link.prefix > _LONGEST_PREFIX:
        raise InputError(f"weighted-mmse takes a prefix of up to {_LONGEST_PREFIX}, not {link.prefix}")
    if problem.teq.input_model == "coloured":
        return coloured_input(problem)
    problem.line.require_plain("the method weighted-mmse with white input")
    selected = np.isin(np.arange(link.fft_size // 2 + 1), problem.line.tones).astype(np.float64)
    return map(problem.score, white_input_filters(problem, selected), problem.delays)
