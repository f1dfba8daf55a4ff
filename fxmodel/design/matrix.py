"""The TEQs of a whole binder, of which one line is the simplest case."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from fxmodel.arrays import Reals
from fxmodel.design import designer
from fxmodel.design.designer import Design, design_figures, design_for_line
from fxmodel.design.methods.sharma import Correlations
from fxmodel.design.problem import Problem
from fxmodel.design.search.delays import best_delay
from fxmodel.errors import DesignError
from fxmodel.line.binder import Binder
from fxmodel.line.loading import capacity_bits, loaded_bps, rate_bps, to_db
from fxmodel.line.model import matrix_of
from fxmodel.line.sinr import per_tone_sinr
from fxmodel.progress import Progress, silent, tracked
from fxmodel.scenario.receiver_sections import FULL_MATRIX, MATRIX_METHODS, Teq


@dataclass(frozen=True, eq=False)
class MatrixDesign:
    """A floating-point TEQ for each line of a binder. Its rates are the sums over the lines.

    Attributes:
        lines: The `Design` of each line. Their own SINRs are those with no crosstalk canceller.
        vectored: Each line's SINRs behind an ideal crosstalk canceller, if `link.vectoring` asks for one.
            Otherwise it is None.
        by_delay: The total rate in bit/s at each delay. It is empty unless it was asked for.
    """

    lines: Sequence[Design]
    vectored: Sequence[Reals] | None = None
    by_delay: Mapping[int, float] = field(default_factory=dict)

    @property
    def sinrs(self) -> Sequence[Reals]:
        """For each line, the SINR of each used tone as a power ratio, behind the canceller if any."""
        return self.vectored or [design.sinr for design in self.lines]

    @property
    def sinr(self) -> Reals | Sequence[Reals]:
        """The same as `sinrs` for a binder, and its only entry for one line."""
        return self.sinrs if self.lines[1:] else self.sinrs[0]

    @property
    def teq(self) -> Teq:
        """The section [teq] that the TEQs were designed by."""
        return self.lines[0].teq

    @property
    def taps(self) -> Reals:
        """The coefficients, as an array of [output, input, tap]."""
        return matrix_of([design.line for design in self.lines], [design.taps for design in self.lines])

    @property
    def delay(self) -> int | list[int]:
        """The delay in samples. It is a list with one for each line where the lines choose their own."""
        teq, delays = self.teq, [design.delay for design in self.lines]
        joint = teq.method_name in FULL_MATRIX or (teq.joint_delay and teq.method_name in MATRIX_METHODS)
        return delays[0] if len(delays) == 1 or joint or teq.delay != "auto" else delays

    @property
    def rate_bps(self) -> float:
        """The total rate in bit/s, with fractional bits and no limit on a tone's bits."""
        return sum(map(rate_bps, (design.line for design in self.lines), self.sinrs))

    @property
    def loaded_bps(self) -> float:
        """What modems would carry in bit/s: whole bits within the profile's limits, less its overheads."""
        return sum(map(loaded_bps, (design.line for design in self.lines), self.sinrs))

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain values, as `--json` prints it."""
        tones = np.unique(np.concatenate([design.line.tones for design in self.lines]))
        sinrs, lines = np.zeros((len(self.lines), tones.size)), []
        for row, design, sinr in zip(sinrs, self.lines, self.sinrs, strict=True):
            row[np.isin(tones, design.line.tones)] = sinr
            rates = {"rate_bps": rate_bps(design.line, sinr), "loaded_bps": loaded_bps(design.line, sinr)}
            found = {**design.found, **design.solver_figures}
            lines.append({"delay": design.delay, "used_tones": design.line.tones.size, **rates, **found})
        own = {
            "tones": tones.tolist(),
            "snr_db": to_db(sinrs).tolist(),
            "rate_bps": self.rate_bps,
            "loaded_bps": self.loaded_bps,
            "isi_free_bps": sum(design.isi_free_bps for design in self.lines),
            **({} if self.lines[1:] else {"no_teq_bps": self.lines[0].no_teq_bps}),
            "warnings": [warning for design in self.lines for warning in design.warnings],
            "vectoring": self.vectored is not None,
            "lines": lines,
        }
        return design_figures(self.teq, self.taps, self.delay, self.by_delay, own)


def simplest(matrix: MatrixDesign) -> Design | MatrixDesign:
    """One line at the link's rate needs no matrix, unless a matrix method was asked for."""
    first = matrix.lines[0]
    return first if first.line.is_plain and first.teq.method_name not in MATRIX_METHODS else matrix


def _judged(binder: Binder, designs: Sequence[Design]) -> MatrixDesign:
    """A canceller needs the outputs of all the lines."""
    if not (binder.links[0].vectoring and len(designs) == len(binder) > 1):
        return MatrixDesign(designs)
    # A shorter delay is the longest one behind a later filter.
    latest, matrix = max(design.delay for design in designs), MatrixDesign(designs).taps
    spare = latest - min(design.delay for design in designs)
    shifted = [
        np.pad(taps, ((0, 0), (latest - d.delay, spare - latest + d.delay)))
        for d, taps in zip(designs, matrix, strict=True)
    ]
    basis = np.array([taps[::-1].T.reshape(-1) for taps in shifted]).T
    return MatrixDesign(designs, [per_tone_sinr(line, basis, latest) for line in binder.together])


class _Group:
    """Lines that share a delay."""

    def __init__(self, binder: Binder, teq: Teq, members: Sequence[int]) -> None:
        full = teq.method in FULL_MATRIX
        self._binder, self._teq = binder, teq
        self._problems = [Problem((binder.together if full else binder.apart)[m], teq) for m in members]
        ranges = [problem.delays for problem in self._problems]
        self.delays = range(min(each[0] for each in ranges), max(each[-1] for each in ranges) + 1)
        sharing = [self._problems] if full else [[problem] for problem in self._problems]
        self._solvers = [Correlations(problems, self.delays) for problems in sharing]

    def at(self, delay: int) -> list[Design]:
        rows, designs = [row for s in self._solvers for row in s.solve(self._teq.method, delay)], []
        for problem, row in zip(self._problems, rows, strict=True):
            taps = problem.taps(problem.unit(row.v))
            sign = np.sign(taps @ problem.basis @ row.v) or 1
            found = {"mse": row.mse, "target": (sign * row.target).tolist()}
            designs.append(
                Design(problem.line, self._teq, taps, delay, problem.judge.sinr(taps, delay), found)
            )
        return designs

    def best(self, tried: Callable[[], None]) -> list[Design]:
        def rate(delay: int) -> float:
            tried()
            return _judged(self._binder, self.at(delay)).rate_bps

        # One line tries every delay, as the single-line methods do.
        work = (len(self._binder) > 1) * len(self._binder) ** 2 * self._binder.links[0].fft_size
        return self.at(best_delay(self.delays, rate, work))


def _first_pass(binder: Binder, teq: Teq, progress: Progress) -> list[Design]:
    if teq.method_name not in MATRIX_METHODS:
        return [design_for_line(line, teq, progress) for line in binder.apart]
    everyone, designs = range(len(binder)), list[Design]()
    for members in [everyone] if teq.joint_delay or teq.method in FULL_MATRIX else [[m] for m in everyone]:
        designs += _Group(binder, teq, members).best(
            partial(progress, "Designing", len(designs), len(binder))
        )
    progress("Designing", 1, 1)
    return designs


def _second_pass(binder: Binder, teq: Teq, first: Sequence[Design]) -> list[Design]:
    """At the delays of the first."""
    fixed = [teq.model_copy(update={"delay": design.delay}) for design in first]
    if teq.method_name in FULL_MATRIX:
        designs = _first_pass(binder, fixed[0], silent)
    elif teq.method_name in MATRIX_METHODS:
        designs = [_Group(binder, own, [m]).at(first[m].delay)[0] for m, own in enumerate(fixed)]
    else:
        designs = list(map(design_for_line, binder.apart, fixed))
    return [replace(design, teq=teq) for design in designs]


def design_binder(binder: Binder, teq: Teq, progress: Progress = silent) -> MatrixDesign:
    """A method for one line gives each line a TEQ of its own, and counts the crosstalk as noise."""
    # Only here is the number of lines known, if they come from a file.
    teq.check_size(len(binder), binder.links[0].oversampling)
    with threadpool_limits(1):
        first = _judged(binder, _first_pass(binder, teq, progress))
        if not binder.links[0].reallocate:
            return first
        pairs = zip((design.line for design in first.lines), first.sinrs, strict=True)
        binder = binder.with_tones([line.tones[capacity_bits(line, sinr) >= 1] for line, sinr in pairs])
        return _judged(binder, _second_pass(binder, teq, first.lines))


def rate_by_delay(binder: Binder, teq: Teq, progress: Progress = silent) -> dict[int, float]:
    """With the same delay on every line, for each that "auto" considers on the first."""
    link = binder.links[0]
    if len(binder) == 1 and teq.method_name not in MATRIX_METHODS and not link.reallocate:
        return designer.rate_by_delay(binder.apart[0], teq, progress)
    delays, rates = Problem(binder.apart[0], teq.model_copy(update={"delay": "auto"})).delays, {}
    for delay in tracked(delays, "Trying delays", progress):
        with suppress(DesignError):
            rates[delay] = design_binder(binder, teq.model_copy(update={"delay": delay})).rate_bps
    return rates
