"""TEQ coefficients from a user's file: a table, Xilinx .coe, MATLAB .fcf, or hex."""

import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fxmodel.errors import InputError, warn
from fxmodel.files.binary import read_table, suffix_of
from fxmodel.files.cells import Dialect
from fxmodel.files.hexfile import HEX_SUFFIXES, hex_words, signed_word, stated_format
from fxmodel.files.response import check_even
from fxmodel.files.text import read_lines, read_text
from fxmodel.fixed.formats import MAX_BITS, MIN_BITS
from fxmodel.fixed.settings import MAX_TAPS

Word = tuple[int, str]
"""A line's number, and a value's text."""


class Coefficients(NamedTuple):
    values: tuple[float, ...]
    bits: int | None = None
    """If the file states a width."""


def _reals(path: Path, words: list[Word]) -> list[float]:
    dialect, values = Dialect(None, any("," in word for _, word in words)), []
    for number, word in words:
        if (value := dialect.number(word)) is None or not np.isfinite(value):
            raise InputError(f"{path}, line {number}: {word[:40]!r} is not a finite number")
        values.append(value)
    return values


def _codes(path: Path, words: list[Word], radix: int, bits: int | None) -> list[float]:
    """The count of digits says nothing of the width, since a tool may drop leading zeros."""
    if bits is None:
        raise InputError(f"{path}: states no width, which its signs depend on; set bits.teq_coef")
    if not MIN_BITS <= bits <= MAX_BITS:
        raise InputError(f"{path}: its width of {bits} bits is outside {MIN_BITS} to {MAX_BITS}")
    codes = [signed_word(f"{path}, line {number}", word, bits, radix) for number, word in words]
    longest = max((len(word) for _, word in words), default=0) * (radix.bit_length() - 1)
    if longest < bits and 2 * max(codes, default=0) >= 1 << longest:
        warn(f"{path}: as {bits}-bit words its coefficients are all positive; is bits.teq_coef their width?")
    return list(codes)


def _statements(path: Path) -> Iterator[tuple[str, list[Word]]]:
    """Of a .coe file. A semicolon ends one, and the rest of its line is a comment."""
    keyword, words, last = "", list[Word](), 0
    for last, line in enumerate(read_lines(path), start=1):
        text, end, _ = line.partition(";")
        if "=" in text:
            if keyword:
                raise InputError(f"{path}, line {last}: {keyword} above has no semicolon")
            keyword, _, text = (part.strip().lower() for part in text.partition("="))
        if text.strip() and not keyword:
            raise InputError(f"{path}, line {last}: {text.strip()[:40]!r} belongs to no statement")
        if re.search(r",\s*,", text):
            raise InputError(f"{path}, line {last}: a gap between two commas")
        words += [(last, word) for word in text.replace(",", " ").split()]
        if end and keyword:
            yield keyword, words
            keyword, words = "", []
    if keyword:
        raise InputError(
            f"{path}, line {last}: {keyword} has no closing semicolon, so the file may be cut short"
        )


def _read_coe(path: Path, bits: int | None) -> Coefficients:
    found = {keyword.removeprefix("memory_initialization_"): words for keyword, words in _statements(path)}

    def setting(keyword: str) -> int | None:
        return int(_reals(path, found[keyword])[0]) if found.get(keyword) else None

    radix, stated, words = (
        setting("radix"),
        setting("coefficient_width"),
        found.get("coefdata") or found.get("vector"),
    )
    if radix not in (2, 10, 16) or not words:
        raise InputError(f"{path}: needs radix = 2, 10 or 16, and coefdata or memory_initialization_vector")
    values = _reals(path, words) if radix == 10 else _codes(path, words, radix, stated or bits)
    return Coefficients(tuple(values), stated)


def _read_fcf(path: Path) -> Coefficients:
    text, words, reading = read_text(path), list[Word](), False
    if recursive := re.search(r"(?im)^\W*(Denominator|SOS Matrix)\b", text):
        raise InputError(f"{path}: it has a {recursive[1]}, so it is an IIR filter, and a TEQ is FIR")
    if other := re.search(r"(?i)Coefficient Format:\s*(hexadecimal|binary)", text):
        raise InputError(f"{path}: its coefficients are in {other[1].lower()}; export them as decimal")
    for number, line in enumerate(text.split("\n"), start=1):
        if heading := re.match(r"(?i)\s*numerator\s*:", line):
            reading, line = True, line[heading.end() :]
        words += [(number, word) for word in line.partition("%")[0].split() if reading]
    if not words:
        raise InputError(f"{path}: has no values under Numerator:")
    return Coefficients(tuple(_reals(path, words)))


def read_coefficients(path: Path, bits: int | None) -> Coefficients:
    """`bits` is the width that the user gave, for a file that states none."""
    suffix = suffix_of(path)
    if suffix == ".coe":
        found = _read_coe(path, bits)
    elif suffix == ".fcf":
        found = _read_fcf(path)
    elif suffix in HEX_SUFFIXES:
        stated = (stated_format(next(read_lines(path), "")) or (None,))[0]
        words = list(islice(hex_words(path), MAX_TAPS + 1))
        found = Coefficients(tuple(_codes(path, words, 16, stated or bits)), stated)
    else:
        table = read_table(path, 64 * MAX_TAPS)
        index, *rest = table.values.T
        if table.names[-1:] == ("format",):
            rest = rest[:-1]
        if rest[1:] or (rest and index.size > 1 and check_even(table, index, "index") != 1):
            raise InputError(
                f"{table.where(0)}: give one column of coefficients, or an index and a coefficient"
            )
        found = Coefficients(values := tuple((rest[0] if rest else index).tolist()))
        if len(values) > 2 and not values[0] and values[-1] and values[1:] == values[:0:-1]:
            warn(f"{table.where(0)}: it would be symmetric without its first 0, which may be a heading")
    if not 0 < len(found.values) <= MAX_TAPS or not any(found.values):
        raise InputError(f"{path}: a TEQ needs from 1 to {MAX_TAPS} coefficients, not all of them zero")
    return found
