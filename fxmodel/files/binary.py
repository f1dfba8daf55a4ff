"""Arrays from NumPy's and MATLAB's files. Nothing is unpickled, and sizes are checked first."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from fxmodel.errors import InputError
from fxmodel.files.table import Table
from fxmodel.files.text import opened, split_variable
from fxmodel.files.text_table import read_text_table

SUFFIXES = (".npy", ".mat")
_RATE_NAMES = ("fs", "f_s", "sample_rate", "samplerate")
_NOT_NUMBERS = ("char", "cell", "struct", "object", "sparse", "logical", "function", "opaque")


class Stored(NamedTuple):
    array: NDArray[Any]
    sample_rate: float | None = None
    """If the file has a variable for it."""


@contextmanager
def parsing(path: Path, kind: str) -> Iterator[None]:
    """Other libraries' readers raise errors of many types for a damaged file."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"{path}: not {kind} that can be read: {error}") from None


def npy_header(path: Path, file: BinaryIO) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    """The shape, whether it is in Fortran's order, and the type. It leaves the file at the data."""
    with parsing(path, "a .npy file"):
        read = npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
        shape, fortran, dtype = read(file)
    if dtype.kind not in "iufc":
        raise InputError(f"{path}: holds {dtype} values, not numbers")
    if path.stat().st_size - file.tell() < math.prod(shape) * dtype.itemsize:
        raise InputError(f"{path}: cut short of its {math.prod(shape)} values")
    return shape, fortran, dtype


def _check_size(path: Path, shape: tuple[int, ...], most: int) -> None:
    if not 0 < (count := math.prod(shape)) <= most:
        raise InputError(
            f"{path}: holds {count} values, and the limit is {most}" if count else f"{path}: is empty"
        )


def _read_mat(path: Path, file: Any, most: int, variable: str | None) -> Stored:
    from scipy.io import matlab

    with parsing(path, "a .mat file"):
        if matlab.matfile_version(file)[0] == 2:
            raise InputError(f"{path}: MATLAB's version 7.3 is not read; save it with -v7")
        shapes = {name: shape for name, shape, kind in matlab.whosmat(file) if kind not in _NOT_NUMBERS}
        rates = [name for name, shape in shapes.items() if name.lower() in _RATE_NAMES and shape == (1, 1)]
        names = [name for name, shape in shapes.items() if math.prod(shape) > 1] or list(shapes)
        names = [name for name in shapes if name == variable] if variable else names
        if len(names) != 1:
            cure = (
                "name one, as in FILE.mat:NAME"
                if shapes
                else "save the array by itself, not in a struct or cell"
            )
            raise InputError(f"{path}: its numeric variables are {', '.join(shapes) or 'none'}; {cure}")
        _check_size(path, shapes[names[0]], most)
        found = matlab.loadmat(file, variable_names=[*names, *rates])
        return Stored(np.asarray(found[names[0]]), float(found[rates[0]].item()) if rates else None)


def suffix_of(path: Path) -> str:
    return split_variable(path)[0].suffix.lower()


def read_array(path: Path, most: int) -> Stored:
    """Finite, and real unless some value has an imaginary part."""
    path, variable = split_variable(path)
    with opened(path) as file:
        if path.suffix.lower() == ".mat":
            array, rate = _read_mat(path, file, most, variable)
        else:
            _check_size(path, npy_header(path, file)[0], most)
            file.seek(0)
            array, rate = npy.read_array(file, allow_pickle=False), None
    if not (finite := np.isfinite(array)).all():
        place = np.argwhere(~np.atleast_1d(finite))[0].tolist()
        raise InputError(f"{path}: the value at {place} is {array[~finite][0]}, not a finite number")
    return Stored(array.astype(np.complex128) if array.imag.any() else array.real.astype(np.float64), rate)


def as_table(path: Path, array: NDArray[Any]) -> Table:
    """A frequency beside a complex gain becomes three columns."""
    array = np.atleast_2d(np.squeeze(array))
    if array.ndim > 2:
        raise InputError(
            f"{path}: has the shape {list(array.shape)}, and a row, a column or a table is needed"
        )
    values = Table(path, array).upright().values
    if not np.iscomplexobj(values):
        return Table(path, values)
    if values.shape[1] != 2 or values[:, 0].imag.any():
        raise InputError(f"{path}: holds complex values; only a gain beside its frequency can be complex")
    return Table(path, np.column_stack([values.real, values[:, 1].imag]), ("frequency", "real", "imag"))


def read_table(path: Path, most: int) -> Table:
    """From a file of any of these kinds, or from text."""
    if suffix_of(path) in SUFFIXES:
        array, rate = read_array(path, most)
        return replace(as_table(path, array), sample_rate=rate)
    return read_text_table(path, most)
