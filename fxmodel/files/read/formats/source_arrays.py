"""The arrays and constants of C source, and of the Verilog header that `export` writes."""

import re
from collections.abc import Mapping
from functools import partial
from pathlib import Path

from fxmodel.errors import InputError, warn
from fxmodel.files.read.variables import Variable, Variables
from fxmodel.files.read.words import C_COMMENTS, signed_word, twos_complement, without
from fxmodel.files.text import read_text

_CONSTANT = re.compile(r"#[ \t]*define[ \t]+(\w+)[ \t]+(\S.*)|\b([A-Za-z_]\w*)\s*=\s*([^;,{}]+)(?=[;,}])")
# h[8] ATTRIBUTES = {...}; or array<int, 8> h{...}; or a vector, a macro, or braces alone.
_ARRAY = re.compile(
    r"(?:\b(?P<name>\w+)\s*(?P<sizes>(?:\[[^\]]*\]\s*)+)(?:[A-Za-z_][\w\s()\"'.]*)?=?|"
    r"(?:,\s*(?P<count>\w+)\s*>|>|#[ \t]*define\b|\b(?=\w+\s*=))\s*(?P<other>\w+)\s*=?|\A)"
    r"\s*\{(?P<body>[^;{}]*(?:\{[^;{}]*\}[^;{}]*)*)\}"
)
_LITERAL = re.compile(
    r"(?i)(?:\(\s*[a-z_][\w ]*\))?[\s(]*(?P<sign>[-+]?)[\s(]*"
    r"(?:(?P<bits>0x[0-9a-f]{1,16}|0b[01]{1,64}|0[0-7]{1,22})[ul]*|(?P<whole>0|[1-9]\d{0,19})[ul]*|"
    r"(?P<real>(?:\d+\.\d*|\.\d+|\d+(?=e))(?:e[-+]?\d+)?)[fl]?)[\s)]*"
)
_WIDTHS = {"char": 8, "short": 16, "long": 64, "int": 32, "q7_t": 8, "q15_t": 16, "q31_t": 32}


def _literal(text: str) -> tuple[float, bool] | None:
    """The value, and whether it is written as a pattern of bits."""
    if not (found := _LITERAL.fullmatch(text.strip().replace("\N{MINUS SIGN}", "-"))):
        return None
    sign, pattern = -1 if found["sign"] == "-" else 1, found["bits"]
    if pattern:
        return sign * int(pattern, 8 if pattern.isdigit() else 0), sign > 0
    return sign * (int(found["whole"]) if found["whole"] else float(found["real"])), False


def _integer_type(declared: str) -> tuple[int, bool] | None:
    """The width, and whether it is unsigned."""
    words = re.findall(r"\w+", declared)
    sized = re.search(r"(?i)\b(?:(u)int|u(?=\d)|s?int|[si](?=\d))_?(8|16|32|64)(?:_t)?\b", declared)
    if sized:
        return int(sized[2]), sized[0][0] in "uU"
    width = next((bits for name, bits in _WIDTHS.items() if name in words), None)
    return (width, "unsigned" in words) if width and "double" not in words else None


def _elements(path: Path, text: str, array: re.Match[str], name: str, size: int) -> list[float]:
    declared, body = re.split(r"[;}]|#.*", text[: array.start()])[-1], array["body"]
    if (array["sizes"] or "").count("[") > 1 or body.count("{") > 1:
        raise InputError(f"{path}: {name} has several dimensions, and a plain array is needed")
    line, integer, values = text.count("\n", 0, array.start("body")) + 1, _integer_type(declared), []
    wrapped = False
    for item in re.sub(r"[{}]", " ", body).rstrip().removesuffix(",").split(","):
        where = f"{path}, line {line + item[: len(item) - len(item.lstrip())].count(chr(10))}"
        line, shown = line + item.count("\n"), " ".join(item.split())[:40]
        if not (literal := _literal(item)):
            raise InputError(
                f"{where}: {shown!r} is not a plain number" if shown else f"{where}: a gap before a comma"
            )
        value, is_pattern = literal
        if is_pattern and re.fullmatch(r"0\d+", shown) and int(shown) != value:
            warn(f"{where}: {shown} starts with 0, so C reads it as octal, {value}")
        if integer:
            bits, unsigned = integer
            top = 1 << bits - (not (unsigned or is_pattern))
            if not (-(1 << bits - 1) <= value < top and value == int(value)):
                raise InputError(f"{where}: {shown} is no value of the {bits}-bit integers of {name}")
            wrapped |= unsigned and value >= 1 << bits - 1
            value = twos_complement(int(value) % (1 << bits), bits)
        values.append(float(value))
    if wrapped:
        warn(f"{path}: {name} is unsigned, and its words were read as two's complement")
    if len(values) > size:
        raise InputError(f"{path}: {name} is declared with {size} values, and has {len(values)}")
    if len(values) < size:
        warn(f"{path}: {name} is declared with {size} values, and has {len(values)}; as in C, the rest are 0")
    return values + [0.0] * (size - len(values))


def _size(path: Path, array: re.Match[str], constants: Mapping[str, float]) -> int:
    stated = (array["count"] or (array["sizes"] or "")[1:].partition("]")[0]).strip(" \t\n()")
    count = array["body"].rstrip("} \t\n").removesuffix(",").count(",") + 1
    size = (_literal(stated) or (constants.get(stated),))[0]
    if stated and size is None:
        warn(f"{path}: the size [{stated[:40]}] is no plain number here, so it was not checked")
    return count if size is None else int(min(size, 2**62))


def _scalars(constants: Mapping[str, float]) -> dict[str, Variable]:
    return {name: Variable.whole((), partial(float, value)) for name, value in constants.items()}


def _constants(text: str) -> dict[str, float]:
    literals = {found[1] or found[3]: _literal(found[2] or found[4]) for found in _CONSTANT.finditer(text)}
    return {name: literal[0] for name, literal in literals.items() if literal}


def c_variables(path: Path) -> Variables:
    text = without(C_COMMENTS, read_text(path)).replace("\\\n", "\n")
    constants, arrays = _constants(text), dict[str, Variable]()
    for array in _ARRAY.finditer(text):
        name = array["name"] or array["other"] or "value"
        if name in arrays:
            raise InputError(f"{path}: {name} is defined twice, and #if is not followed; keep one")
        size = _size(path, array, constants)
        arrays[name] = Variable.whole((size,), partial(_elements, path, text, array, name, size))
    if not arrays:
        raise InputError(f"{path}: holds no whole array such as h[] = {1, 2}; is it cut short?")
    return _scalars(constants) | arrays


def _entries(path: Path, name: str, total: int, body: str) -> list[int]:
    words = [re.fullmatch(r"\s*([1-9]\d?)'h(\w+)\s*", item) for item in reversed(body.split(","))]
    if sum(int(word[1]) for word in words if word) != total or not all(words):
        raise InputError(f"{path}: {name} should be {total} bits of words such as 12'hffd")
    return [signed_word(f"{path}: {name}", word[2], int(word[1])) for word in words if word]


def verilog_variables(path: Path) -> Variables:
    source = read_text(path)
    if "TABLE[i*BITS+:BITS]" not in source:
        raise InputError(
            f"{path}: of Verilog, only the header that `export` writes is read, since the order of other "
            "tables is not known; list the values in a text file"
        )
    text = without(C_COMMENTS, source)
    tables = re.findall(r"localparam\s*\[(\d{1,9}):0\]\s*(\w+)\s*=\s*\{([^}]*)\}", text)
    return _scalars(_constants(text)) | {
        name: Variable.whole((body.count(",") + 1,), partial(_entries, path, name, int(top) + 1, body))
        for top, name, body in tables
    }
