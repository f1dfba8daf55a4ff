"""Values from the words of a file that has a grammar of its own."""

import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from fxmodel.errors import InputError, warn
from fxmodel.files.read.text_tables.cells import Dialect
from fxmodel.fixed.formats import MAX_BITS, MIN_BITS

Word = tuple[int, str]
"""A line's number, and a value's text."""
C_COMMENTS = r"//.*|(?s:/\*.*?\*/)"
_RADICES = {16: ("hex", r"(0[xX])?[0-9a-fA-F]+"), 8: ("octal", "[0-7]+"), 2: ("binary", "[01]+")}
_DIGITS = {radix: re.compile(digits) for radix, (_, digits) in _RADICES.items()}


class Listing(NamedTuple):
    values: Sequence[float]
    bits: int | None = None
    """If the file states a width."""
    memory: bool = False
    """It is the image of a memory, which may be deeper than what it holds."""


def tokens(text: str, pattern: str) -> list[Word]:
    lines = enumerate(text.split("\n"), start=1)
    return [(number, found[0]) for number, line in lines for found in re.finditer(pattern, line)]


def without(comments: str, text: str) -> str:
    """The lines keep their numbers."""
    return re.sub(comments, lambda found: " " + "\n" * found[0].count("\n"), text)


def reals(path: Path, words: Sequence[Word]) -> list[float]:
    dialect, values = Dialect(None, any("," in word for _, word in words)), []
    for number, word in words:
        value = dialect.number(word.replace("\N{MINUS SIGN}", "-"))
        if value is None or not math.isfinite(value):
            raise InputError(f"{path}, line {number}: {word[:40]!r} is not a finite number")
        values.append(value)
    return values


def check_width(path: Path, bits: int) -> int:
    if not MIN_BITS <= bits <= MAX_BITS:
        raise InputError(f"{path}: its width of {bits} bits is outside {MIN_BITS} to {MAX_BITS}")
    return bits


def twos_complement(value: int, bits: int) -> int:
    return value - (value >> (bits - 1) << bits)


def signed_word(where: str, word: str, bits: int, radix: int = 16) -> int:
    if not _DIGITS[radix].fullmatch(word) or (value := int(word, radix)) >> bits:
        raise InputError(f"{where}: {word[:40]!r} is not a {bits}-bit {_RADICES[radix][0]} word")
    return twos_complement(value, bits)


def signed_words(path: Path, words: Sequence[Word], bits: int, radix: int = 16) -> list[int]:
    """Words of `bits` bits, or wider ones that hold such values with the sign extended."""
    ones, per_digit = f"{radix - 1:x}", radix.bit_length() - 1
    digits = (word.lower().removeprefix("0x") for _, word in words)
    width = max([bits, *(len(word) * per_digit for word in digits if word.startswith(ones))])
    codes = [signed_word(f"{path}, line {number}", word, width, radix) for number, word in words]
    for (number, word), code in zip(words, codes, strict=True):
        if not -1 <= code >> (bits - 1) <= 0:
            raise InputError(
                f"{path}, line {number}: {word[:40]!r} is {code} among these {width}-bit words, "
                f"which does not fit {bits} bits"
            )
    return codes


def coefficient_codes(
    path: Path, words: Sequence[Word], radix: int, stated: int | None, given: int | None
) -> list[int]:
    """The count of digits says nothing of the width, since a tool may drop leading zeros."""
    bits = given if stated is None else stated
    if bits is None:
        raise InputError(f"{path}: states no width, which its signs depend on; set bits.teq_coef")
    found = signed_words(path, words, check_width(path, bits), radix)
    longest = max((len(word.lower().removeprefix("0x")) for _, word in words), default=0) * (
        radix.bit_length() - 1
    )
    if not stated and longest < bits and 2 * max(found, default=0) >= 1 << longest:
        warn(f"{path}: as {bits}-bit words its values are all positive; is that their width?")
    return found
