"""$readmemh text: two's complement, a word a line. Ours have a comment on top that states the format."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from fxmodel.arrays import Ints
from fxmodel.errors import InputError
from fxmodel.files.read.words import Listing, Word, coefficient_codes, signed_word
from fxmodel.files.text import MAX_FILE_BYTES, read_head, read_lines

_HEADER = re.compile(r"(?://|;).*\b(signed|unsigned), (\d{1,9}) bits")
_OTHER_RADIX = re.compile(r"(?i)(?://|#).*\b(?:data)?radix\s*[=:]\s*(?!h|16)(\w+)")
_DIGITS = np.frombuffer(b"0123456789abcdef", np.uint8)
_VALUES = np.full(256, -1)
_VALUES[_DIGITS] = np.arange(16)


def _describe(bits: int, signed: bool) -> str:
    return f"{'signed' if signed else 'unsigned'}, {bits} bits"


def hex_header(name: str, bits: int, signed: bool) -> bytes:
    return f"// {name}: {_describe(bits, signed)}\n".encode()


def stated_format(first_line: str) -> tuple[int, bool] | None:
    """The width, and whether it is signed."""
    found = _HEADER.match(first_line)
    return (int(found[2]), found[1] == "signed") if found else None


def _places(bits: int) -> Ints:
    return 4 * np.arange((bits + 3) // 4)[::-1]


def hex_lines(words: Ints, bits: int) -> bytes:
    digits = _DIGITS[(words[:, None] & (1 << bits) - 1) >> _places(bits) & 15]
    return np.pad(digits, ((0, 0), (0, 1)), constant_values=ord("\n")).tobytes()


def _decode_regular(body: bytes, bits: int) -> Ints | None:
    """Quickly, if every line is as `hex_lines` writes it."""
    places = _places(bits)
    if len(body) % (places.size + 1):
        return None
    rows = np.frombuffer(body, np.uint8).reshape(-1, places.size + 1)
    codes, regular = np.zeros(len(rows), np.int64), bool((rows[:, -1] == ord("\n")).all())
    for column, place in enumerate(places.tolist()):
        digits = _VALUES[rows[:, column]]
        regular &= bool(((digits >= 0) & (digits >> (bits - place) == 0)).all())
        codes |= digits << place
    return codes if regular else None


def decode_hex(where: str, data: bytes, bits: int, signed: bool) -> Ints:
    first, _, body = data.partition(b"\n")
    stated = stated_format(first.decode("utf-8-sig", errors="replace"))
    if stated and stated != (bits, signed):
        raise InputError(
            f"{where}: the file says {_describe(*stated)}, the manifest {_describe(bits, signed)}"
        )
    codes = _decode_regular(body, bits) if stated else None
    if codes is None:
        lines = enumerate(data.decode("utf-8-sig", errors="replace").splitlines(), start=1)
        words = ((number, line.partition("//")[0].strip()) for number, line in lines)
        codes = np.array(
            [signed_word(f"{where}, line {n}", word, bits) for n, word in words if word], np.int64
        )
    codes &= (1 << bits) - 1
    return codes - ((codes >> (bits - 1)) << bits) if signed else codes


def hex_words(path: Path, most_bytes: int | None = MAX_FILE_BYTES) -> Iterator[Word]:
    """Of anyone's file, each with its line's number. An address must be the one that comes next."""
    count, in_comment = 0, False
    for number, line in enumerate(read_lines(path, most_bytes), start=1):
        if in_comment or "/" in line or "#" in line:
            if other := _OTHER_RADIX.search(line):
                raise InputError(f"{path}, line {number}: it states the radix {other[1]}, and hex is needed")
            line = re.sub(r"/\*.*?\*/|(//|#).*", " ", "/*" * in_comment + line)
            line, opened, _ = line.partition("/*")
            in_comment = bool(opened)
        for word in line.replace("_", "").replace(",", " ").split():
            if not word.startswith("@"):
                count += 1
                yield number, word.strip('"')
            elif signed_word(f"{path}, line {number}", word[1:], 62) != count:
                raise InputError(f"{path}, line {number}: {word} leaves a gap, since @{count:x} comes next")
    if in_comment:
        raise InputError(
            f"{path}: a comment that starts with /* has no end, and would hide the words after it"
        )


def header_format(path: Path) -> tuple[int, bool] | None:
    return stated_format(read_head(path)[1].lstrip())


def read_hex(path: Path, bits: int | None) -> Listing:
    stated, signed = header_format(path) or (None, True)
    found = coefficient_codes(path, list(hex_words(path)), 16, stated, bits)
    if stated and not signed:
        return Listing([code % (1 << stated) for code in found])
    return Listing(found, stated, memory=not stated)
