"""Martin's abstract: symmetry doubles the TEQ that fixed point can design, and quarters the work."""

from functools import cache, partial

import numpy as np

from fxmodel.arrays import Ints
from fxmodel.design.designer import KEPT_SHARE, design_for_line
from fxmodel.design.judge import Formula
from fxmodel.design.methods.in_integers import solutions, too_narrow
from fxmodel.design.problem import Problem
from fxmodel.errors import DesignError
from fxmodel.line.model import Line
from fxmodel.progress import Progress, tracked
from fxmodel.scenario.receiver_sections import Teq
from fxmodel.study.papers.exhibit import Cell, Claim, Exhibit, Figure, csa_lines, curve, line_of
from fxmodel.study.papers.martin import KEYS
from fxmodel.study.papers.operation_counts import factor_claim

LENGTHS = (2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64)
WIDTHS = {"cholesky": (16, 20, 22, 24, 26, 28, 32), "qr": (10, 12, 14, 16, 18, 20)}
_FORMS = {"general": False, "symmetric": True}


def longest_by_word(line: Line, symmetric: bool, formula: Formula) -> dict[tuple[str, int], int]:
    """By solver and width, the last length before the first that falls short. A longer one can be lucky."""
    design = partial(design_for_line, line, formula=formula)
    in_float = cache(lambda taps: design(Teq(method="mssnr", taps=taps, symmetric=symmetric)))

    def longest(solver: str, bits: int) -> int:
        kept = 1  # A single tap needs no design.
        for taps in LENGTHS:
            ideal = in_float(taps)
            try:
                found = design(ideal.teq.designed(delay=ideal.delay).solved_by(solver, bits))
            except DesignError:
                break
            if found.rate_bps < KEPT_SHARE * ideal.rate_bps:
                break
            kept = taps
        return kept

    return {(solver, bits): longest(solver, bits) for solver, widths in WIDTHS.items() for bits in widths}


def doubling(solver: str, general: Ints, symmetric: Ints) -> Claim:
    """Judged on the median case, of those in which the lengths that were tried could show a doubling."""
    says = f"symmetry doubles the length that can be designed in fixed point, by {solver}"
    shown = (symmetric < LENGTHS[-1]) | (2 * general <= LENGTHS[-1])
    if not shown.any():
        return Claim(says, "no loop and word length could show it", False)
    ratios = symmetric[shown] / general[shown]
    found = (
        f"of {ratios.size} pairs of a loop and a word length, it doubles in {np.sum(ratios >= 2)} and "
        f"shrinks in {np.sum(ratios < 1)}; the median ratio is {np.median(ratios):.2g}"
    )
    return Claim(says, found, bool(np.median(ratios) >= 2))


def longest_teqs(formula: Formula, progress: Progress) -> Exhibit:
    lines = csa_lines(KEYS)
    found = [
        {form: longest_by_word(line, symmetric, formula) for form, symmetric in _FORMS.items()}
        for line in tracked(lines, "Martin, fixed point", progress)
    ]
    rows: list[tuple[Cell, ...]] = [("Solver", "Bits", *(f"csa{n + 1}" for n in range(len(lines))))]
    curves, claims = {}, []
    for solver, widths in WIDTHS.items():
        both = np.array(
            [[[loop[form][solver, bits] for loop in found] for bits in widths] for form in _FORMS]
        )
        for bits, general, symmetric in zip(widths, both[0], both[1], strict=True):
            rows.append((solver, bits, *map("{} / {}".format, general, symmetric)))
        for form, lengths in zip(_FORMS, both, strict=True):
            curves[f"{solver}, {form}"] = curve(widths, np.median(lengths, axis=1))
        claims.append(doubling(solver, both[0], both[1]))
    return Exhibit(
        "Martin, abstract: the longest TEQ that fixed point can design, general / symmetric",
        f"MSSNR with no splitter, at the floating-point design's delay. Of {', '.join(map(str, LENGTHS))} "
        f"taps, the longest up to which all keep {KEPT_SHARE:.0%} of that design's rate, or 1 if none does.",
        rows,
        [Figure("The median over the eight loops.", "Bits of the solver's word", "TEQ taps", curves)],
        claims,
    )


def _counted(line: Line, teq: Teq) -> Ints:
    """The multiplies for the triangle, for the eigenvector, and in all."""
    solution = next(solutions(Problem(line, teq)), None)
    if solution is None:
        raise too_narrow(teq, f"at delay {teq.delay}")
    parts = solution.factor_multiplies, solution.vector_multiplies
    return np.array([*parts, sum(parts)])


def multiplies(formula: Formula, progress: Progress) -> Exhibit:
    line, taps, bits = line_of("csa4", KEYS), 32, 32
    teqs = [Teq(method="mssnr", taps=taps, symmetric=symmetric) for symmetric in _FORMS.values()]
    teqs = [teq.designed(delay=design_for_line(line, teq, formula=formula).delay) for teq in teqs]
    rows: list[tuple[Cell, ...]] = [("Multiplies", "General", "Symmetric", "Ratio")]
    claims = []
    for solver in WIDTHS:
        general, symmetric = (_counted(line, teq.solved_by(solver, bits)) for teq in teqs)
        steps, ratios = (
            (f"{solver}, {step}" for step in ("triangle", "eigenvector", "in all")),
            general / symmetric,
        )
        rows += zip(steps, general.tolist(), symmetric.tolist(), ratios.round(2).tolist(), strict=True)
        claims.append(factor_claim(f"symmetry takes 4 times fewer multiplies, by {solver}", ratios[-1], 4))
    return Exhibit(
        "Martin, abstract: the multiplies of a design in fixed point",
        f"MSSNR on loop 4 with no splitter, a response of {line.length} samples, {taps} taps and words of "
        f"{bits} bits, at the floating-point design's delay alone.",
        rows,
        claims=claims,
    )
