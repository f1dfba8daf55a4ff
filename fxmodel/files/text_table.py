"""A table of numbers from text, however a spreadsheet or an instrument saved it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

import numpy as np

from fxmodel.errors import InputError, warn
from fxmodel.files.cells import Dialect, Line, clean_lines
from fxmodel.files.layout import find_layout, is_empty
from fxmodel.files.table import Table
from fxmodel.files.text import MAX_FILE_BYTES

_HEAD_LINES = 2000
_BLOCK_ROWS = 1 << 14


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
    if len(cells) > len(used) and (count := sum(map(bool, cells[used[0] :]))) > len(used):
        raise InputError(f"{where}: {count} values, where the first rows have {len(used)}")
    return values


def text_blocks(path: Path, most_bytes: int | None) -> Iterator[Table]:
    """Consecutive parts of the table, so that a long file takes no more memory than a short one."""
    lines = clean_lines(path, most_bytes)
    head = list(islice(lines, _HEAD_LINES))
    layout = find_layout(path, head)
    dialect, used = layout.dialect, layout.columns
    table = Table(path, np.zeros((0, len(used))), layout.names, sample_rate=layout.sample_rate)

    rows, numbers = list[list[float]](), list[int]()
    count = blank = first_blank = blanks = 0
    for line in chain(head[layout.first :], lines):
        # A network analyser closes its table with END. Another table after it is refused at its heading.
        if is_empty(line) or line.text == "END":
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
