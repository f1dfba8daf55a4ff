"""From a text file's first lines: where its numbers start, their columns, and those columns' names."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fxmodel.errors import InputError, warn
from fxmodel.files.read.table import MOST_COLUMNS
from fxmodel.files.read.text_tables.cells import Dialect, Line, sniff
from fxmodel.files.read.text_tables.doubts import check_above, check_above_columns, check_single_column
from fxmodel.files.read.text_tables.preamble import Preamble

# Such a line is data, though perhaps damaged. Skipping it as a title would shift all that follows.
_DATA = re.compile(
    r"""[\s,;"']*([-+]?[.,]?[0-9]|[-+]?(nan|inf|infinity|n/?a|null|none)\W*([\s,;]|$))""", re.I
)
_DATE = re.compile(r"""["']?([0-9]{4}-[0-9]{2}-[0-9]{2}|[0-9]+[./][0-9]+[./][0-9]{4})""")
_TITLE = re.compile(r"""["']?[0-9]+(\.[0-9])?[ -]?[^\W\d_]+ .*[^\W\d_]{2}""")
_LABELLED = re.compile(
    r"""["']?([^\W\d][^,;\t"']*?)["']?[\s,;]+(?=["']?[-+.0-9])((?:[-+.,;\s0-9"']|(?<=\d)[eE]){8,})"""
)
_PANDAS_HEADING = re.compile(r"[,;\t]0([,;\t]1([,;\t]2)?)?")
_RADIX_ROW = re.compile(r"""(?i)(["']?)radix\s*-\s*""")
_RADICES = {"SIGNED": 10, "UNSIGNED": 10, "HEX": 16, "OCTAL": 8, "BINARY": 2}


@dataclass(frozen=True)
class Layout:
    first: int
    """The place of the first row among the lines."""
    dialect: Dialect
    columns: range
    names: tuple[str, ...]
    radices: tuple[int, ...]
    stated: Preamble
    short: bool
    """So few rows that they may be columns."""


def is_empty(line: Line) -> bool:
    return not line.text.strip(" \t,;")


def is_data(line: Line) -> bool:
    return bool(_DATA.match(line.text)) and not (_DATE.match(line.text) or _TITLE.match(line.text))


def _heading(above: Sequence[Line], dialect: Dialect, used: Sequence[int]) -> tuple[str, ...]:
    """The last line of words with a cell for each column, and the one before it if that has too."""
    rows: list[list[str]] = []
    for line in reversed([line for line in above if not is_empty(line) or line.comment][-2:]):
        text = line.text or line.comment or ""
        cells = dialect.cells(text) if dialect.separator or len(used) > 1 else [text.strip("\"' \t")]
        if dialect.separator is None and len(cells) != len(used):
            cells = re.split(r"\s*[,;]\s*|\s{2,}", text)
        if len(cells) <= used[-1] or any(cells[used[-1] + 1 :]) or (rows and max(map(len, rows[0])) > 8):
            break
        rows.append([cells[column] for column in used])
    if len(rows) == 2 and not all(rows[1]):
        rows.pop()
    if len(rows) == 2:
        rows[0] = [f"({cell})" if cell[:1].isalpha() else cell for cell in rows[0]]
    return tuple(" ".join(parts).strip() for parts in zip(*reversed(rows), strict=True))


def _take_radices(
    path: Path, above: list[Line], last: Line, dialect: Dialect, used: range
) -> tuple[int, ...]:
    """Takes the row of radices that Vivado writes out of `above`. Signal Tap ends a hex word with h."""
    for line in above:
        if found := _RADIX_ROW.match(line.text):
            above.remove(line)
            cells = dialect.cells(found[1] + line.text[found.end() :])[used.start : used.stop]
            if len(cells) != len(used):
                raise InputError(f"{path}, line {line.number}: {len(cells)} radices for {len(used)} columns")
            # Any other, such as ASCII, is refused when its column is read.
            return tuple(_RADICES.get(cell.upper(), 0) for cell in cells)
    marked = [
        bool(re.fullmatch(r"[0-9A-FX]+h", cell)) for cell in dialect.cells(last.text)[used.start : used.stop]
    ]
    return (
        tuple(16 if is_hex else 10 for is_hex in marked) if any(marked) and len(marked) == len(used) else ()
    )


def find_layout(path: Path, head: list[Line], column: int | None = None) -> Layout:
    """Labels in front of rows of numbers are taken out of `head`. `column` is the user's choice of one."""
    labels = tuple[str, ...]()
    if not any(map(is_data, head)):
        found = [(line, _LABELLED.fullmatch(line.text)) for line in head]
        labels = tuple(match[1] for _, match in found if match)
        head[:] = [line._replace(text=match[2]) if match else line for line, match in found]
    if head[1:] and _PANDAS_HEADING.fullmatch(head[0].text) and head[1].text.startswith("0"):
        head[0] = head[0]._replace(text="")
    # Under a row of radices, a row of hex may start with a letter.
    top = next((index for index, line in enumerate(head) if _RADIX_ROW.match(line.text)), len(head))
    rows = [index for index, line in enumerate(head) if is_data(line) or (index > top and not is_empty(line))]
    if not rows:
        raise InputError(f"{path}: holds no numbers")
    first, data = rows[0], [head[index] for index in rows]
    names = Preamble(path).without_statements(head[first - 1]).text.split(",") if first else []
    dialect = sniff(path, data, len(names) == 2 and all(names) and names[1][0] != " ", column)

    counts = np.bincount([c for line in data for c, cell in enumerate(dialect.cells(line.text)) if cell])
    # A stray note beside the table is no column, and is refused on its own line.
    last = max((c for c, count in enumerate(counts) if count > len(data) // 2), default=counts.size - 1)
    columns = range(counts.nonzero()[0][0], last + 1)

    def has_row(line: Line) -> bool:
        cells = dialect.cells(line.text)[columns.start : columns.stop]
        return len(cells) == len(columns) and None not in map(dialect.number, cells)

    # Tektronix puts its settings to the left of the first rows.
    while first and columns.start and has_row(head[first - 1]):
        first -= 1
    stated = Preamble(path)
    above = [stated.without_statements(line) for line in head[:first]]
    for line in head[first:][: 32 * bool(columns.start)]:
        stated.without_statements(line._replace(text=";".join(dialect.cells(line.text)[: columns.start])))
    stated.read_under_headings([(line.number, dialect.cells(line.text)) for line in above])
    radices = _take_radices(path, above, data[-1], dialect, columns)
    for line in (line for line in above if _TITLE.match(line.text)):
        warn(f"{path}, line {line.number}: {line.text[:40]!r} was taken for a title; # marks one")
    check_above(path, above)
    if len(columns) > 1:
        check_above_columns(path, [line for line in above if not is_empty(line)], dialect, columns)
    elif not radices:
        check_single_column(path, above, data)
    if above and dialect.separator and len(data) > 1 and not stated.sample_rate:
        headings = dialect.cells(above[-1].text)
        if len(headings) == len(dialect.cells(data[0].text)) and any(headings[columns.stop :]):
            raise InputError(
                f"{path}, line {data[0].number}: a gap: column {columns.stop + 1} has only a heading"
            )
    headed = labels or _heading(above, dialect, columns)
    short = len(data) <= MOST_COLUMNS and (len(data) == 1 or len(columns) > MOST_COLUMNS)
    return Layout(
        first,
        dialect,
        columns,
        stated.with_units(headed, len(data) if short else len(columns)),
        radices,
        stated,
        short,
    )
