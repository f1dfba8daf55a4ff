"""One way in to every method: the candidate with the highest exact rate wins."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from fxmodel.arrays import Reals
from fxmodel.design.algebra.symmetry import split_symmetric
from fxmodel.design.judge import Formula
from fxmodel.design.methods.classical import CLASSICAL, Method
from fxmodel.design.methods.in_integers import advice, in_integers, too_narrow
from fxmodel.design.methods.max_rate import max_rate
from fxmodel.design.problem import Candidate, Problem, by_rate
from fxmodel.design.search.delays import best_delay
from fxmodel.line.loading import loaded_bits, loaded_bps, rate_bps, to_db
from fxmodel.line.model import Line
from fxmodel.line.sinr import filtered_responses, isi_free_snr, per_tone_sinr
from fxmodel.progress import Progress, silent, tracked
from fxmodel.scenario.receiver_sections import MATRIX_METHODS, MethodName, Teq

FORMAT = 1
METHODS: dict[MethodName, Method] = {"max-rate": max_rate, **CLASSICAL}

# These offer candidates at some delays only.
_SEARCHING = ("max-rate", "eigenfilter", "schur-speidel")
_FINALISTS = 24
_POOR = 0.9
KEPT_SHARE = 0.97
"""Of the floating-point design's rate: an integer design with less has lost too much."""


def design_figures(
    teq: Teq, taps: Reals, delay: int | list[int], by_delay: Mapping[int, float], own: Mapping[str, Any]
) -> dict[str, Any]:
    """The keys that every design's result has, around those that are its own."""
    head = {"format": FORMAT, "method": teq.method_name, "symmetric": teq.symmetric, "taps": taps.tolist()}
    curve = {"by_delay": {"delays": list(by_delay), "rate_bps": list(by_delay.values())}} if by_delay else {}
    return {**head, "delay": delay, **own, **curve}


@dataclass(frozen=True, eq=False)
class Design:
    """A TEQ as it was designed, and what it achieves on its line.

    Attributes:
        line: The line that it was designed for. `line.tones` lists the used tones.
        teq: The section [teq] that it was designed by.
        taps: The coefficients, scaled to unit norm.
        delay: The first tap of channel * TEQ that falls in the prefix's window, in samples from 0.
        sinr: The ratio of signal to interference and noise on each used tone, as a power ratio.
        found: What the method chose or found: the eigenfilter's penalty, alpha and midpoint, a matrix
            method's target and error, or an integer solver's words and multiplies.
        by_delay: The method's rate in bit/s at each delay. It is empty unless it was asked for.
    """

    line: Line
    teq: Teq
    taps: Reals
    delay: int
    sinr: Reals
    found: Mapping[str, Any] = field(default_factory=dict)
    by_delay: Mapping[int, float] = field(default_factory=dict)

    @property
    def lines(self) -> Sequence["Design"]:
        """A list that holds only this design, so that one line can be read as a binder is."""
        return [self]

    @property
    def rate_bps(self) -> float:
        """The rate in bit/s, with fractional bits and no limit on a tone's bits."""
        return rate_bps(self.line, self.sinr)

    @property
    def loaded_bps(self) -> float:
        """What a modem would carry in bit/s: whole bits within the profile's limits, less its overheads."""
        return loaded_bps(self.line, self.sinr)

    @property
    def isi_free_bps(self) -> float:
        """The rate in bit/s that the line would give with no interference between symbols or lines."""
        return rate_bps(self.line, isi_free_snr(self.line))

    @cached_property
    def no_teq_bps(self) -> float:
        """The rate in bit/s with no TEQ, at the best delay."""
        problem = Problem(self.line, Teq(taps=1, symmetric=False))
        rate = cache(lambda delay: problem.score(problem.spike, delay).rate_bps)
        return rate(best_delay(problem.delays, rate, 4 * self.line.link.fft_size))

    @property
    def shortening_snr_db(self) -> float:
        """The energy of channel * TEQ inside the prefix's window over that outside it, in dB, up to 300."""
        energy = filtered_responses(self.line, self.taps[:, None])[0] ** 2
        end, least = self.delay + self.line.link.prefix + 1, max(1e-30 * energy.sum(), np.finfo(float).tiny)
        inside, outside = energy[self.delay : end].sum(), energy[: self.delay].sum() + energy[end:].sum()
        return float(10 * np.log10(max(inside, least) / max(outside, least)))

    @cached_property
    def in_float(self) -> "Design":
        """The same design by the floating-point solver, to set beside that of an integer solver."""
        return design_for_line(self.line, self.teq.solved_by("float")) if "solver" in self.found else self

    @property
    def falls_short(self) -> bool:
        """Whether an integer solver kept less than 97% of the floating-point design's rate."""
        return bool(self.in_float.loaded_bps) and self.rate_bps < KEPT_SHARE * self.in_float.rate_bps

    @property
    def solver_figures(self) -> dict[str, float]:
        """What sets an integer solver's design beside the floating-point one. It is empty for the latter."""
        if self.in_float is self:
            return {}
        return {
            "shortening_snr_db": self.shortening_snr_db,
            "float_shortening_snr_db": self.in_float.shortening_snr_db,
            "float_design_bps": self.in_float.rate_bps,
        }

    @property
    def warnings(self) -> list[str]:
        """A message if no tone carries a bit, the solver's word is too short, or no TEQ would do better."""
        if self.falls_short:
            return [
                f"the {self.teq.solver} solver in words of {self.teq.design_bits} bits keeps only "
                f"{self.rate_bps / self.in_float.rate_bps:.1%} of the floating-point design's rate, with "
                f"a shortening SNR of {self.shortening_snr_db:.1f} dB against "
                f"{self.in_float.shortening_snr_db:.1f} dB; {advice(self.teq)}"
            ]
        if not self.loaded_bps:
            return [
                "no tone can carry a bit on this line; check the channel's length and gain, and the noise"
            ]
        if self.line.others or self.rate_bps >= _POOR * self.no_teq_bps:
            return []
        cure = "try max-rate, another delay or length" + ", or a general TEQ" * self.teq.symmetric
        share = f"{100 * self.rate_bps / self.no_teq_bps:.0f}%"
        return [f"the {self.teq.method_name} TEQ here carries only {share} of the rate with no TEQ; {cure}"]

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain values, as `--json` prints it."""
        split = split_symmetric(self.taps)
        own = {
            "tones": self.line.tones.tolist(),
            "snr_db": to_db(self.sinr).tolist(),
            "loaded_bits": loaded_bits(self.line, self.sinr).tolist(),
            "rate_bps": self.rate_bps,
            "loaded_bps": self.loaded_bps,
            "isi_free_bps": self.isi_free_bps,
            "no_teq_bps": self.no_teq_bps,
            "warnings": self.warnings,
            "symmetry_centre": split.centre,
            "skew_ratio": split.skew_ratio,
            "shortening_snr_db": self.shortening_snr_db,
            **self.found,
            **self.solver_figures,
        }
        return design_figures(self.teq, self.taps, self.delay, self.by_delay, own)


def _given(problem: Problem) -> Iterator[Candidate]:
    """The user's own TEQ, for which only the delay is left to choose."""
    v = np.array(problem.teq.coefficients, np.float64) @ problem.basis
    return (problem.score(v, delay) for delay in problem.delays)


def _method(teq: Teq) -> Method:
    if teq.in_integers:
        return in_integers
    # On one line, each matrix method is MMSE.
    return _given if teq.coefficients else METHODS["mmse" if teq.method in MATRIX_METHODS else teq.method]


def design_for_line(line: Line, teq: Teq, progress: Progress = silent, formula: Formula = "exact") -> Design:
    problem = Problem(line, teq, formula)
    candidates = []
    # The matrices are small: more threads only slow them down.
    with threadpool_limits(1):
        progress("Designing", 0, len(problem.delays))
        for candidate in _method(teq)(problem):
            candidates.append(candidate)
            progress("Designing", len(candidates), len(problem.delays))
        # Shared forms lose digits on a line with next to no noise, so the best are scored again, each alone.
        finalists = sorted(candidates, key=by_rate)[-(_FINALISTS if teq.method_name in _SEARCHING else 1) :]
        designs = [
            Design(line, teq, taps, c.delay, problem.judge.sinr(taps, c.delay), dict(c.found))
            for c, taps in ((c, problem.taps(c.v)) for c in finalists)
        ]
    progress("Designing", 1, 1)
    best = max(designs, key=by_rate)
    # The delays that are easiest to factor are the poorest, so that some survive proves little.
    if (failed := best.found.get("failed_delays")) and best.falls_short:
        share = f"{best.rate_bps / best.in_float.rate_bps:.1%}"
        where = f"at {len(failed)} of {len(problem.delays)} delays"
        raise too_narrow(teq, f"{where}, and the best of the rest keeps {share} of the floating-point rate")
    return best


def rate_by_delay(line: Line, teq: Teq, progress: Progress = silent) -> dict[int, float]:
    """What the method reaches with each delay that "auto" considers, and that the solver's word can hold."""
    problem = Problem(line, teq.model_copy(update={"delay": "auto"}))
    found: Iterable[Design | Candidate]
    if teq.method_name in _SEARCHING:
        fixed = (teq.model_copy(update={"delay": delay}) for delay in problem.delays)
        found = (design_for_line(line, one) for one in fixed)
    else:
        found = _method(teq)(problem)
    rates: dict[int, float] = {}
    progress("Trying delays", 0, len(problem.delays))
    with threadpool_limits(1):
        for each in found:
            rates[each.delay] = each.rate_bps
            progress("Trying delays", len(rates), len(problem.delays))
    progress("Trying delays", len(problem.delays), len(problem.delays))
    return rates


def ceiling_bps(line: Line, teq: Teq, progress: Progress = silent) -> float:
    """The per-tone equaliser's rate at its best delay, which no TEQ of this length can exceed."""
    delays = tracked(Problem(line, teq).delays, "Per-tone ceiling", progress)
    with threadpool_limits(1):
        return max(rate_bps(line, per_tone_sinr(line, np.eye(teq.taps * line.inputs), d)) for d in delays)
