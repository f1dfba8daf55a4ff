"""TEQ coefficients from a user's file."""

import re
from pathlib import Path

import numpy as np

from fxmodel.arrays import Reals
from fxmodel.errors import InputError, warn
from fxmodel.files.read.any_table import LISTINGS, read_table
from fxmodel.files.read.axes import check_even
from fxmodel.files.read.kinds import kind_of
from fxmodel.files.read.table import Table
from fxmodel.files.read.text_tables.headings import role_of
from fxmodel.files.read.text_tables.preamble import same_rate
from fxmodel.files.read.words import Listing, check_width
from fxmodel.fixed.settings import MAX_TAPS

# A memory no deeper than this may well be a whole TEQ whose last taps are 0.
_USUAL_TAPS = 32


def _column_of_taps(table: Table) -> Reals:
    """One column; or an index and a column; or a numerator and its denominator, as pyfda writes them."""
    first, *rest = table.values.T[: -1 if table.names[-1:] == ("format",) else None]
    heading = table.names[len(rest)] if len(table.names) > len(rest) else ""
    if role_of(heading) == "db" and not re.search(r"[0-9] ?dB", heading):
        raise table.error(f"{heading!r} is not a heading for coefficients, which are linear")
    if not rest:
        return np.asarray(first)
    counts = first.size < 2 or np.median(np.diff(first)) == 1
    named_denominator = bool(re.fullmatch(r"(?i)a|den\w*", heading))
    if len(rest) == 1 and not (counts and not named_denominator):
        if rest[0][0] and not rest[0][1:].any():
            return np.asarray(first / rest[0][0])
        if named_denominator or (rest[0][0] == 1 and not np.array_equal(first, np.rint(first))):
            raise table.error("it has a denominator, so it is an IIR filter, and a TEQ is FIR")
    if rest[1:] or not counts:
        raise table.error("give one column of coefficients, or an index and a coefficient")
    if first[0] > 1:
        warn(f"{table.where(0)}: the index starts at {first[0]:g}; if rows are missing above it, add them")
    if first.size > 1:
        check_even(table, first, "index")
    return np.asarray(rest[0])


def _from_table(path: Path, sample_rate: float | None) -> Listing:
    table = read_table(path, 64 * MAX_TAPS)
    if table.sample_rate and sample_rate and not same_rate(table.sample_rate, sample_rate):
        warn(
            f"{path}: its sample rate is {table.sample_rate:.7g} Hz, and the TEQ runs at {sample_rate:.7g} Hz"
        )
    values = _column_of_taps(table).tolist()
    lone_column = table.lines is not None and table.values.shape[1] == 1
    if lone_column and len(values) > 2 and not values[0] and values[-1] and values[1:] == values[:0:-1]:
        warn(f"{table.where(0)}: it would be symmetric without its first 0, which may be a heading")
    return Listing(values, table.bits)


def _without_padding(path: Path, listing: Listing, taps: int | None) -> tuple[float, ...]:
    values = tuple(map(float, listing.values))
    first, last = np.flatnonzero(values)[[0, -1]].tolist()
    core = values[first : last + 1]
    # A symmetric TEQ that starts with zeros ends with as many.
    length = min(last + 1 + first * (core == core[::-1]), len(values))
    if len(values) <= MAX_TAPS and not (listing.memory and 2 * length <= len(values)):
        return values
    if taps and last < taps <= len(values):
        length = taps
    elif len(values) <= _USUAL_TAPS:
        warn(f"{path}: its last {len(values) - length} words are 0; if they only fill a memory, set teq.taps")
        return values
    if length < len(values) and length <= MAX_TAPS:
        warn(
            f"{path}: the {len(values) - length} zeros after the first {length} words were taken for padding"
        )
    return values[:length]


def read_coefficients(
    path: Path, bits: int | None, taps: int | None = None, sample_rate: float | None = None
) -> Listing:
    """`bits` and `taps` are what the user gave, for a file that states no width or is padded with zeros."""
    kind = kind_of(path)
    listing = LISTINGS[kind](path, bits) if kind in LISTINGS else _from_table(path, sample_rate)
    values = _without_padding(path, listing, taps) if any(listing.values) else ()
    if not 0 < len(values) <= MAX_TAPS:
        raise InputError(
            f"{path}: holds {len(listing.values)} values, and a TEQ needs from 1 to {MAX_TAPS} coefficients, "
            "not all of them zero"
        )
    return Listing(values, None if listing.bits is None else check_width(path, listing.bits))
