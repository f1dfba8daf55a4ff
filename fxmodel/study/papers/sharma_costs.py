"""Sharma's Table 1 and Figure 2: what each design costs as the binder grows."""

import timeit
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import linalg

from fxmodel.arrays import Reals
from fxmodel.design.judge import Formula
from fxmodel.design.matrix import design_binder
from fxmodel.design.methods.sharma import Correlations
from fxmodel.design.problem import Problem
from fxmodel.progress import Progress, tracked
from fxmodel.scenario.receiver_sections import FULL_MATRIX, MATRIX_METHODS, MethodName, Teq
from fxmodel.study.papers.exhibit import Cell, Claim, Exhibit, Figure, binder_of, curve

_SIZES = (2, 4, 6, 8)
_KEYS = {"link.reallocate": False, "teq.delay": 600}
_PRINTED = {"onc": 3, "uncdc": 4, "uncdc-zxc": 1, "diagonal": 1}


def _least(form: Reals, count: int = 1) -> float:
    return float(linalg.eigh(form, subset_by_index=(0, count - 1))[0].sum())


def printed_solver(method: str, zs: list[Reals]) -> Callable[[], float]:
    """The paper's own way to the targets, given its R matrices. It returns the total error."""
    count, length = zs[0].shape[:2]
    if method in ("uncdc-zxc", "diagonal"):
        direct = [zs[line % len(zs)][line] for line in range(count)]
        forms = [np.eye(length) - z @ z.T for z in direct]
        return lambda: sum(map(_least, forms))
    stacked = zs[0].reshape(count * length, -1)
    total = np.eye(len(stacked)) - stacked @ stacked.T
    if method == "onc":
        return partial(_least, total, count)

    def error(line: int) -> float:
        """Equations 21 to 29."""
        order = np.roll(np.arange(len(total)), -(line + 1) * length)
        corner = linalg.cholesky(total[np.ix_(order, order)])[-length:, -length:]
        return _least(corner.T @ corner)

    return lambda: sum(map(error, range(count)))


def _seconds(method: MethodName, size: int) -> list[float]:
    """For one delay: the paper's way to the targets, and ours to the targets and the TEQ."""
    binder, teq = binder_of("gfast-2x2", _KEYS | {"channel.lines": size}), Teq(symmetric=False)
    groups = [binder.together] if method in FULL_MATRIX else [[line] for line in binder.apart]
    solvers = [Correlations([Problem(line, teq) for line in lines], range(600, 601)) for lines in groups]
    ways = (
        printed_solver(method, [s.z(600) for s in solvers]),
        lambda: [s.solve(method, 600) for s in solvers],
    )
    return [min(timeit.repeat(way, number=1, repeat=3)) for way in ways]


def table_1(formula: Formula, progress: Progress) -> Exhibit:
    table: list[tuple[Cell, ...]] = [
        ("Method", "Paper's power of M", "Measured", "ms at M = 8", "fxmodel's power", "ms at M = 8")
    ]
    times, claims = dict[str, Reals](), []
    for method in tracked(MATRIX_METHODS, "Sharma, Table 1", progress):
        times[method] = 1e3 * np.array([_seconds(method, size) for size in _SIZES]).T
        printed, ours = (float(np.polyfit(np.log(_SIZES), np.log(ms), 1)[0]) for ms in times[method])
        last = times[method][:, -1].round(1).tolist()
        table.append((method, _PRINTED[method], round(printed, 1), last[0], round(ours, 1), last[1]))
        says = (
            f"the time for {method}'s targets grows no faster than M^{_PRINTED[method]}, to the nearest power"
        )
        claims.append(Claim(says, f"M^{printed:.1f}", printed < _PRINTED[method] + 0.5))
    figures = [
        Figure(
            caption, "Lines", "ms", {str(m): curve(_SIZES, ms[way]) for m, ms in times.items()}, log_y=True
        )
        for way, caption in enumerate(
            ("The targets, by the paper's equations.", "Targets and TEQ, by fxmodel.")
        )
    ]
    setup = "Measured time for one delay, 2 to 8 lines, 16 taps, a prefix of 128, one core."
    return Exhibit("Sharma, Table 1: the cost of a design", setup, table, figures, claims)


def figure_2(formula: Formula, progress: Progress) -> Exhibit:
    counts = []
    for size in _SIZES:
        binder = binder_of("adsl-up", {"channel.lines": size})
        teqs = (Teq(method=method, symmetric=False, delay=4) for method in ("uncdc-zxc", "diagonal"))
        counts.append([sum(line.taps.size for line in design_binder(binder, teq).lines) for teq in teqs])
    full, diagonal = np.transpose(counts)
    savings = 100 * (1 - diagonal / full)
    rows = zip(_SIZES, full.tolist(), diagonal.tolist(), savings.round(1).tolist(), strict=True)
    return Exhibit(
        "Sharma, Figure 2: the diagonal TEQ's saving",
        "The coefficients that the designs hold, with 16 taps. Each takes one product for each sample.",
        [("Lines", "Full", "Diagonal", "Saving, %"), *rows],
        [
            Figure(
                "Memory and products saved.", "Lines", "%", {"Diagonal against full": curve(_SIZES, savings)}
            )
        ],
        [
            Claim(
                "the diagonal TEQ needs M times fewer coefficients",
                f"{full[-1] / diagonal[-1]:g} times at M = 8",
                list(full / diagonal) == list(_SIZES),
            )
        ],
    )
