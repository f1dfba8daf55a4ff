"""What a DSL modem measured on each tone: the line's gain (Hlog), or its quiet line noise (QLN)."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fxmodel.arrays import Flags, Reals
from fxmodel.files.read.axes import rising_hertz
from fxmodel.files.read.formats.modem import Quantity
from fxmodel.files.read.table import Table
from fxmodel.files.read.text_tables.headings import role_of

_HIGHEST = {"Hlog": 6, "QLN": -23}
_LOWEST = {"Hlog": -96, "QLN": -160}
_QLN_NOT_MEASURED = -150.5
_GROUPS = (16, 8, 4, 2)


class Modem(NamedTuple):
    tone_spacing: float = 4312.5
    upstream: bool = False


@dataclass(frozen=True, eq=False)
class Report:
    path: Path
    quantity: Quantity
    hertz: Reals
    """Rising."""
    levels: Reals
    """In dB or dBm/Hz, and NaN where not measured."""
    tone_spacing: float


def is_report(table: Table) -> bool:
    names = table.names if len(table.names) == table.values.shape[1] else ()
    # With a phase beside it, Hlog is a sweep like any other.
    if any(role_of(name) in ("phase", "degrees", "radians") for name in names):
        return False
    by_tone = len(names) == 2 and role_of(names[0]) == "tone"
    return by_tone or any(re.search("(?i)hlog|qln", name) for name in names)


def _column(table: Table, quantity: Quantity) -> int:
    names, other = table.names, "hlog" if quantity == "QLN" else "qln|noise|dbm"
    named = [c for c, name in enumerate(names) if c and quantity.lower() in name.lower()]
    if not named and len(names) == 2 and not re.search(f"(?i){other}|snr|bit", names[1]):
        named = [1] * (quantity == "QLN" or role_of(names[1]) == "db")
    if len(named) != 1:
        raise table.error(
            f"a modem's report needs a column headed tone and one headed {quantity}, "
            f"and this has {', '.join(repr(name[:40]) for name in names[:8])}"
        )
    return named[0]


def _measured(levels: Reals, quantity: Quantity) -> Flags:
    """Beside the ends of the range, some tools write 0 for a tone that they know nothing of."""
    measured = (levels > _LOWEST[quantity]) & (levels != _HIGHEST[quantity]) & (levels != _QLN_NOT_MEASURED)
    others = levels[measured & (levels != 0)]
    return np.asarray(measured & (levels != 0) if not others.size or others.max() < -1 else measured)


def _ungrouped(tones: Reals, levels: Reals) -> Flags:
    """A modem may repeat a group's Hlog on each of its tones. The stairs are not the line's."""
    steps = np.diff(levels)
    changes = tones[1:][np.isfinite(steps) & (steps != 0)]
    group = next((size for size in _GROUPS if changes.size >= 8 and not (changes % size).any()), 1)
    return np.asarray(np.append(True, (steps != 0) | (tones[1:] % group == 0)) if group > 1 else tones >= 0)


def as_report(table: Table, quantity: Quantity, modem: Modem) -> Report:
    column = _column(table, quantity)
    levels, spacing = table.values[:, column], table.tone_spacing or modem.tone_spacing
    if re.search("(?i)loss|atten", table.names[column]) and np.median(levels) > 0:
        levels = -levels
    measured = _measured(levels, quantity)
    for row in np.flatnonzero(measured & (levels > _HIGHEST[quantity]))[:1]:
        raise table.error(
            f"{levels[row]:g} is no {quantity}, which is at most {_HIGHEST[quantity]} "
            + ("dB" if quantity == "Hlog" else "dBm/Hz"),
            row,
        )
    levels, axis = np.where(measured, levels, np.nan), rising_hertz(table)
    if role_of(table.names[0]) == "frequency" or axis[-1] > 1 << 14:
        return Report(table.path, quantity, axis, levels, spacing)
    kept = _ungrouped(axis, levels) | (axis == axis[-1]) if quantity == "Hlog" else axis >= 0
    return Report(table.path, quantity, axis[kept] * spacing, levels[kept], spacing)
