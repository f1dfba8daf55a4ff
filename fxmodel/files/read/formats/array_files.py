"""The variables of NumPy's and MATLAB's files. Nothing is unpickled, and no data is read until asked for."""

import math
import zipfile
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from fxmodel.errors import InputError
from fxmodel.files.read.kinds import parsing
from fxmodel.files.read.variables import Variable, Variables
from fxmodel.files.text import opened

_NOT_NUMBERS = ("char", "cell", "struct", "object", "sparse", "logical", "function", "opaque")
_NUMBER_KINDS = "iufc"

Header = tuple[tuple[int, ...], bool, np.dtype[Any]]
"""The shape, whether it is in Fortran's order, and the type."""


def _header(file: IO[bytes]) -> Header:
    read = npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
    return read(file)


def npy_header(path: Path, file: IO[bytes]) -> Header:
    """It leaves the file at the data."""
    with parsing(path, "a .npy file"):
        shape, fortran, dtype = _header(file)
    if dtype.kind not in _NUMBER_KINDS:
        raise InputError(f"{path}: holds {dtype} values, not numbers")
    spare = path.stat().st_size - file.tell() - math.prod(shape) * dtype.itemsize
    if spare < 0:
        raise InputError(f"{path}: cut short of its {math.prod(shape)} values")
    if spare:
        raise InputError(f"{path}: {spare} more bytes follow its {math.prod(shape)} values; save one array")
    return shape, fortran, dtype


def npy_variables(path: Path) -> Variables:
    with opened(path) as file:
        shape = npy_header(path, file)[0]
    return {"value": Variable.whole(shape, partial(np.load, path, allow_pickle=False))}


def npz_variables(path: Path) -> Variables:
    def load(member: str) -> Any:
        with parsing(path, "a .npz file"), zipfile.ZipFile(path) as archive, archive.open(member) as file:
            return npy.read_array(file, allow_pickle=False)

    variables = {}
    with opened(path) as whole, parsing(path, "a .npz file"), zipfile.ZipFile(whole) as archive:
        for member in archive.namelist():
            with archive.open(member) as file:
                shape, _, dtype = _header(file)
            if dtype.kind in _NUMBER_KINDS:
                variables[member.removesuffix(".npy")] = Variable.whole(shape, partial(load, member))
    return variables


def mat_variables(path: Path) -> Variables:
    from scipy.io import matlab

    def load(name: str) -> Any:
        with parsing(path, "a .mat file"):
            return np.asarray(matlab.loadmat(str(path), appendmat=False, variable_names=[name])[name])

    with opened(path), parsing(path, "a .mat file"):
        if matlab.matfile_version(str(path), appendmat=False)[0] == 2:
            raise InputError(f"{path}: MATLAB's version 7.3 is not read; save it with -v7")
        found = matlab.whosmat(str(path), appendmat=False)
    return {
        name: Variable.whole(shape, partial(load, name))
        for name, shape, kind in found
        if kind not in _NOT_NUMBERS
    }
