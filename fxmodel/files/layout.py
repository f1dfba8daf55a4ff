"""From a text file's first lines: where its numbers start, their columns, and those columns' names."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fxmodel.errors import InputError, warn
from fxmodel.files.cells import Dialect, Line, sniff

# Such a line is data, though perhaps damaged. Skipping it as a title would shift all that follows.
_DATA = re.compile(
    r"""[\s,;"']*([-+]?[.,]?[0-9]|[-+]?(nan|inf|infinity|n/?a|null|none)\W*([\s,;]|$))""", re.I
)
_DATE = re.compile(r"""["']?([0-9]{4}-[0-9]{2}-[0-9]{2}|[0-9]+[./][0-9]+[./][0-9]{4})""")
_TITLE = re.compile(r"""["']?[0-9]+(\.[0-9])?[ -]?[^\W\d_]+ .*[^\W\d_]{2}""")
# Right above a single column, so is an empty cell, a unit or a stray mark on a number.
_DOUBTFUL_HEADING = re.compile(
    r"""["']+|.*[0-9O][.,][0-9]+([eE][+-]?[0-9]+)?\W*|([^\w\s]+|\w+\s*=)\s*[-+]?[0-9]+\W*"""
)
_LABELLED = re.compile(
    r"""["']?([^\W\d][^,;\t"']*?)["']?[\s,;]+(?=["']?[-+.0-9])((?:[-+.,;\s0-9"']|(?<=\d)[eE]){8,})"""
)
_PANDAS_HEADING = re.compile(r"[,;\t]0([,;\t]1([,;\t]2)?)?")
_HEX = re.compile(r"[0-9a-fA-F]+")


@dataclass(frozen=True)
class Layout:
    first: int
    """The place of the first row among the lines."""
    dialect: Dialect
    columns: range
    names: tuple[str, ...]
    sample_rate: float | None


def is_empty(line: Line) -> bool:
    return not line.text.strip(" \t,;")


def _is_data(line: Line) -> bool:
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
    return tuple(" ".join(parts).strip() for parts in zip(*reversed(rows), strict=True))


def _stated_rate(above: Sequence[Line], head: Sequence[Line], dialect: Dialect) -> float | None:
    """An oscilloscope gives its interval beside that word, or under it."""
    rows = [dialect.cells(line.text) for line in head[: len(above) + 32]]
    for row, below in zip(rows, [*rows[1:], []], strict=True):
        for column, cell in enumerate(row):
            if re.fullmatch(r"(?i)(x ?)?increment|sampl\w+ (interval|period)", cell):
                beside = (dialect.number(text) for text in (*row[column + 1 :][:1], *below[column:][:1]))
                return next((1 / interval for interval in beside if interval), None)
    return None


def _check_single_column(path: Path, above: Sequence[Line], data: Sequence[Line]) -> None:
    """Here a value that is taken for a heading, or for a decimal, would go unnoticed."""
    words = [line.text for line in data]
    if above and _DOUBTFUL_HEADING.fullmatch(above[-1].text):
        number, text, _ = above[-1]
        raise InputError(f"{path}, line {number}: {text[:40]!r} may be a value; mend it, or start it with #")
    if all(_HEX.fullmatch(word) and len(word) == len(words[0]) > 1 for word in words):
        lettered = [
            line for line in above[-1:] if _HEX.fullmatch(line.text) and len(line.text) == len(words[0])
        ]
        for line in [*lettered, *(line for line in data if line.text.startswith("0"))][:1]:
            raise InputError(
                f"{path}, line {line.number}: {line.text} looks like hex or binary; hex needs a .hex file"
            )


def find_layout(path: Path, head: list[Line]) -> Layout:
    """Labels in front of rows of numbers are taken out of `head`."""
    labels = tuple[str, ...]()
    if not any(map(_is_data, head)):
        found = [(line, _LABELLED.fullmatch(line.text)) for line in head]
        labels = tuple(match[1] for _, match in found if match)
        head[:] = [line._replace(text=match[2]) if match else line for line, match in found]
    if head[1:] and _PANDAS_HEADING.fullmatch(head[0].text) and head[1].text.startswith("0"):
        head[0] = head[0]._replace(text="")
    first = next((index for index, line in enumerate(head) if _is_data(line)), None)
    if first is None:
        raise InputError(f"{path}: holds no numbers")
    data, names = [line for line in head[first:] if _is_data(line)], head[first - 1].text.split(",")
    dialect = sniff(path, data, bool(first) and len(names) == 2 and all(names) and names[1][0] != " ")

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
    above = head[:first]
    for line in (line for line in above if _TITLE.match(line.text)):
        warn(f"{path}, line {line.number}: {line.text[:40]!r} was taken for a title; # marks one")
    for line in (line for line in above if re.match(r"Radix\b.*\b(HEX|BINARY|OCTAL)\b", line.text)):
        raise InputError(f"{path}, line {line.number}: export every column in a decimal radix")
    if len(columns) == 1:
        _check_single_column(path, above, data)
    rate = _stated_rate(above, head, dialect)
    if above and dialect.separator and len(data) > 1 and not rate:
        headings = dialect.cells(above[-1].text)
        if len(headings) == len(dialect.cells(data[0].text)) and any(headings[columns.stop :]):
            raise InputError(
                f"{path}, line {data[0].number}: a gap: column {columns.stop + 1} has only a heading"
            )
    return Layout(first, dialect, columns, labels or _heading(above, dialect, columns), rate)
