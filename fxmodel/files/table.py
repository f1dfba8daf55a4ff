"""A table of numbers from text, however a spreadsheet or an instrument saved it."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice
from pathlib import Path

import numpy as np

from fxmodel.arrays import Ints, Reals
from fxmodel.errors import InputError, warn
from fxmodel.files.cells import Dialect, Line, clean_lines, sniff
from fxmodel.files.headings import role_of
from fxmodel.files.text import MAX_FILE_BYTES

_HEAD_LINES = 2000
_BLOCK_ROWS = 1 << 14
_MOST_COLUMNS = 3
# Such a line is data, though perhaps damaged. Skipping it as a title would shift all that follows.
_DATA = re.compile(
    r"""[\s,;"']*([-+]?[.,]?[0-9]|[-+]?(nan|inf|infinity|n/?a|null|none)\W*([\s,;]|$))""", re.I
)
_DATE = re.compile(r"""["']?([0-9]{4}-[0-9]{2}-[0-9]{2}|[0-9]+[./][0-9]+[./][0-9]{4})""")
_TITLE = re.compile(r"""["']?[0-9]+(\.[0-9])?[ -]?[^\W\d_]+ .*[^\W\d_]{2}""")
# Right above a single column, so is an empty cell, a unit or a stray mark on a number.
_DOUBTFUL_HEADING = re.compile(r"""["']+|.*[0-9O][.,][0-9]+([eE][+-]?[0-9]+)?\W*|[^\w\s]+\s*[0-9]+\W*""")
_LABELLED = re.compile(
    r"""["']?([^\W\d][^,;\t"']*?)["']?[\s,;]+(?=["']?[-+.0-9])((?:[-+.,;\s0-9"']|(?<=\d)[eE]){8,})"""
)


@dataclass(frozen=True, eq=False)
class Table:
    path: Path
    values: Reals
    """[rows, columns]."""
    names: tuple[str, ...] = ()
    """The columns' headings, if there are any."""
    lines: Ints | None = None
    first_row: int = 0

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
        return Table(self.path, self.values.T, self.names if len(self.names) == rows else (), lines)


def _is_empty(line: Line) -> bool:
    return not line.text.strip(" \t,;")


def _is_data(line: Line) -> bool:
    return bool(_DATA.match(line.text)) and not (_DATE.match(line.text) or _TITLE.match(line.text))


def _heading(above: Sequence[Line], dialect: Dialect, used: Sequence[int]) -> tuple[str, ...]:
    """The last line of words with a cell for each column, and the one before it if that has too."""
    rows: list[list[str]] = []
    for line in reversed([line for line in above if not _is_empty(line) or line.comment][-2:]):
        text = line.text or line.comment or ""
        cells = dialect.cells(text) if dialect.separator or len(used) > 1 else [text.strip("\"' \t")]
        if dialect.separator is None and len(cells) != len(used):
            cells = re.split(r"\s*[,;]\s*|\s{2,}", text)
        if len(cells) <= used[-1] or any(cells[used[-1] + 1 :]) or (rows and max(map(len, rows[0])) > 8):
            break
        rows.append([cells[column] for column in used])
    if len(rows) == 2 and not all(rows[1]):
        rows.pop()
    return tuple(" ".join(parts).strip() for parts in zip(*reversed(rows), strict=True))


def _row(path: Path, line: Line, cells: Sequence[str], dialect: Dialect, used: Sequence[int]) -> list[float]:
    where, values = f"{path}, line {line.number}", []
    for column in used:
        cell = cells[column] if column < len(cells) else ""
        if not cell:
            raise InputError(f"{where}: a gap in column {column + 1}; write 0, or remove the row")
        if (value := dialect.number(cell)) is None or not math.isfinite(value):
            mixed = dialect.decimal_comma and "." in cell
            cause = "has a point, among decimal commas" if mixed else "is not a finite number"
            raise InputError(f"{where}: {cell[:40]!r} {cause}")
        values.append(value)
    if len(cells) > len(used) and (count := sum(map(bool, cells))) > len(used):
        raise InputError(f"{where}: {count} values, where the first rows have {len(used)}")
    return values


def text_blocks(path: Path, most_bytes: int | None) -> Iterator[Table]:
    """Consecutive parts of the table, so that a long file takes no more memory than a short one."""
    lines = clean_lines(path, most_bytes)
    head, labels = list(islice(lines, _HEAD_LINES)), tuple[str, ...]()
    if not any(map(_is_data, head)):
        found = [(line, _LABELLED.fullmatch(line.text)) for line in head]
        labels = tuple(match[1] for _, match in found if match)
        head = [line._replace(text=match[2]) if match else line for line, match in found]
    first = next((index for index, line in enumerate(head) if _is_data(line)), None)
    if first is None:
        raise InputError(f"{path}: holds no numbers")
    above, data = head[:first], [line for line in head[first:] if _is_data(line)]
    for line in (line for line in above if _TITLE.match(line.text)):
        warn(f"{path}, line {line.number}: {line.text[:40]!r} was taken for a title; # marks one")
    named = bool(above) and len(names := above[-1].text.split(",")) == 2 and not names[1].startswith(" ")
    dialect = sniff(path, data, named and all(names))
    counts = np.bincount([c for line in data for c, cell in enumerate(dialect.cells(line.text)) if cell])
    # A stray note beside the table is no column, and is refused on its own line.
    used = [c for c, count in enumerate(counts) if count > len(data) // 2 or len(data) == 1]
    used = list(range(counts.nonzero()[0][0], max(used, default=counts.size - 1) + 1))
    if len(used) == 1 and above and _DOUBTFUL_HEADING.fullmatch(above[-1].text):
        number, text, _ = above[-1]
        raise InputError(f"{path}, line {number}: {text[:40]!r} may be a value; mend it, or start it with #")
    if above and dialect.separator and len(data) > 1:
        headings = dialect.cells(above[-1].text)
        if len(headings) == len(dialect.cells(data[0].text)) and any(headings[used[-1] + 1 :]):
            raise InputError(
                f"{path}, line {data[0].number}: a gap: column {used[-1] + 2} has only a heading"
            )
    table = Table(path, np.zeros((0, len(used))), labels or _heading(above, dialect, used))

    rows, numbers = list[list[float]](), list[int]()
    count = blank = first_blank = blanks = 0
    for line in chain(head[first:], lines):
        if _is_empty(line):
            blank = blank or (line.number if line.comment is None else 0)
            continue
        cells = dialect.cells(line.text)
        if not any(cells) and len(used) > 1:
            continue
        if blank and len(used) == 1:
            first_blank, blanks = first_blank or blank, blanks + 1
        blank, count = 0, count + 1
        rows.append(_row(path, line, cells, dialect, used))
        numbers.append(line.number)
        if len(rows) == _BLOCK_ROWS:
            yield replace(table, values=np.array(rows), lines=np.array(numbers))
            rows, numbers = [], []
    # Double spacing is no sign of a missing value.
    if 0 < blanks < count - 1 or blanks == count - 1 == 1:
        warn(f"{path}, line {first_blank}: skipped an empty line; if a value is missing there, add it")
    if rows:
        yield replace(table, values=np.array(rows), lines=np.array(numbers))


def read_text_table(path: Path, most_values: int) -> Table:
    blocks, count = [], 0
    for block in text_blocks(path, MAX_FILE_BYTES):
        blocks.append(block)
        if (count := count + block.values.size) > most_values:
            raise InputError(f"{path}: holds more than the limit of {most_values} values")
    lines = np.concatenate([block.lines for block in blocks if block.lines is not None])
    return (
        replace(blocks[0], values=np.concatenate([block.values for block in blocks]), lines=lines)
        .upright()
        .axis_first()
    )
