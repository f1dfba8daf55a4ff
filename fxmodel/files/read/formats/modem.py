"""The layouts in which DSL modems print Hlog and QLN, each as a table of tones and levels."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

import numpy as np

from fxmodel.errors import InputError
from fxmodel.files.nested import parse_json
from fxmodel.files.read.table import Table
from fxmodel.files.read.text_tables.cells import Line, clean_lines
from fxmodel.files.read.text_tables.layout import is_data
from fxmodel.files.read.text_tables.reader import read_text_table
from fxmodel.files.read.words import reals
from fxmodel.files.text import MAX_FILE_BYTES, read_text

Quantity = Literal["Hlog", "QLN"]
NOT_MEASURED = -999
_MOST_VALUES = 1 << 18
# ITU-T G.997.1: the level of code 0, the step, and the code for "not measured".
_CODES = {"Hlog": (6.0, -0.1, 1023), "QLN": (-23.0, -0.5, 255)}
_DRAYTEK_NO_QLN = -150
_HEADING = re.compile(
    r"(?i)\W*(?:tone|(?:sub-?)?carrier|bin)s?(?:[ _](?:number|index|no\b\.?))?(?=[\W_])"
    r".*\b(hlog|qln|snr|bit|hlin)"
)
_NO_VALUE = re.compile(r"(?i)(?<![\w.])(?:-?nan|-?inf|n/?a|null|none|-+)(?![\w.,]*[\w.])")


def _grouped(path: Path, quantity: Quantity, levels: Sequence[float], group: object, count: object) -> Table:
    """A group's Hlog is that of its first tone, and its QLN the mean of them all."""
    if group not in (1, 2, 4, 8, 16, 32) or not isinstance(group, int):
        raise InputError(f"{path}: its {quantity} has no group size of 1, 2, 4, 8, 16 or 32 tones")
    if count != len(levels) or not levels:
        raise InputError(f"{path}: it states {str(count)[:20]} values of {quantity}, and holds {len(levels)}")
    tones = np.arange(len(levels)) * group + (group - 1) / 2 * (quantity == "QLN")
    return Table(path, np.column_stack([tones, levels]), ("tone", quantity))


def _one_of(path: Path, found: Sequence[tuple[bool, Any]], quantity: Quantity, upstream: bool) -> Any:
    """Each comes with whether it is upstream."""
    fitting = [each for is_upstream, each in found if is_upstream == upstream]
    if len(fitting) != 1:
        direction = "upstream" if upstream else "downstream"
        raise InputError(f"{path}: holds {len(fitting)} {direction} reports of {quantity}, and one is needed")
    return fitting[0]


def _lantiq(path: Path, text: str, quantity: Quantity, upstream: bool) -> Table:
    replies = [reply for reply in text.split("nReturn=") if re.search(rf"(?i)nFormat=\S*{quantity}\(", reply)]
    directions = [
        (("nDirection=0" in reply) if "nDirection" in reply else upstream, reply) for reply in replies
    ]
    settings, _, data = _one_of(path, directions, quantity, upstream).partition("nData=")
    stated = {name: int(value) for name, value in re.findall(r"(\w+)=(\d{1,9})\b", settings)}
    radices = [16 if radix == "hex" else 10 for radix in re.findall(r"\((dec|hex)\)", settings)]
    zero, step, missing = _CODES[quantity]
    levels = list[float]()
    for pair in re.findall(r"\(([^()]*)\)", data.lstrip('"\n ').partition('"')[0]):
        try:
            index, code = (int(word, radix) for word, radix in zip(pair.split(","), radices, strict=True))
        except ValueError:
            index = code = -1
        if index != len(levels) or not 0 <= code <= missing:
            raise InputError(
                f"{path}: ({pair[:40]}) should be index {len(levels)} and a code up to {missing}"
            )
        levels.append(NOT_MEASURED if code == missing else zero + step * code)
    return _grouped(path, quantity, levels, stated.get("nGroupSize"), stated.get("nNumData"))


def _openwrt(path: Path, text: str, quantity: Quantity, upstream: bool) -> Table:
    direction = "upstream" if upstream else "downstream"
    try:
        report = parse_json(text[text.index("{") : text.rfind("}") + 1])[quantity.lower()][direction]
        levels = [NOT_MEASURED if level is None else float(level) for level in report["data"]]
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (KeyError, TypeError, ValueError):
        raise InputError(f"{path}: has no list of numbers at {quantity.lower()}.{direction}.data") from None
    return _grouped(path, quantity, levels, report.get("groupsize"), report.get("groups", len(levels)))


def _draytek(path: Path, text: str, quantity: Quantity, upstream: bool) -> Table:
    """Only the echo of the command says which quantity it is."""
    above, *rest = re.split(r"(?i)adsl status (\w+)", text)
    named = {name.lower(): reply for name, reply in zip(rest[::2], rest[1::2], strict=True)}
    if named and quantity.lower() not in named:
        raise InputError(f"{path}: it reports {', '.join(named)}, and {quantity} is needed")
    reply = named.get(quantity.lower(), above)
    pairs = re.findall(r"(GroupSize|NumData)[^:\n]*:\s*(\d{1,9})\s+(\d{1,9})", reply)
    stated = {name: int(up if upstream else down) for name, up, down in pairs}
    first_line, levels, reading = text.count("\n", 0, text.index(reply)) + 1, list[float](), False
    for number, line in enumerate(reply.split("\n"), start=first_line):
        if direction := re.match(r"\s*([UD])S:", line):
            reading = (direction[1] == "U") == upstream
        elif reading and (row := re.match(r"\s*bin=\s*(\d{1,9})\s*:(.*)", line)):
            if int(row[1]) != len(levels):
                raise InputError(f"{path}, line {number}: bin {len(levels)} should come next")
            cells = _NO_VALUE.sub(str(NOT_MEASURED), row[2].replace(",", " , ")).rstrip(" ,").split(",")
            levels += reals(path, [(number, cell.strip() or str(NOT_MEASURED)) for cell in cells])
    levels = [NOT_MEASURED if level == _DRAYTEK_NO_QLN else level for level in levels]
    return _grouped(path, quantity, levels, stated.get("GroupSize"), stated.get("NumData"))


def _listed(path: Path, lines: list[Line], quantity: Quantity) -> Table | None:
    """Broadcom's, and a spreadsheet's: a row for each tone. A log may hold several such tables."""
    texts = [line.text or line.comment or "" for line in lines]
    starts = [n for n, text in enumerate(texts) if _HEADING.match(text[:400])]
    fitting = [n for n in starts if quantity.lower() in texts[n].lower()]
    if len(fitting) > 1:
        raise InputError(f"{path}, line {lines[fitting[1]].number}: a second table of {quantity}; keep one")
    if not fitting:
        for n in starts[:1]:
            raise InputError(f"{path}, line {lines[n].number}: {texts[n][:40]!r} is no table of {quantity}")
        return None
    start = fitting[0]
    if "group" in texts[start].lower():
        raise InputError(f"{path}, line {lines[start].number}: number the rows by tone, not by group")
    rows = lines[start + 1 : next((n for n in starts if n > start), None)]
    # A prompt, or the next command's status, follows the last row.
    while (
        rows
        and not is_data(rows[-1])
        and not re.fullmatch(r"\W*\w{0,6}\W*[0-9]+\W+[-0-9.,]+\W*", rows[-1].text)
    ):
        rows.pop()
    rows = [
        row._replace(text=_NO_VALUE.sub(str(NOT_MEASURED), row.text)) if is_data(row) else row for row in rows
    ]
    heading = lines[start]._replace(
        text=re.sub(r"(?i)(?<=\w) (number|index|no\b\.?)", "", texts[start]), comment=None
    )
    spacing = [line for line in lines[:start] if "spacing" in (line.comment or line.text).lower()]
    table = read_text_table(path, _MOST_VALUES, [*spacing, heading, *rows])
    return table if table.names or table.values.shape[1] != 2 else replace(table, names=("tone", quantity))


def modem_table(path: Path, quantity: Quantity, upstream: bool) -> Table | None:
    """None if the text is in no modem's layout."""
    text = read_text(path)
    if "nFormat=" in text:
        return _lantiq(path, text, quantity, upstream)
    if re.search(r'"(hlog|qln)"\s*:\s*\{', text):
        return _openwrt(path, text, quantity, upstream)
    if "GroupSize" in text and "bin=" in text:
        return _draytek(path, text, quantity, upstream)
    if re.search(r"(?i)tone|carrier|bin", text):
        return _listed(path, list(clean_lines(path, MAX_FILE_BYTES)), quantity)
    return None
