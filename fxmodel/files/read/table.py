"""A table of numbers that knows where each row came from."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from fxmodel.arrays import Ints, Reals
from fxmodel.errors import InputError
from fxmodel.files.read.text_tables.headings import bus_width, role_of

MOST_COLUMNS = 3
_WIDEST_WORD = 52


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
    tone_spacing: float | None = None
    """Likewise, in Hz."""
    bits: int | None = None
    """Likewise, the width of its words."""
    radices: tuple[int, ...] = ()
    """Of each column, from a logic analyser. Words that are not decimal have no sign yet."""

    def where(self, row: int) -> str:
        if self.lines is None:
            return f"{self.path}, row {self.first_row + row + 1}"
        return f"{self.path}, line {self.lines[row]}"

    def error(self, cause: str, row: int = 0) -> InputError:
        return InputError(f"{self.where(row)}: {cause}")

    def column(self, index: int) -> "Table":
        only = slice(index, index + 1)
        return replace(self, values=self.values[:, only], names=self.names[only], radices=self.radices[only])

    def signed(self, bits: int | None) -> "Table":
        """With hex, octal and binary words as two's complement. A heading's width comes before `bits`."""
        values = self.values.copy()
        for column in (column for column, radix in enumerate(self.radices) if radix != 10):
            width, words = (bus_width(self.names[column]) if self.names else None) or bits, values[:, column]
            if not width or width > _WIDEST_WORD:
                raise self.error(
                    f"the signs in column {column + 1} depend on its width; give one of up "
                    f"to {_WIDEST_WORD} bits in its heading, as in data[11:0], or export it as signed decimal"
                )
            for row in np.flatnonzero(words >= 2**width)[:1]:
                raise self.error(f"0x{int(words[row]):x} is not a {width}-bit word", row)
            words[words >= 2 ** (width - 1)] -= 2**width
        return replace(self, values=values, radices=())

    def after(self, earlier: "Table") -> "Table":
        """Behind the last row of the block before it."""
        lines = (
            None if self.lines is None or earlier.lines is None else np.append(earlier.lines[-1], self.lines)
        )
        values = np.concatenate([earlier.values[-1:], self.values])
        return Table(self.path, values, self.names, lines, self.first_row - 1)

    def axis_first(self) -> "Table":
        """With the column of time, frequency or index in front, wherever its heading puts it."""
        counts = [(column == np.arange(column.size)).all() for column in self.values.T[: len(self.names)]]
        axes = [
            c
            for c, (name, counted) in enumerate(zip(self.names, counts, strict=False))
            if role_of(name) in ("time", "frequency")
            or name.lower() in ("index", "tone")
            or (role_of(name) in ("index", "tone") and counted and len(self.values) > 3)
        ]
        if axes and len(self.names) == 1:
            raise self.error(f"there is only a column of {self.names[0]!r}, and no values")
        if len(axes) != 1 or (role_of(self.names[0]) == "index" and role_of(self.names[axes[0]]) != "index"):
            return self
        order = sorted(range(len(self.names)), key=lambda column: column != axes[0])
        return replace(self, values=self.values[:, order], names=tuple(self.names[c] for c in order))

    def upright(self) -> "Table":
        """With rows turned into columns, if it was saved that way."""
        rows, columns = self.values.shape
        axes = [role_of(name) in ("index", "tone", "time", "frequency") for name in self.names]
        headed = len(axes) == columns > 1 and axes[0] and not any(axes[1:])
        if headed or self.radices or not (rows == 1 or rows <= MOST_COLUMNS < columns):
            return self
        lines = None if self.lines is None else np.full(columns, self.lines[0])
        return replace(
            self, values=self.values.T, names=self.names if len(self.names) == rows else (), lines=lines
        )
