"""Intel's memory initialisation files."""

import re
from collections.abc import Iterator
from itertools import cycle
from pathlib import Path

from fxmodel.errors import InputError, warn
from fxmodel.files.read.words import (
    Listing,
    Word,
    check_width,
    signed_words,
    tokens,
    twos_complement,
    without,
)
from fxmodel.files.text import read_text

_RADICES = {"BIN": 2, "OCT": 8, "DEC": 10, "UNS": 10, "HEX": 16}
_DEEPEST = 1 << 20
_ENTRY = re.compile(r"(?:(\w+)|\[ (\w+) \.\. (\w+) \]) : (?=[^:]+$)")


def _statements(path: Path) -> Iterator[list[Word]]:
    words = list[Word]()
    for number, token in tokens(without(r"--.*|%[^%]*%", read_text(path)), r"\.\.|[-+]?\w+|\S"):
        if token == "%":
            raise InputError(f"{path}, line {number}: a comment that starts with % has no closing %")
        if token != ";":
            words.append((number, token.upper()))
        if words and token.upper() in (";", "BEGIN"):
            yield words
            words = []
    if words:
        yield words


def _text(words: list[Word]) -> str:
    return " ".join(word for _, word in words)


def _settings(path: Path, statements: Iterator[list[Word]]) -> dict[str, str]:
    settings: dict[str, str] = {}
    for words in statements:
        if (text := _text(words)) == "CONTENT BEGIN":
            break
        found = re.fullmatch(
            rf"(DEPTH|WIDTH) = [0-9]{{1,9}}|(ADDRESS|DATA)_RADIX = ({'|'.join(_RADICES)})", text
        )
        if not found or words[0][1] in settings:
            cause = "is given twice" if found else "is no DEPTH, WIDTH, radix or CONTENT BEGIN"
            raise InputError(f"{path}, line {words[0][0]}: {text[:40]!r} {cause}")
        settings[words[0][1]] = words[2][1]
    if not {"DEPTH", "WIDTH"} <= settings.keys():
        raise InputError(f"{path}: needs DEPTH and WIDTH before CONTENT BEGIN")
    return {"ADDRESS_RADIX": "HEX", "DATA_RADIX": "HEX"} | settings


def _values(path: Path, words: list[Word], radix: str, bits: int) -> list[int]:
    if _RADICES[radix] != 10:
        return signed_words(path, words, bits, _RADICES[radix])
    least = -(1 << bits - 1) if radix == "DEC" else 0
    for number, word in words:
        if not re.fullmatch(r"[-+]?[0-9]{1,20}", word) or not least <= int(word) < 1 << bits:
            raise InputError(
                f"{path}, line {number}: {word[:40]!r} is not a {bits}-bit word in radix {radix}"
            )
    return [twos_complement(int(word) % (1 << bits), bits) for _, word in words]


def _addresses(where: str, entry: re.Match[str], radix: str, count: int, depth: int) -> range:
    try:
        first, *last = (int(word, _RADICES[radix]) for word in entry.groups() if word)
    except ValueError:
        raise InputError(f"{where}: {entry[0][:-3][:40]!r} is no address in radix {radix}") from None
    stop = last[0] + 1 if last else first + count
    if stop > depth:
        raise InputError(f"{where}: it reaches past the last address of DEPTH = {depth}")
    if stop - first < count:
        raise InputError(f"{where}: {count} values for {max(stop - first, 0)} addresses")
    return range(first, stop)


def read_mif(path: Path) -> Listing:
    statements = _statements(path)
    settings = _settings(path, statements)
    depth, bits = int(settings["DEPTH"]), check_width(path, int(settings["WIDTH"]))
    if depth > _DEEPEST:
        raise InputError(f"{path}: its DEPTH is {depth}, and the limit is {_DEEPEST}")
    memory, listed = dict[int, int](), set[int]()
    for words in statements:
        where, text = f"{path}, line {words[0][0]}", _text(words)
        if text == "END":
            break
        if not (entry := _ENTRY.match(text)):
            raise InputError(f"{where}: {text[:40]!r} is not ADDRESS : VALUES; is a semicolon missing?")
        values = _values(path, words[entry[0].count(" ") :], settings["DATA_RADIX"], bits)
        addresses = _addresses(where, entry, settings["ADDRESS_RADIX"], len(values), depth)
        # It is usual to fill a range, and then to set words inside it.
        if again := listed.intersection(addresses):
            warn(f"{where}: address {min(again)} is set again, and the later value is used")
        listed.update(addresses if entry[1] else ())
        memory.update(zip(addresses, cycle(values)))
    else:
        raise InputError(f"{path}: has no END, so it may be cut short")
    for words in statements:
        raise InputError(f"{path}, line {words[0][0]}: {_text(words)[:40]!r} follows END")
    if missing := [address for address in range(depth) if address not in memory]:
        warn(f"{path}: {len(missing)} of {depth} words have no value, from address {missing[0]}; they are 0")
    exact = "Written by fxmodel" in read_text(path)
    return Listing([memory.get(address, 0) for address in range(depth)], bits, memory=not exact)
