"""Lines above a table that may be damaged rows. To skip one as a heading would lose its values."""

import re
from collections.abc import Sequence
from pathlib import Path

from fxmodel.errors import InputError, warn
from fxmodel.files.read.text_tables.cells import Dialect, Line
from fxmodel.files.read.text_tables.headings import role_of, volts_of

# Right above a single column, so is an empty cell, a unit or a stray mark on a number.
_DOUBTFUL_HEADING = re.compile(
    r"""["']+|.*[0-9O][.,][0-9]+([eE][+-]?[0-9]+)?\W*|([^\w\s]+|\w+\s*=)\s*[-+]?[0-9]+\W*"""
)
_DAMAGED_NUMBER = re.compile(
    r"(?i:about|approx\w*|around|ca|circa|roughly)\.?\s*[-+]?[0-9].*|[-+]?[lIO][0-9O]+|[-+]?O|[^\w\s]+\s*[0-9.]+"
)
_ENDS_IN_NUMBER = re.compile(
    r"(?i)(?!.*\b(ch|channel|trace|col|column|loop|line|csa|pair) [0-9]+$)\S+ [-+]?[0-9]+"
)
_OPEN_LIST = re.compile(r".*[(\[{]\s*[-+.]*[0-9][-+.,;\s\\0-9eE]*")
_NO_NAME = re.compile(r"(?i)[\s,;\"']*(?:(?:\?|tbd|todo)[\s,;\"']*)+|-")
_VALUE_NAME = re.compile(r"(?i)(?:coef|tap|weight|value|sample|code)\w*|[hw]")
_HEX = re.compile(r"[0-9a-fA-F]+")


def _doubt(path: Path, line: Line, refuse: bool) -> None:
    place = f"{path}, line {line.number}: {line.text[:40]!r}"
    if refuse:
        raise InputError(f"{place} may be a value; mend it, or start it with #")
    warn(f"{place} was taken for a heading; if it holds a value, mend it")


def check_above(path: Path, above: Sequence[Line]) -> None:
    """The start of a list that goes on below, or a mark in place of a value."""
    for line in above:
        if _OPEN_LIST.fullmatch(line.text) or (line is above[-1] and _NO_NAME.fullmatch(line.text)):
            _doubt(path, line, refuse=True)


def check_above_columns(path: Path, above: Sequence[Line], dialect: Dialect, used: range) -> None:
    if not above:
        return
    *earlier, last = (dialect.cells(line.text)[used.start :] for line in above[-2:])
    words = [cell for cell in last if cell and dialect.number(cell) is None]
    count = sum(map(bool, last))
    if any(map(_DAMAGED_NUMBER.fullmatch, words)) or (words and _DAMAGED_NUMBER.fullmatch(above[-1].text)):
        _doubt(path, above[-1], refuse=True)
    # An oscilloscope may head its channels with their numbers.
    numbered = len(words) == 1 and role_of(last[0]) is not None and not re.search(r"[0-9]", last[0])
    if len(words) < count == len(used) and not numbered:
        under_heading = any(
            len(cells) >= count and all(dialect.number(cell) is None for cell in cells) for cells in earlier
        )
        _doubt(
            path, above[-1], under_heading or not all(re.fullmatch(r"[^\W\d]{2}.*", word) for word in words)
        )


def check_single_column(path: Path, above: Sequence[Line], data: Sequence[Line]) -> None:
    """Here a value that is taken for a heading, or for a decimal, would go unnoticed."""
    words = [line.text for line in data]
    for line in [line for line in above if line.text.strip(" \t,;")][-1:]:
        text = line.text.strip(" \t,;")
        doubtful = line is above[-1] and _DOUBTFUL_HEADING.fullmatch(line.text)
        refuse = bool(doubtful or _DAMAGED_NUMBER.fullmatch(text.strip('"')))
        under_heading = any(_VALUE_NAME.fullmatch(before.text.strip('"')) for before in above[-2:-1])
        unit = role_of(text) or volts_of(text) or not text[0].isalpha() or _VALUE_NAME.fullmatch(text)
        if refuse or _ENDS_IN_NUMBER.fullmatch(text.strip('"')) or (under_heading and not unit):
            _doubt(path, line, refuse)
    if all(_HEX.fullmatch(word) and len(word) == len(words[0]) > 1 for word in words):
        lettered = [
            line for line in above[-1:] if _HEX.fullmatch(line.text) and len(line.text) == len(words[0])
        ]
        for line in [*lettered, *(line for line in data if line.text.startswith("0"))][:1]:
            raise InputError(
                f"{path}, line {line.number}: {line.text} looks like hex or binary; hex needs a .hex file"
            )
