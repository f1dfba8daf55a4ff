"""A channel from a user's file: taps, or a gain at each frequency."""

import io
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from fxmodel.arrays import Complexes, Reals
from fxmodel.errors import InputError, warn
from fxmodel.files.binary import SUFFIXES, as_table, parsing, read_array, read_table, suffix_of
from fxmodel.files.headings import role_of, unit_of
from fxmodel.files.table import Table
from fxmodel.files.text import read_text
from fxmodel.files.text_table import read_text_table

MAX_RESPONSE = 1 << 17
MAX_BINDER_TAPS = 1 << 23
_RATE_TOLERANCE = 2e-3
_NAME_THEM = (
    'name them in a heading, or in channel.columns, as in ["MHz", "dB", "deg"] or ["Hz", "real", "imag"]'
)


@dataclass(frozen=True, eq=False)
class Sweep:
    path: Path
    hertz: Reals
    """Rising."""
    gains: Complexes


def check_rate(where: object, found: float | None, sample_rate: float) -> None:
    if found is not None and not abs(found / sample_rate - 1) <= _RATE_TOLERANCE:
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
    slack = np.minimum(0.02 * step + np.maximum(rounding[1:], rounding[:-1]), 0.4 * step)
    for row in np.flatnonzero((np.abs(steps - step) > slack) | (steps <= 0))[:1]:
        raise InputError(
            f"{table.where(row + 1)}: uneven {what} steps: {steps[row]:.6g} here, and mostly {step:.6g}"
        )
    return float(axis[-1] - axis[0]) / steps.size


def check_axis(table: Table, sample_rate: float) -> None:
    """That the first column counts samples, or gives their times at the link's rate."""
    axis, heading = table.values[:, 0], table.names[0] if table.names else ""
    timed = role_of(heading) == "time"
    if axis.size < 2:
        return
    if not timed and np.array_equal(axis, np.rint(axis)):
        if (step := check_even(table, axis, "index")) != 1:
            raise InputError(
                f"{table.where(1)}: the first column steps by {step:g}; give its unit in a heading"
            )
    else:
        step = check_even(table, axis, "time") * unit_of(heading, "time")
        check_rate(table.where(1), 1 / step, sample_rate)


def rising_hertz(table: Table) -> Reals:
    hertz = table.values[:, 0] * unit_of(table.names[0] if table.names else "", "frequency")
    for row in np.flatnonzero((np.diff(hertz, prepend=-1) <= 0) | (hertz < 0))[:1]:
        raise InputError(f"{table.where(row)}: the frequencies must start from 0 or above, and rise")
    return hertz


def _gains(table: Table) -> Complexes:
    columns = dict(zip(map(role_of, table.names[1:]), table.values.T[1:], strict=False))
    first, second = table.values.T[1:]
    if not columns.keys() - {None}:
        # With no heading, only a table that can be nothing else is taken.
        if np.hypot(first, second).max() <= 1.001 and first.min() < 0 < first.max():
            columns = {"real": first, "imag": second}
        elif first.max() <= 0:
            columns = {"db": first, "phase": second}
    if "real" in columns and "imag" in columns:
        return np.asarray(columns["real"] + 1j * columns["imag"])
    if "phase" in columns and 90 < np.abs(columns["phase"]).max() <= 360:
        wrapped = np.abs(np.diff(columns["phase"])).max() > 180
        columns |= {"degrees": columns["phase"]} if wrapped else {}
    if "magnitude" in columns and columns["magnitude"].min() < 0:
        columns["db"] = columns["magnitude"]
    # An analyser may give the loss as a positive number of dB.
    if any(re.search("(?i)loss|atten|d\u00e4mpf", name) for name in table.names):
        size_column = columns.get("db", columns.get("magnitude", first))
        columns["db"] = -size_column if np.median(size_column) > 0 else size_column
    if "db" in columns and columns["db"].min() > 0:
        warn(f"{table.where(0)}: the gain is above 0 dB throughout; if it is a loss, say so in its heading")
    size = 10 ** (np.minimum(columns["db"], 600) / 20) if "db" in columns else columns.get("magnitude")
    angle = np.radians(columns["degrees"]) if "degrees" in columns else columns.get("radians")
    if size is None or angle is None:
        raise InputError(
            f"{table.where(0)}: what the columns hold, or their unit, is not clear; {_NAME_THEM}"
        )
    return np.asarray(size * np.exp(1j * angle))


def _from_table(table: Table, sample_rate: float) -> Reals | Sweep:
    check_rate(table.path, table.sample_rate, sample_rate)
    columns, first = table.values.shape[1], role_of(table.names[0]) if table.names else None
    if columns == 3 and first in (None, "frequency"):
        return Sweep(table.path, rising_hertz(table), _gains(table))
    if columns == 2 and first == "frequency":
        raise InputError(f"{table.where(0)}: a frequency response needs its phase too, in a third column")
    if columns == 3 and first == "index":
        return _from_table(replace(table, values=table.values[:, 1:], names=table.names[1:]), sample_rate)
    if columns > 2:
        raise InputError(
            f"{table.where(0)}: {columns} columns; give taps, or time and value, or frequency and two parts"
        )
    if table.names and role_of(table.names[-1]) in ("db", "frequency"):
        raise InputError(f"{table.where(0)}: {table.names[-1]!r} is not a heading for taps, which are linear")
    if columns == 2:
        check_axis(table, sample_rate)
    # The DMTTEQ toolbox stores h(t), in 1/s.
    return table.values[:, -1] / (sample_rate if suffix_of(table.path) == ".time" else 1)


def _read_touchstone(path: Path, ohms: float) -> Sweep:
    # Network(path) would first try to unpickle the file.
    from skrf.io.touchstone import Touchstone
    from skrf.network import renormalize_s

    text = io.StringIO(read_text(path))
    text.name = path.name.lower()
    with parsing(path, "a Touchstone file"):
        file = Touchstone(text)
        hertz, s = file.get_sparameter_arrays()
        if s.shape[1:] != (2, 2) or not hertz.size:
            raise InputError(f"{path}: a two-port with at least one point is needed: the pair, end to end")
        for row in np.flatnonzero(~np.isfinite(s).all(axis=(1, 2)))[:1]:
            raise InputError(f"{path}: a value at {hertz[row]:g} Hz is not a finite number")
        gains = renormalize_s(s, file.z0, ohms)[:, 1, 0]
    return Sweep(path, rising_hertz(Table(path, hertz[:, None])), gains)


def read_channel(path: Path, sample_rate: float, ohms: float, columns: Sequence[str] = ()) -> Reals | Sweep:
    """Taps are one row, or [receiver, transmitter, tap]. `columns` stands in for the file's headings."""
    suffix, most = suffix_of(path), 3 * MAX_RESPONSE
    if suffix == ".ts" or re.fullmatch(r"\.s\d+p", suffix):
        return _read_touchstone(path, ohms)
    if suffix in SUFFIXES:
        stored = read_array(path, MAX_BINDER_TAPS, "time")
        array = stored.array
        check_rate(path, stored.sample_rate, sample_rate)
        if array.ndim == 3 and array.shape[1:] != (1, 1):
            if array.shape[0] != array.shape[1] or np.iscomplexobj(array):
                raise InputError(
                    f"{path}: a binder is real and indexed [receiver, transmitter, tap], "
                    f"and this is {array.dtype} of the shape {list(array.shape)}"
                )
            return array
        table = as_table(path, stored)
    else:
        table = read_text_table(path, most)
    if columns and len(columns) != table.values.shape[1]:
        raise InputError(
            f"{path}: has {table.values.shape[1]} columns, and channel.columns names {len(columns)}"
        )
    return _from_table(replace(table, names=tuple(columns) or table.names), sample_rate)


def read_psd(path: Path) -> tuple[Reals, Reals]:
    """Hertz, and dBm/Hz."""
    table = read_table(path, MAX_RESPONSE, "frequency")
    if table.values.shape[1] != 2:
        raise InputError(f"{table.where(0)}: a noise PSD needs two columns: frequency, and dBm/Hz")
    if table.names and re.search(
        r"(?i)db[vuw\u03bc]|[vw](\^?2)?\s*/|dbm(?![\W_]*(per[\W_]*)?hz)", table.names[1]
    ):
        raise InputError(f"{table.where(0)}: the noise must be in dBm/Hz, not {table.names[1]!r}")
    levels = table.values[:, 1]
    for row in np.flatnonzero((levels >= 0) | (levels < -400))[:1]:
        raise InputError(
            f"{table.where(row)}: {levels[row]:g} is no noise level in dBm/Hz, from -400 to below 0"
        )
    return rising_hertz(table), levels
