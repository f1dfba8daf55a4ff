"""What a design method is given, and what it offers in return."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fxmodel.arrays import Reals
from fxmodel.errors import InputError
from fxmodel.line.loading import rate_bps
from fxmodel.line.model import Line
from fxmodel.line.sinr import exact_sinr
from fxmodel.scenario.receiver_sections import Teq


def symmetric_basis(taps: int) -> Reals:
    """[taps, ceil(taps/2)] orthonormal columns that span the symmetric filters."""
    basis = (np.eye(taps) + np.eye(taps)[::-1])[:, : (taps + 1) // 2]
    return np.asarray(basis / np.linalg.norm(basis, axis=0))


@dataclass(frozen=True)
class Candidate:
    taps: Reals
    delay: int
    rate_bps: float


@dataclass(frozen=True)
class Problem:
    line: Line
    teq: Teq

    @cached_property
    def basis(self) -> Reals:
        """The TEQ is basis @ v, so a symmetric design is a problem of half the size."""
        return symmetric_basis(self.teq.taps) if self.teq.symmetric else np.eye(self.teq.taps)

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
        last = self.line.response.size + self.teq.taps - 2
        if self.teq.delay > last:
            raise InputError(f"teq.delay ({self.teq.delay}) is beyond {last}, the last tap of channel * TEQ")
        return range(self.teq.delay, self.teq.delay + 1)

    def score(self, v: Reals, delay: int) -> Candidate:
        """The TEQ scaled to unit norm with its largest tap positive, and its exact rate."""
        taps = self.basis @ v
        if self.teq.symmetric:
            taps = (taps + taps[::-1]) / 2
        taps = taps / (np.linalg.norm(taps) * np.sign(taps[np.abs(taps).argmax()]))
        return Candidate(taps, delay, rate_bps(self.line, exact_sinr(self.line, taps, delay)))
