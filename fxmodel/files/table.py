"""A table of numbers that knows where each row came from."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from fxmodel.arrays import Ints, Reals
from fxmodel.errors import InputError
from fxmodel.files.headings import role_of

_MOST_COLUMNS = 3


@dataclass(frozen=True, eq=False)
class Table:
    path: Path
    values: Reals
    """[rows, columns]."""
    names: tuple[str, ...] = ()
    """The columns' headings, if there are any."""
    lines: Ints | None = None
    first_row: int = 0
    sample_rate: float | None = None
    """If the file states one."""

    def where(self, row: int) -> str:
        if self.lines is None:
            return f"{self.path}, row {self.first_row + row + 1}"
        return f"{self.path}, line {self.lines[row]}"

    def after(self, earlier: "Table") -> "Table":
        """Behind the last row of the block before it."""
        lines = (
            None if self.lines is None or earlier.lines is None else np.append(earlier.lines[-1], self.lines)
        )
        values = np.concatenate([earlier.values[-1:], self.values])
        return Table(self.path, values, self.names, lines, self.first_row - 1)

    def axis_first(self) -> "Table":
        """With the column of time, frequency or index in front, wherever its heading puts it."""
        axes = [
            c
            for c, name in enumerate(self.names)
            if role_of(name) in ("time", "frequency") or name.lower() == "index"
        ]
        if axes and len(self.names) == 1:
            raise InputError(f"{self.where(0)}: there is only a column of {self.names[0]!r}, and no values")
        if len(axes) != 1 or (role_of(self.names[0]) == "index" and role_of(self.names[axes[0]]) != "index"):
            return self
        order = sorted(range(len(self.names)), key=lambda column: column != axes[0])
        return replace(self, values=self.values[:, order], names=tuple(self.names[c] for c in order))

    def upright(self) -> "Table":
        """With rows turned into columns, if it was saved that way."""
        rows, columns = self.values.shape
        if not (rows == 1 or rows <= _MOST_COLUMNS < columns):
            return self
        lines = None if self.lines is None else np.full(columns, self.lines[0])
        return replace(
            self, values=self.values.T, names=self.names if len(self.names) == rows else (), lines=lines
        )
