"""One way in to every method: the candidate with the highest exact rate wins."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from threadpoolctl import threadpool_limits

from fxmodel.arrays import Reals
from fxmodel.design.max_rate import max_rate
from fxmodel.design.mssnr import mssnr, mssnr_unit_norm
from fxmodel.design.problem import Candidate, Problem
from fxmodel.line.loading import loaded_bits, loaded_bps, rate_bps, to_db
from fxmodel.line.model import Line
from fxmodel.line.sinr import exact_sinr, isi_free_snr
from fxmodel.progress import Progress, silent
from fxmodel.scenario.receiver_sections import MethodName, Teq

METHODS: dict[MethodName, Callable[[Problem], Iterable[Candidate]]] = {
    "max-rate": max_rate,
    "mssnr": mssnr,
    "mssnr-unt": mssnr_unit_norm,
}


@dataclass(frozen=True, eq=False)
class Design:
    """A floating-point TEQ of unit norm, and what it achieves on its line."""

    line: Line
    teq: Teq
    taps: Reals
    delay: int
    sinr: Reals
    """Exact, for each used tone, as a power ratio."""

    @property
    def rate_bps(self) -> float:
        return rate_bps(self.line, self.sinr)

    @property
    def loaded_bps(self) -> float:
        return loaded_bps(self.line, self.sinr)

    @property
    def isi_free_bps(self) -> float:
        return rate_bps(self.line, isi_free_snr(self.line))

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": 1,
            "method": self.teq.method,
            "symmetric": self.teq.symmetric,
            "taps": self.taps.tolist(),
            "delay": self.delay,
            "tones": self.line.tones.tolist(),
            "snr_db": to_db(self.sinr).tolist(),
            "loaded_bits": loaded_bits(self.line, self.sinr).tolist(),
            "rate_bps": self.rate_bps,
            "loaded_bps": self.loaded_bps,
            "isi_free_bps": self.isi_free_bps,
        }


def design_for_line(line: Line, teq: Teq, progress: Progress = silent) -> Design:
    problem = Problem(line, teq)
    candidates = []
    # The matrices are small: more threads only slow them down.
    with threadpool_limits(1):
        progress("Designing", 0, len(problem.delays))
        for candidate in METHODS[teq.method](problem):
            candidates.append(candidate)
            progress("Designing", len(candidates), len(problem.delays))
    progress("Designing", 1, 1)
    best = max(candidates, key=lambda candidate: candidate.rate_bps)
    return Design(line, teq, best.taps, best.delay, exact_sinr(line, best.taps, best.delay))
