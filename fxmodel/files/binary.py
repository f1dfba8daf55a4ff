"""Arrays from NumPy's and MATLAB's files. Nothing is unpickled, and sizes are checked first."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from fxmodel.errors import InputError
from fxmodel.files.headings import Role
from fxmodel.files.matlab import axis_variable, rate_variable, values_variable
from fxmodel.files.table import Table
from fxmodel.files.text import opened, split_variable
from fxmodel.files.text_table import read_text_table

SUFFIXES = (".npy", ".mat")
_NOT_NUMBERS = ("char", "cell", "struct", "object", "sparse", "logical", "function", "opaque")


class Stored(NamedTuple):
    array: NDArray[Any]
    sample_rate: float | None = None
    """If the file has a variable for it."""
    axis_name: str | None = None
    """The variable that became the first column, if one did."""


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


def _read_mat(path: Path, file: Any, most: int, variable: str | None, axis: Role | None) -> Stored:
    from scipy.io import matlab

    with parsing(path, "a .mat file"):
        if matlab.matfile_version(file)[0] == 2:
            raise InputError(f"{path}: MATLAB's version 7.3 is not read; save it with -v7")
        shapes = {name: shape for name, shape, kind in matlab.whosmat(file) if kind not in _NOT_NUMBERS}
        name, rate_name = values_variable(path, shapes, variable, bool(axis)), rate_variable(shapes)
        _check_size(path, shapes[name], most)

        def load(name: str) -> NDArray[Any]:
            return np.asarray(matlab.loadmat(file, variable_names=[name])[name])

        array, rate = load(name), float(load(rate_name).item()) if rate_name else None
        axis = "frequency" if axis and array.imag.any() else axis
        if axis and (axis_name := axis_variable(path, shapes, name, axis)):
            return Stored(np.column_stack([load(axis_name).ravel(), array.ravel()]), rate, axis_name)
        return Stored(array, rate)


def suffix_of(path: Path) -> str:
    return split_variable(path)[0].suffix.lower()


def read_array(path: Path, most: int, axis: Role | None = None) -> Stored:
    """Finite, and real unless some value has an imaginary part. Real values may lie along `axis`."""
    path, variable = split_variable(path)
    with opened(path) as file:
        if path.suffix.lower() == ".mat":
            stored = _read_mat(path, file, most, variable, axis)
        else:
            _check_size(path, npy_header(path, file)[0], most)
            file.seek(0)
            stored = Stored(npy.read_array(file, allow_pickle=False))
    array = stored.array
    if not (finite := np.isfinite(array)).all():
        place = np.argwhere(~np.atleast_1d(finite))[0].tolist()
        raise InputError(f"{path}: the value at {place} is {array[~finite][0]}, not a finite number")
    return stored._replace(
        array=array.astype(np.complex128) if array.imag.any() else array.real.astype(np.float64)
    )


def as_table(path: Path, stored: Stored) -> Table:
    """A frequency beside a complex gain becomes three columns."""
    array = np.atleast_2d(np.squeeze(stored.array))
    if array.ndim > 2:
        raise InputError(
            f"{path}: has the shape {list(array.shape)}, and a row, a column or a table is needed"
        )
    values = Table(path, array).upright().values
    if not np.iscomplexobj(values):
        return Table(
            path,
            values,
            (stored.axis_name, "value") if stored.axis_name else (),
            sample_rate=stored.sample_rate,
        )
    if values.shape[1] != 2 or values[:, 0].imag.any():
        raise InputError(f"{path}: holds complex values; only a gain beside its frequency can be complex")
    parts = np.column_stack([values.real, values[:, 1].imag])
    return Table(
        path, parts, (stored.axis_name or "frequency", "real", "imag"), sample_rate=stored.sample_rate
    )


def read_table(path: Path, most: int, axis: Role | None = None) -> Table:
    """From a file of any of these kinds, or from text."""
    if suffix_of(path) in SUFFIXES:
        return as_table(path, read_array(path, most, axis))
    return read_text_table(path, most)
