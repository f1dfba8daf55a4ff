"""Checks of a table's first column, and of a sample rate that a file states."""

import numpy as np

from fxmodel.arrays import Reals
from fxmodel.errors import InputError
from fxmodel.files.read.table import Table
from fxmodel.files.read.text_tables.headings import role_of, unit_of
from fxmodel.files.read.text_tables.preamble import same_rate


def check_rate(where: object, found: float | None, sample_rate: float) -> None:
    if found is not None and not same_rate(found, sample_rate):
        raise InputError(
            f"{where}: its sample rate is {found:.7g} Hz, and the link's is {sample_rate:.7g} Hz; "
            "resample it, or set link.sample_rate"
        )


def _print_step(values: Reals) -> Reals:
    """How coarsely each value may have been rounded when it was printed."""
    sizes = 10 ** np.floor(np.log10(np.maximum(np.abs(values), 1e-100)))

    def coarsest(units: Reals) -> Reals:
        steps = (units / 10**digits for digits in range(12))
        exact = (step for step in steps if np.allclose(values / step, np.rint(values / step), 0, 1e-3))
        return next(exact, 0 * units)

    return np.maximum(coarsest(sizes), coarsest(np.full(sizes.size, sizes.max())))


def check_even(table: Table, axis: Reals, what: str) -> float:
    """Returns the step."""
    steps, rounding = np.diff(axis), _print_step(axis)
    step = float(np.median(steps))
    for row in np.flatnonzero(steps <= 0)[: step <= 0]:
        raise table.error(f"the column that should give the {what} does not rise", row + 1)
    slack = np.minimum(0.02 * step + np.maximum(rounding[1:], rounding[:-1]), 0.4 * step)
    for row in np.flatnonzero((np.abs(steps - step) > slack) | (steps <= 0))[:1]:
        raise table.error(f"uneven {what} steps: {steps[row]:.6g} here, and mostly {step:.6g}", row + 1)
    return float(axis[-1] - axis[0]) / steps.size


def check_axis(table: Table, sample_rate: float) -> None:
    """That the first column counts samples, or gives their times at the link's rate."""
    axis, heading = table.values[:, 0], table.names[0] if table.names else ""
    if axis.size < 2:
        return
    # Signal Tap counts samples under this heading, unless it was told the clock's period.
    counted = heading.lower().startswith("time unit") and np.median(np.diff(axis)) == 1
    timed = role_of(heading) == "time" and not counted
    if not timed and np.array_equal(axis, np.rint(axis)):
        if (step := check_even(table, axis, "index")) != 1:
            raise table.error(f"the first column steps by {step:g}; give its unit in a heading", 1)
    else:
        step = check_even(table, axis, "time") * unit_of(heading, "time")
        check_rate(table.where(1), 1 / step, sample_rate)


def rising_hertz(table: Table) -> Reals:
    hertz = table.values[:, 0] * unit_of(table.names[0] if table.names else "", "frequency")
    for row in np.flatnonzero((np.diff(hertz, prepend=-1) <= 0) | (hertz < 0))[:1]:
        raise table.error("the frequencies must start from 0 or above, and rise", row)
    return hertz
