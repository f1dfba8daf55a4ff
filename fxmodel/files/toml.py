"""TOML as people type it."""

import re
import tomllib
from pathlib import Path
from typing import Any

from fxmodel.errors import InputError
from fxmodel.files.nested import within_limits
from fxmodel.files.text import read_text

_HINTS = {
    r"=\s*[-+]?\d+,\d": "write a decimal point, not a comma",
    r'"[^"]*\\': "put a Windows path in single quotes, or use / in it",
    "[\u201c\u201d\u201e\u2018\u2019]": "use straight quotes",
    r"=\s*[A-Za-z]": "put text in quotes, and write true and false in lower case",
}


def read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path).replace("\N{NO-BREAK SPACE}", " ")
    try:
        tables: dict[str, Any] = within_limits(tomllib.loads, text)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1] if place else ""
        hint = next((f"; {hint}" for sign, hint in _HINTS.items() if re.search(sign, line)), "")
        raise InputError(f"{path}: not valid TOML: {error}{hint}") from None
    return tables


def lower_keys(path: Path, value: Any) -> Any:
    if isinstance(value, list):
        return [lower_keys(path, item) for item in value]
    if not isinstance(value, dict):
        return value
    lowered = {}
    for key, item in value.items():
        if (name := key.strip().lower()) in lowered:
            raise InputError(f"{path}: {name} is given twice")
        lowered[name] = lower_keys(path, item)
    return lowered
