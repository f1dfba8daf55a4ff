"""Numbers from a file of any kind."""

from collections.abc import Callable, Iterator
from itertools import chain, repeat
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fxmodel.errors import InputError
from fxmodel.files.hexfile import read_hex
from fxmodel.files.read.formats.array_files import mat_variables, npy_variables, npz_variables
from fxmodel.files.read.formats.coe import read_coe
from fxmodel.files.read.formats.fcf import read_fcf
from fxmodel.files.read.formats.mif import read_mif
from fxmodel.files.read.formats.octave import octave_variables
from fxmodel.files.read.formats.source_arrays import c_variables, verilog_variables
from fxmodel.files.read.kinds import Kind, kind_of
from fxmodel.files.read.table import Table
from fxmodel.files.read.text_tables.headings import Role, role_of, volts_of
from fxmodel.files.read.text_tables.reader import read_text_table
from fxmodel.files.read.variables import (
    TEQ_NAME,
    Variables,
    axis_variable,
    stated_bits,
    stated_rate,
    values_variable,
    warn_of_unused,
)
from fxmodel.files.read.words import Listing
from fxmodel.files.text import split_variable

ARRAYS: dict[Kind, Callable[[Path], Variables]] = {
    "npy": npy_variables,
    "npz": npz_variables,
    "mat": mat_variables,
    "octave": octave_variables,
    "c": c_variables,
    "verilog": verilog_variables,
}
LISTINGS: dict[Kind, Callable[[Path, int | None], Listing]] = {
    "coe": read_coe,
    "mif": lambda path, _: read_mif(path),
    "fcf": lambda path, _: read_fcf(path),
    "hex": read_hex,
}
"""Each takes the width that the user gave, for a file that states none."""
_ELSEWHERE: dict[Kind, str] = {
    "wav": "a WAV file, which only capture.file takes",
    "touchstone": "a Touchstone file, which only channel.file takes",
    "raw": "not a text file, nor any other kind that is read",
}


class Stored(NamedTuple):
    array: NDArray[Any]
    """Finite, and real unless some value has an imaginary part."""
    sample_rate: float | None = None
    axis_name: str | None = None
    """The variable that became the first column, if one did."""
    name: str = "value"
    bits: int | None = None


def _finite(path: Path, array: NDArray[Any]) -> NDArray[Any]:
    if not (finite := np.isfinite(array)).all():
        place = np.argwhere(~finite)[0].tolist()
        raise InputError(f"{path}: the value at {place} is {array[~finite][0]}, not a finite number")
    return array.astype(np.complex128) if array.imag.any() else array.real.astype(np.float64)


def stored_blocks(path: Path, most: int, axis: Role | None, streaming: bool = False) -> Iterator[Stored]:
    """Real values may lie along `axis`. With `streaming`, `most` holds only for what is read whole."""
    kind, (path, named) = kind_of(path), split_variable(path)
    variables = ARRAYS[kind](path)
    name = values_variable(path, variables, named, bool(axis))
    # A C file's constants are mostly for the program around the array.
    if not (named or kind == "c" or TEQ_NAME.fullmatch(name)):
        warn_of_unused(path, variables, name)
    if not (size := variables[name].size):
        raise InputError(f"{path}: is empty")
    if size > most and not (streaming and variables[name].streamed):
        raise InputError(f"{path}: holds {size} values, and the limit is {most}")
    rate, bits = stated_rate(path, variables), stated_bits(path, variables, name)
    blocks = variables[name].blocks()
    first = next(blocks)
    rising = first.size > 2 and variables[name].is_vector and (np.diff(first.real.ravel()) > 0).all()
    if rising and not named and role_of(name) in ("time", "frequency", "tone"):
        raise InputError(f"{path}: it holds only {name}, which is an axis, and no values")
    axis = "frequency" if axis and (first.imag.any() or role_of(name) == "db") else axis
    axis_name = axis_variable(path, variables, name, axis) if axis else None
    places = variables[axis_name].blocks() if axis_name else repeat(None)
    for block, place in zip(chain([first], blocks), places, strict=False):
        array = block if place is None else np.column_stack([place.ravel(), block.ravel()])
        yield Stored(_finite(path, array), rate, axis_name, name, bits)


def read_array(path: Path, most: int, axis: Role | None = None) -> Stored:
    blocks = list(stored_blocks(path, most, axis))
    return blocks[0]._replace(array=np.concatenate([block.array for block in blocks]))


def as_table(path: Path, stored: Stored, first_row: int = 0) -> Table:
    """A frequency beside a complex gain becomes three columns."""
    values = stored.array if first_row else np.atleast_2d(np.squeeze(stored.array))
    if values.ndim > 2:
        raise InputError(
            f"{path}: has the shape {list(values.shape)}, and a row, a column or a table is needed"
        )
    values = values if first_row else Table(path, values).upright().values
    # Of the values' name, only a unit counts: f and s are also names for a filter and a signal.
    name = stored.name if role_of(stored.name) == "db" or volts_of(stored.name) else "value"
    names: tuple[str, ...] = ()
    if np.iscomplexobj(values):
        if values.shape[1] != 2 or values[:, 0].imag.any():
            raise InputError(f"{path}: holds complex values; only a gain beside its frequency can be complex")
        values = np.column_stack([values.real, values[:, 1].imag])
        names = (stored.axis_name or "frequency", "real", "imag")
    elif values.shape[1] <= 2 and (stored.axis_name or name != "value"):
        names = (stored.axis_name or "", name)[-values.shape[1] :]
    return Table(path, values, names, first_row=first_row, sample_rate=stored.sample_rate, bits=stored.bits)


def read_table(path: Path, most: int, axis: Role | None = None, bits: int | None = None) -> Table:
    """`bits` is the width of hex words, where the file states none."""
    kind = kind_of(path)
    if kind in _ELSEWHERE:
        raise InputError(f"{path}: it is {_ELSEWHERE[kind]}")
    if kind in ARRAYS:
        return as_table(path, read_array(path, most, axis))
    if kind in LISTINGS:
        listing = LISTINGS[kind](path, bits)
        return Table(path, np.array(listing.values, np.float64)[:, None], bits=listing.bits)
    return read_text_table(path, most)
