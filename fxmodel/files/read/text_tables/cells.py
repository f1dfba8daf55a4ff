"""Lines of text as cells, and cells as numbers."""

import csv
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from fxmodel.errors import InputError, warn
from fxmodel.files.text import read_lines

_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eEdD][+-]?[0-9]+)?")
_COMMA_NUMBER = re.compile(r"[+-]?[0-9]*,[0-9]+([eE][+-]?[0-9]+)?")
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}[,.][0-9]{3}")
_COMMENT = re.compile(r"(?:^|(?<=[\s0-9;,]))(?:#+|%+|//)\s*(.*)")
_SPREADSHEET_ERROR = re.compile(r"#(N/A|N[VB]\b|[A-Z/0]+[!?])")
# MATLAB's h = [...]; and C's braces.
_BRACKETS = re.compile(
    r"^(?:[\w\s]+(?:\[\d*\])?\s*=\s*)?[\[{](?=\s*(?:[-+.0-9]|$))|(?:(?<=[\s,.0-9])|^)[\]}];?$"
)
_ENDS_IN_BUS = re.compile(r"\w ?\[[0-9:.]+\]$")
_WORDS = re.compile(r"""(?:"[^"]*"|\S+)(?:\s+[(\[][^)\]]*[)\]])?""")


class Line(NamedTuple):
    number: int
    text: str
    comment: str | None


def clean_lines(path: Path, most: int | None) -> Iterator[Line]:
    for number, raw in enumerate(read_lines(path, most), start=1):
        if not raw.isascii():
            raw = unicodedata.normalize("NFKC", raw).translate({0x2212: "-", 0x2013: "-", 0xFEFF: None})
        comment = None
        if "#" in raw or "%" in raw or "/" in raw:
            if failed := _SPREADSHEET_ERROR.search(raw):
                raise InputError(f"{path}, line {number}: {failed[0]} is a spreadsheet's error, not a number")
            if found := _COMMENT.search(raw):
                raw, comment = raw[: found.start()], found[1]
        text = raw.strip(" ")
        if ("]" in text or "[" in text or "{" in text or "}" in text) and not _ENDS_IN_BUS.search(text):
            text = _BRACKETS.sub("", text).strip(" ")
        yield Line(number, text, comment)


@dataclass(frozen=True)
class Dialect:
    separator: str | None
    """None for any run of spaces."""
    decimal_comma: bool = False

    def cells(self, text: str) -> list[str]:
        if self.separator is None:
            cells = _WORDS.findall(text) if '"' in text or "(" in text or "[" in text else text.split()
        elif '"' in text:
            cells = next(csv.reader([text], delimiter=self.separator, skipinitialspace=True))
        else:
            cells = text.split(self.separator)
        return [cell.strip().strip("\"'").strip() for cell in cells]

    def number(self, cell: str) -> float | None:
        if self.decimal_comma:
            # Beside decimal commas, a point would part the thousands.
            cell = cell.translate({ord(","): ".", ord("."): "?"})
        if not _NUMBER.fullmatch(cell):
            return None
        return float(cell.replace("d", "e").replace("D", "e"))


def _has_two_columns(pairs: Sequence[str]) -> bool:
    """Whether lines such as 3,25 are a count and a value, and not one value with a decimal comma."""
    counts = [pair.partition(",")[0] for pair in pairs]
    return len(pairs) > 2 and all(
        a.isdigit() and b.isdigit() and int(b) == int(a) + 1 for a, b in pairwise(counts)
    )


def _commas_part_columns(path: Path, lines: Sequence[Line], column: int | None) -> bool:
    """Of lines that each hold one word such as 3,25."""
    words = [line.text.strip() for line in lines]
    if _has_two_columns(words):
        return True
    # No whole number is written as -0, or with a leading zero or an exponent.
    if any(re.search(r"^[^,]*$|^[-+]?,|^-0,|,0[0-9]|[eE]", word) for word in words):
        return False
    if column and (column > 1 or any(word[-2] != "," for word in words)):
        return True
    unsure = any(re.search(r"[0-9]{2},", word) for word in words) and not all(
        map(_THOUSANDS.fullmatch, words)
    )
    if unsure and words[1:] and any(not word.endswith(",0") for word in words):
        warn(
            f"{path}, line {lines[0].number}: {words[0]} was taken for one value with a decimal comma; "
            "if it is two, put a heading such as a,b above them"
        )
    return False


def sniff(path: Path, lines: Sequence[Line], columns_named: bool, column: int | None = None) -> Dialect:
    """From the first lines that are all numbers.

    `columns_named`: a heading with commas stands above them. `column`: the one that the user asked for.
    """
    texts = [line.text.rstrip(" ,;") for line in lines]
    unquoted = [re.sub(r'"[^"]*"', "0", line.text) for line in lines]
    separator = next((mark for mark in ";\t" if any(mark in text for text in unquoted)), None)
    if separator == ";" and not any(";" in text for text in texts) and any("," in text for text in texts):
        separator = ";" if all(_COMMA_NUMBER.fullmatch(text) or "," not in text for text in texts) else ","
    if separator == "\t" and not all("\t" in text for text in unquoted):
        separator = None
    if separator is None and any("," in text for text in unquoted):
        words = [word for line in lines for word in line.text.split()]
        decimal = all(_COMMA_NUMBER.fullmatch(word) or word.lstrip("+-").isdigit() for word in words)
        if (
            not decimal
            or columns_named
            or (len(words) == len(lines) and _commas_part_columns(path, lines, column))
        ):
            separator = ","
        elif len(words) == 1:
            raise InputError(f"{path}, line {lines[0].number}: {words[0]} could be one value or two")
    cells = [(line, cell) for line in lines for cell in Dialect(separator).cells(line.text)]
    # Semicolons come from countries where a point parts the thousands.
    for mark in ",." if separator == ";" else ",":
        marked = [(line, cell) for line, cell in cells if mark in cell]
        if marked and all(_THOUSANDS.fullmatch(cell) for _, cell in marked):
            line, cell = marked[0]
            raise InputError(f"{path}, line {line.number}: {cell} could be a decimal, or part the thousands")
    return Dialect(separator, any(_COMMA_NUMBER.fullmatch(cell) for _, cell in cells))
