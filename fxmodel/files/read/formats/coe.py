"""Xilinx .coe files, for the FIR Compiler and for block memory."""

import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

from fxmodel.errors import InputError, warn
from fxmodel.files.hexfile import stated_format
from fxmodel.files.read.words import Listing, Word, coefficient_codes, reals, tokens
from fxmodel.files.text import read_text

_MEMORY = "memory_initialization_"
_KEYWORDS = ("radix", "coefficient_width", "number_of_taps", "coefdata", "vector")


def _tokens(path: Path, text: str) -> Iterator[Word]:
    """A semicolon ends a statement and starts a comment, unless a statement follows that no line starts."""
    missing = [key for key in _KEYWORDS if not re.search(rf"(?im)^[ \t]*({_MEMORY})?{key}\b", text)]
    follows = re.compile(rf"(?i)\s*({_MEMORY})?({'|'.join(missing) or ';'})\s*=")
    is_open = False
    for number, rest in enumerate(text.split("\n"), start=1):
        while rest:
            code, end, rest = rest.partition(";")
            words = [word for _, word in tokens(code, r"[=,]|[^\s=,]+")]
            closes = bool(end and (is_open or words))
            is_open = not end and (is_open or bool(words))
            yield from ((number, word) for word in words + [";"] * closes)
            if closes and re.fullmatch(r"[-+.,;\s0-9]*[0-9][,;\s]*", rest):
                warn(f"{path}, line {number}: {rest.strip()[:40]!r} follows a semicolon, so it is a comment")
            rest = rest if closes and follows.match(rest) else ""


def _statements(path: Path, text: str) -> dict[str, list[Word]]:
    found, words = dict[str, list[Word]](), list[Word]()
    for number, token in _tokens(path, text):
        if token != ";":
            words.append((number, token))
            continue
        (first, name), values = words[0], words[2:]
        keyword = name.lower().removeprefix(_MEMORY)
        if [word for _, word in words[1:2]] != ["="]:
            raise InputError(f"{path}, line {first}: {name[:40]!r} belongs to no statement")
        for (_, before), (line, word) in pairwise(words[1:]):
            if word == "=":
                raise InputError(f"{path}, line {line}: {keyword} above has no semicolon")
            if word == "," and before in ",=":
                raise InputError(f"{path}, line {line}: a gap before a comma")
        if keyword in found:
            raise InputError(f"{path}, line {first}: {keyword} is given twice")
        if keyword not in _KEYWORDS:
            warn(f"{path}, line {first}: {name[:40]} is not used")
        found[keyword], words = [value for value in values if value[1] != ","], []
    if words:
        line, name = words[0]
        raise InputError(f"{path}, line {line}: {name[:40]} has no closing semicolon, so it may be cut short")
    return found


def read_coe(path: Path, bits: int | None) -> Listing:
    text = read_text(path)
    found, header = _statements(path, text), stated_format(text)

    def setting(keyword: str) -> int | None:
        if keyword not in found:
            return None
        if not re.fullmatch(r"[0-9]{1,9}(\.0*)?", value := " ".join(word for _, word in found[keyword])):
            raise InputError(f"{path}: {keyword} should be a whole number, not {value[:40]!r}")
        return int(float(value))

    radix, stated, count = setting("radix"), setting("coefficient_width"), setting("number_of_taps")
    stated = header[0] if header and stated is None else stated
    lists = [found[keyword] for keyword in ("coefdata", "vector") if found.get(keyword)]
    if radix not in (2, 10, 16) or len(lists) != 1:
        raise InputError(f"{path}: needs radix = 2, 10 or 16, and one of coefdata and {_MEMORY}vector")
    if count not in (None, len(lists[0])):
        raise InputError(f"{path}: it states {count} taps, and holds {len(lists[0])}")
    values = reals(path, lists[0]) if radix == 10 else coefficient_codes(path, lists[0], radix, stated, bits)
    if radix == 10 and "vector" in found and min(values) >= 0 and not (stated or bits):
        warn(f"{path}: no word is negative; if they are two's complement, write them in radix 16")
    return Listing(values, stated, memory="vector" in found and not header)
