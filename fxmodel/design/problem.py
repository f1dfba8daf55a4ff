"""What a design method is given, and what it offers in return."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg

from fxmodel.arrays import Reals
from fxmodel.design.judge import Formula, Judge
from fxmodel.design.symmetry import symmetric_basis
from fxmodel.errors import InputError
from fxmodel.line.model import Line
from fxmodel.scenario.receiver_sections import Teq


@dataclass(frozen=True, eq=False)
class Candidate:
    v: Reals
    """Of unit norm. The TEQ is basis @ v."""
    delay: int
    rate_bps: float
    found: tuple[tuple[str, float | str], ...] = ()
    """The values that a search chose for keys of [teq] that were "auto"."""


def by_rate(candidate: Candidate) -> float:
    return candidate.rate_bps


@dataclass(frozen=True)
class Problem:
    line: Line
    teq: Teq
    formula: Formula = "exact"

    @cached_property
    def basis(self) -> Reals:
        """The TEQ is basis @ v, so a symmetric design is a problem of half the size."""
        return symmetric_basis(self.teq.taps) if self.teq.symmetric else np.eye(self.teq.taps)

    def folded(self, form: Reals) -> Reals:
        """A quadratic form in the taps, as one in v."""
        return self.basis.T @ form @ self.basis if self.teq.symmetric else form

    @cached_property
    def spike(self) -> Reals:
        """The v that comes closest to doing nothing. It settles ties between equally good designs."""
        return np.asarray(self.basis[(self.teq.taps - 1) // 2])

    @cached_property
    def delays(self) -> range:
        """The given delay, or every window that can hold the channel's peak behind some tap."""
        if self.teq.delay == "auto":
            peak = int(np.abs(self.line.response).argmax())
            return range(max(0, peak - self.line.link.prefix), peak + self.teq.taps)
        self.check_within_response("teq.delay", self.teq.delay)
        return range(self.teq.delay, self.teq.delay + 1)

    def check_within_response(self, key: str, tap: int) -> None:
        last = self.line.response.size + self.teq.taps - 2
        if tap > last:
            raise InputError(f"{key} ({tap}) is beyond {last}, the last tap of channel * TEQ")

    @cached_property
    def channel_form(self) -> Reals:
        """[taps, taps]: the energy of channel * TEQ. Martin's C."""
        return linalg.toeplitz(autocorrelation(self.line.response, self.teq.taps))

    @cached_property
    def assumed_line(self) -> Line:
        """The line with the noise that `teq.noise_model` has the designer assume."""
        line = self.line
        white = np.sqrt(line.noise_autocorrelation[:1])
        return line if self.teq.noise_model == "coloured" else Line(line.link, line.response, white)

    @cached_property
    def noise_form(self) -> Reals:
        """[taps, taps]: the noise power behind the TEQ, over the transmitted power."""
        correlation = autocorrelation(self.assumed_line.noise_filter, self.teq.taps)
        return linalg.toeplitz(correlation / self.line.transmit_variance)

    @cached_property
    def judge(self) -> Judge:
        return Judge(self.line, self.basis, self.delays, self.formula)

    def score(self, v: Reals, delay: int) -> Candidate:
        # Where the window holds nothing of the channel, a method's answer can be all zeros.
        v = v / np.abs(v).max() if v.any() else self.spike
        v = v / np.linalg.norm(v)
        return Candidate(v, delay, float(self.judge.rates(v[None], delay)[0]))

    def taps(self, v: Reals) -> Reals:
        """The TEQ, with its largest tap positive."""
        taps = self.basis @ v
        if self.teq.symmetric:
            taps = (taps + taps[::-1]) / 2
        return np.asarray(taps * np.sign(taps[np.abs(taps).argmax()]))


def autocorrelation(values: Reals, lags: int) -> Reals:
    return np.correlate(np.pad(values, (0, lags - 1)), values, "valid")
