"""An impulse response as text: one column or one row of taps."""

import re
import unicodedata
from pathlib import Path

import numpy as np

from fxmodel.arrays import Reals
from fxmodel.errors import InputError
from fxmodel.files.text import read_text

_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_COMMENT = re.compile(r"(#|%|//).*")
_SEPARATOR = re.compile(r"\s*[,;]\s*|\s+")
_DECIMAL_COMMAS = re.compile(r"""^(?=.*[0-9],[0-9])(?=.*([;"]|[0-9]\s+[-+0-9]))""")
# Such a line is a damaged first tap, and skipping it as a title would shift the response.
_MEANT_AS_NUMBER = re.compile(r"""[^A-Za-z]*([0-9]|(nan|inf|infinity|n/?a|null|none)\W*$)""", re.IGNORECASE)
# Right above the first number, so is an empty cell or a line that ends in a decimal number.
_DOUBTFUL_HEADING = re.compile(r"""[\s,;"']+|.*[0-9]\.[0-9]+([eE][+-]?[0-9]+)?\W*""")


def _fields(line: str) -> list[str]:
    line = line.replace("\N{MINUS SIGN}", "-").strip().rstrip(",;")
    return [field.strip("\"'") for field in _SEPARATOR.split(line)] if line else []


def read_response(path: Path) -> Reals:
    """Comments, and lines of words above the first number, are skipped."""
    rows: list[tuple[int, list[str]]] = []
    gap, lines = 0, unicodedata.normalize("NFKC", read_text(path)).split("\n")
    for number, raw in enumerate(lines, start=1):
        if re.match(r"\s*#(N/A|[A-Z/0]+[!?])", raw):
            raise InputError(f"{path}, line {number}: {raw.strip()!r} is a spreadsheet's error, not a tap")
        line = _COMMENT.sub("", raw)
        fields = _fields(line)
        if not any(fields):
            gap = gap or (number if rows and line == raw else 0)
        elif rows or _MEANT_AS_NUMBER.match(line):
            if gap:
                raise InputError(f"{path}, line {gap}: empty among the taps; write 0 or remove the line")
            if "." not in line and _DECIMAL_COMMAS.search(line.strip()):
                raise InputError(f"{path}, line {number}: these look like decimal commas; use decimal points")
            rows.append((number, fields))
    if not rows:
        raise InputError(f"{path}: holds no taps")
    above = rows[0][0] - 1
    if above and _DOUBTFUL_HEADING.fullmatch(heading := _COMMENT.sub("", lines[above - 1]).strip()):
        raise InputError(f"{path}, line {above}: {heading[:40]!r} may be a tap; mend it, or start it with #")
    for number, fields in rows:
        if len(rows) > 1 and len(fields) > 1:
            raise InputError(
                f"{path}, line {number}: {len(fields)} values; give one column or one row of taps, "
                "with decimal points"
            )
        for field in fields:
            if not _NUMBER.fullmatch(field) or not np.isfinite(float(field)):
                raise InputError(f"{path}, line {number}: {field[:40]!r} is not a finite number")
    return np.array([float(field) for _, fields in rows for field in fields])
