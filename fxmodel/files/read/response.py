"""A channel or its noise from a user's file: taps, or a gain or a level at each frequency."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from fxmodel.arrays import Complexes, Reals
from fxmodel.errors import InputError, warn
from fxmodel.files.read.any_table import ARRAYS, as_table, read_array, read_table
from fxmodel.files.read.axes import check_axis, check_rate, rising_hertz
from fxmodel.files.read.formats.modem import modem_table
from fxmodel.files.read.formats.touchstone import read_touchstone
from fxmodel.files.read.kinds import kind_of
from fxmodel.files.read.modem_report import Modem, Report, as_report, is_report
from fxmodel.files.read.table import Table
from fxmodel.files.read.text_tables.headings import is_no_voltage, role_of, volts_of

MAX_RESPONSE = 1 << 17
MAX_BINDER_TAPS = 1 << 23
_ADSL = Modem()
_NOT_DBM_HZ = re.compile(
    r"(?i)db([vuwc\u03bc]|fs)|[vw](\^?2)?\s*/|dbm(?![\W_]*(per[\W_]*)?hz)|[(\[][mun]?w[)\]]"
)
_NAME_THEM = (
    'name them in a heading, or in channel.columns, as in ["MHz", "dB", "deg"] or ["Hz", "real", "imag"]'
)


@dataclass(frozen=True, eq=False)
class Sweep:
    path: Path
    hertz: Reals
    """Rising."""
    gains: Complexes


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
        raise table.error(f"what the columns hold, or their unit, is not clear; {_NAME_THEM}")
    return np.asarray(size * np.exp(1j * angle))


def _in_volts(table: Table) -> Table:
    """An oscilloscope may give a response in mV."""
    scales = [volts_of(name) or 1 for name in table.names]
    return replace(table, values=table.values * scales) if len(scales) == table.values.shape[1] else table


def _check_linear(table: Table) -> None:
    heading, values = table.names[-1] if table.names else "", table.values[:, -1]
    if role_of(heading) == "frequency" or is_no_voltage(heading):
        raise table.error(f"{heading!r} is not a heading for taps, which are linear")
    # An impulse response dies away towards 0, and levels in dB stay far below it.
    if values.size >= 16 and values.min() > -1000 and values.max() <= 6 and np.median(values) < -3:
        raise table.error(
            "these look like levels in dB, not taps; for a modem's Hlog, give tone and "
            'level, with channel.columns = ["tone", "Hlog"]'
        )


def _from_table(table: Table, sample_rate: float) -> Reals | Sweep:
    check_rate(table.path, table.sample_rate, sample_rate)
    columns, first = table.values.shape[1], role_of(table.names[0]) if table.names else None
    if columns == 3 and first in (None, "frequency"):
        return Sweep(table.path, rising_hertz(table), _gains(table))
    if columns == 2 and first == "frequency":
        raise table.error(
            "a frequency response needs its phase too, in a third column; "
            'to take minimum phase, head its dB "Hlog"'
        )
    if columns == 3 and first == "index":
        return _from_table(replace(table, values=table.values[:, 1:], names=table.names[1:]), sample_rate)
    if columns > 2:
        raise table.error(f"{columns} columns; give taps, or time and value, or frequency and two parts")
    _check_linear(table)
    if columns == 2:
        check_axis(table, sample_rate)
    for row in np.flatnonzero(table.values[:, -1] == sample_rate)[:1]:
        raise table.error("this is the sample rate, not a tap; write fs = in front of it", row)
    # The DMTTEQ toolbox stores h(t), in 1/s.
    per_second = table.path.suffix.lower() == ".time" or re.search(r"\b1/s\b", "".join(table.names[-1:]))
    return table.values[:, -1] / (sample_rate if per_second else 1)


def read_channel(
    path: Path, sample_rate: float, ohms: float, columns: Sequence[str] = (), modem: Modem = _ADSL
) -> Reals | Sweep | Report:
    """Taps are one row, or [receiver, transmitter, tap]. `columns` stands in for the file's headings."""
    kind = kind_of(path)
    if kind == "touchstone":
        hertz, gains = read_touchstone(path, ohms)
        return Sweep(path, rising_hertz(Table(path, hertz[:, None])), gains)
    if kind in ARRAYS:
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
        reported = modem_table(path, "Hlog", modem.upstream) if kind == "text" else None
        table = reported or read_table(path, 3 * MAX_RESPONSE)
    if columns and len(columns) != table.values.shape[1]:
        raise InputError(
            f"{path}: has {table.values.shape[1]} columns, and channel.columns names {len(columns)}"
        )
    table = replace(table, names=tuple(columns) or table.names)
    if is_report(table):
        return as_report(table, "Hlog", modem)
    return _from_table(_in_volts(table), sample_rate)


def read_psd(path: Path, modem: Modem = _ADSL) -> tuple[Reals, Reals] | Report:
    """Hertz, and dBm/Hz."""
    reported = modem_table(path, "QLN", modem.upstream) if kind_of(path) == "text" else None
    table = reported or read_table(path, MAX_RESPONSE, "frequency")
    if len(table.names) == 2 and (_NOT_DBM_HZ.search(table.names[1]) or volts_of(table.names[1])):
        raise table.error(f"the noise must be in dBm/Hz, not {table.names[1]!r}")
    if is_report(table):
        return as_report(table, "QLN", modem)
    if table.values.shape[1] != 2:
        raise table.error("a noise PSD needs two columns: frequency, and dBm/Hz")
    heading = table.names[0] if table.names else ""
    counts = table.values.shape[0] > 2 and (np.diff(table.values[:, 0]) == 1).all()
    if role_of(heading) != "frequency" and (counts or role_of(heading) in ("time", "radians")):
        raise table.error("head the first column with its unit, such as Hz, or with tone")
    levels = table.values[:, 1]
    for row in np.flatnonzero((levels >= 0) | (levels < -400))[:1]:
        raise table.error(f"{levels[row]:g} is no noise level in dBm/Hz, from -400 to below 0", row)
    return rising_hertz(table), levels
