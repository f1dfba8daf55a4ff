"""What a design method is given, and what it offers in return."""

from dataclasses import dataclass, replace
from functools import cached_property
from operator import attrgetter

import numpy as np
from scipy import linalg

from fxmodel.arrays import Reals
from fxmodel.design.algebra.symmetry import symmetric_basis
from fxmodel.design.judge import Formula, Judge
from fxmodel.errors import InputError
from fxmodel.fixed.settings import stored_places
from fxmodel.line.model import Line
from fxmodel.line.sinr import all_rows, convolution_rows
from fxmodel.scenario.receiver_sections import Teq


@dataclass(frozen=True, eq=False)
class Candidate:
    v: Reals
    """Of unit norm. The TEQ is basis @ v."""
    delay: int
    rate_bps: float
    found: tuple[tuple[str, object], ...] = ()
    """The values that a search chose for keys of [teq] that were "auto", or a solver's figures."""


by_rate = attrgetter("rate_bps")


@dataclass(frozen=True)
class Problem:
    line: Line
    teq: Teq
    formula: Formula = "exact"

    @cached_property
    def basis(self) -> Reals:
        """The TEQ is basis @ v, so a symmetric design is a problem of half the size."""
        return symmetric_basis(self.size, self.line.lines) if self.teq.symmetric else np.eye(self.size)

    @property
    def size(self) -> int:
        """The taps of every input."""
        return self.teq.taps * self.line.inputs

    def rows(self, first: int, count: int, line: Line | None = None) -> Reals:
        """[count, size]: those of the convolution matrix, for this line's transmitter or another."""
        return convolution_rows((line or self.line).response, self.size, first, count, self.line.inputs)

    def folded(self, form: Reals) -> Reals:
        """A quadratic form in the taps, as one in v."""
        return self.basis.T @ form @ self.basis if self.teq.symmetric else form

    @cached_property
    def spike(self) -> Reals:
        """The v that comes closest to doing nothing. It settles ties between equally good designs."""
        return np.asarray(self.line.spike(self.teq.taps) @ self.basis)

    @cached_property
    def delays(self) -> range:
        """The given delay, or every window that can hold the channel's peak behind some tap."""
        if self.teq.delay == "auto":
            peak = int(np.abs(self.line.response).argmax()) // self.line.inputs
            return range(max(0, peak - self.line.link.prefix), peak + self.teq.taps)
        self.check_within_response("teq.delay", self.teq.delay)
        return range(self.teq.delay, self.teq.delay + 1)

    def check_within_response(self, key: str, tap: int) -> None:
        last = self.line.length + self.teq.taps - 2
        if tap > last:
            raise InputError(f"{key} ({tap}) is beyond {last}, the last tap of channel * TEQ")

    @cached_property
    def channel_form(self) -> Reals:
        """[taps, taps]: the energy of channel * TEQ. Martin's C."""
        return self._energy_form(self.line)

    def _energy_form(self, line: Line) -> Reals:
        if line.inputs == 1:
            return linalg.toeplitz(autocorrelation(line.response, self.size))
        rows = np.ascontiguousarray(all_rows(line, self.size))
        return np.asarray(rows.T @ rows)

    @cached_property
    def assumed_line(self) -> Line:
        """The line with the noise that `teq.noise_model` has the designer assume."""
        line = self.line
        white = np.sqrt(line.noise_autocorrelation[:1])
        return line if self.teq.noise_model == "coloured" else replace(line, noise_filter=white)

    @cached_property
    def noise_form(self) -> Reals:
        """[taps, taps]: the power of noise and crosstalk behind the TEQ, over the transmitted power."""
        form = linalg.toeplitz(autocorrelation(self.assumed_line.noise_filter, self.size))
        for other in self.line.others:
            form += other.transmit_variance * self._energy_form(other)
        return np.asarray(form / self.line.transmit_variance)

    @cached_property
    def judge(self) -> Judge:
        return Judge(self.line, self.basis, self.delays, self.formula)

    def unit(self, v: Reals) -> Reals:
        # Where the window holds nothing of the channel, a method's answer can be all zeros.
        v = v / np.abs(v).max() if v.any() else self.spike
        return np.asarray(v / np.linalg.norm(v))

    def score(self, v: Reals, delay: int) -> Candidate:
        v = self.unit(v)
        return Candidate(v, delay, float(self.judge.rates(v[None], delay)[0]))

    def taps(self, v: Reals) -> Reals:
        """The TEQ, with its largest tap positive."""
        taps = self.basis @ v
        taps = taps[stored_places(self.size, self.teq.symmetric, self.line.lines)]
        return np.asarray(taps * np.sign(taps[np.abs(taps).argmax()]))


def autocorrelation(values: Reals, lags: int) -> Reals:
    return np.correlate(np.pad(values, (0, lags - 1)), values, "valid")
