"""Names that programs import from here. The readers are in the modules below."""

from pathlib import Path

from fxmodel.files.any_table import Stored, as_table, read_array, read_table
from fxmodel.files.array_files import npy_header
from fxmodel.files.kinds import parsing
from fxmodel.files.text import split_variable

__all__ = ["SUFFIXES", "Stored", "as_table", "npy_header", "parsing", "read_array", "read_table", "suffix_of"]

SUFFIXES = (".npy", ".mat")


def suffix_of(path: Path) -> str:
    return split_variable(path)[0].suffix.lower()
