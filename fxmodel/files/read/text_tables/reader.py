"""A table of numbers from text, however a spreadsheet or an instrument saved it."""

import math
import re
from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

import numpy as np

from fxmodel.errors import InputError, warn
from fxmodel.files.read.table import Table
from fxmodel.files.read.text_tables.cells import Line, clean_lines
from fxmodel.files.read.text_tables.headings import role_of
from fxmodel.files.read.text_tables.layout import Layout, find_layout, is_empty
from fxmodel.files.text import MAX_FILE_BYTES

_HEAD_LINES = 2000
_BLOCK_ROWS = 1 << 14
_UNDEFINED = re.compile(r"[XxUu]+h?")
_DIGITS = {16: r"(0[xX])?[0-9a-fA-F]{1,64}h?", 8: r"[0-7]{1,64}", 2: r"[01]{1,64}"}

Row = tuple[int, list[str]]
"""A line's number, and its cells."""


def _why_no_number(cell: str, layout: Layout, radix: int) -> str:
    if radix != 10:
        return (
            f"is not a word in radix {radix}" if radix else "is in a radix that is not read; export decimal"
        )
    if layout.dialect.decimal_comma and "." in cell:
        return "has a point, among decimal commas"
    looks_hex = re.fullmatch(r"(0x)?[0-9a-fA-F]+h?", cell) and re.search(r"[0-9]", cell)
    return "is not a finite number" + "; if it is hex, export it as signed decimal" * bool(looks_hex)


def _values(path: Path, row: Row, layout: Layout, unused: Container[int]) -> list[float]:
    (number, cells), used, values = row, layout.columns, []
    for place, column in enumerate(used):
        cell = cells[column] if column < len(cells) else ""
        if not cell:
            raise InputError(
                f"{path}, line {number}: a gap in column {column + 1}; write 0, or remove the row"
            )
        radix, value = layout.radices[place] if layout.radices else 10, None
        if radix == 10:
            value = layout.dialect.number(cell)
        elif radix and re.fullmatch(_DIGITS[radix], cell):
            value = int(cell.removesuffix("h"), radix)
        if (value is None or not math.isfinite(value)) and place not in unused:
            raise InputError(f"{path}, line {number}: {cell[:40]!r} {_why_no_number(cell, layout, radix)}")
        values.append(math.nan if value is None else float(value))
    if len(cells) > len(used) and (count := sum(map(bool, cells[used[0] :]))) > len(used):
        raise InputError(f"{path}, line {number}: {count} values, where the first rows have {len(used)}")
    return values


def _rows(path: Path, lines: Iterator[Line], layout: Layout) -> Iterator[Row]:
    single = len(layout.columns) == 1
    count = blank = first_blank = blanks = 0
    for line in lines:
        if line.comment:
            layout.stated.without_statements(line._replace(text=""))
        # A network analyser closes its table with END. Another table after it is refused at its heading.
        if is_empty(line) or line.text == "END":
            blank = blank or (line.number if line.comment is None else 0)
            continue
        cells = layout.dialect.cells(line.text)
        if not any(cells) and not single:
            continue
        if blank and single:
            first_blank, blanks = first_blank or blank, blanks + 1
        blank, count = 0, count + 1
        yield line.number, cells
    # Double spacing is no sign of a missing value.
    if 0 < blanks < count - 1 or blanks == count - 1 == 1:
        warn(f"{path}, line {first_blank}: skipped an empty line; if a value is missing there, add it")
    found = len(layout.columns) if layout.short else count
    if layout.stated.count not in (None, count, found):
        warn(f"{path}: it states {layout.stated.count} points, and holds {found}")


def _defined(path: Path, rows: Iterator[Row], column: int) -> Iterator[Row]:
    """A logic analyser writes X before its first sample and after its last."""
    started, first, gap, count = False, 0, 0, 0
    for number, cells in rows:
        if column < len(cells) and _UNDEFINED.fullmatch(cells[column]):
            first, gap, count = first or number, gap or number * started, count + 1
        elif gap:
            raise InputError(f"{path}, line {gap}: a sample in the middle of the capture is undefined (X)")
        else:
            started = True
            yield number, cells
    if count:
        warn(f"{path}, line {first}: left out the undefined (X) rows at the capture's ends: {count} in all")


def _blocks(path: Path, rows: Iterator[Row], layout: Layout, unused: Container[int] = ()) -> Iterator[Table]:
    while block := [(row[0], _values(path, row, layout, unused)) for row in islice(rows, _BLOCK_ROWS)]:
        numbers, values = zip(*block, strict=True)
        yield Table(
            path,
            np.array(values),
            layout.names,
            np.array(numbers),
            sample_rate=layout.stated.sample_rate,
            tone_spacing=layout.stated.tone_spacing,
            bits=layout.stated.bits,
            radices=layout.radices,
        )


def _start(path: Path, lines: Iterator[Line], column: int | None) -> tuple[Layout, Iterator[Row]]:
    head = list(islice(lines, _HEAD_LINES))
    layout = find_layout(path, head, column)
    return layout, _rows(path, chain(head[layout.first :], lines), layout)


def capture_blocks(path: Path, column: int | None) -> Iterator[Table]:
    """Consecutive parts of the table, so that a long file takes no more memory than a short one.

    Beside `column`, which counts from 1, other probes may hold anything. What is no number there is NaN.
    """
    layout, rows = _start(path, clean_lines(path, None), column)
    count, unused = len(layout.columns), set[int]()
    if column and (start := layout.columns.start):
        warn(f"{path}: capture.column counts columns of numbers, so it is the file's column {start + column}")
    if count > 1 and not layout.short:
        chosen = min(column or count, count) - 1
        rows = _defined(path, rows, layout.columns[chosen])
        times = {place for place, name in enumerate(layout.names) if role_of(name) == "time"}
        unused = set(range(1, count)) - {chosen} - (set() if layout.radices else times)
    for index, block in enumerate(_blocks(path, rows, layout, unused)):
        yield block if index else block.upright()


def read_text_table(path: Path, most_values: int, lines: Sequence[Line] | None = None) -> Table:
    """Of the whole file, or of these lines of it."""
    layout, rows = _start(path, clean_lines(path, MAX_FILE_BYTES) if lines is None else iter(lines), None)
    blocks, count = [], 0
    for block in _blocks(path, rows, layout):
        blocks.append(block)
        if (count := count + block.values.size) > most_values:
            raise InputError(f"{path}: holds more than the limit of {most_values} values")
    numbers = np.concatenate([block.lines for block in blocks if block.lines is not None])
    table = replace(blocks[-1], values=np.concatenate([block.values for block in blocks]), lines=numbers)
    return table.signed(None).upright().axis_first()
