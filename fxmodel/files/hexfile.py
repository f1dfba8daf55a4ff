"""Streams as $readmemh text: a word a line, under a comment that states the format."""

import re

import numpy as np

from fxmodel.arrays import Ints
from fxmodel.errors import InputError

_HEADER = re.compile(r"//.*\b(signed|unsigned), (\d+) bits")
_WORD = re.compile(r"[0-9a-fA-F]+")


def _describe(bits: int, signed: bool) -> str:
    return f"{'signed' if signed else 'unsigned'}, {bits} bits"


def encode_hex(name: str, words: Ints, bits: int, signed: bool) -> bytes:
    digits, mask = (bits + 3) // 4, (1 << bits) - 1
    header = f"// {name}: {_describe(bits, signed)}, {words.size} words\n"
    return (header + "".join(f"{word & mask:0{digits}x}\n" for word in words.tolist())).encode()


def decode_hex(where: str, data: bytes, bits: int, signed: bool) -> Ints:
    lines = data.decode("utf-8-sig", errors="replace").splitlines()
    stated = _HEADER.match(lines[0]) if lines else None
    if stated and (int(stated[2]), stated[1] == "signed") != (bits, signed):
        raise InputError(
            f"{where}: the file says {stated[1]}, {stated[2]} bits, the manifest {_describe(bits, signed)}"
        )
    words = []
    for number, line in enumerate(lines, start=1):
        if word := line.partition("//")[0].strip():
            if not _WORD.fullmatch(word) or int(word, 16) >> bits:
                raise InputError(f"{where}, line {number}: {word[:40]!r} is not a {bits}-bit hex word")
            words.append(int(word, 16))
    codes = np.array(words, np.int64)
    return codes - ((codes >> (bits - 1)) << bits) if signed else codes
