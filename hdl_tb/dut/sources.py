"""A user's sources, copied to where a build can reach them whatever their own paths hold."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from filelock import FileLock

from fxmodel.cache import cache_root, fingerprint
from fxmodel.errors import InputError
from fxmodel.files.text import read_bytes, read_text
from fxmodel.rtl import Parameters
from hdl_tb.dut.port_map import SIZED_LITERAL

_STRING = re.compile(r'"([^"\\\n]{1,200})"')
_VERILOG = (".v", ".sv", ".vh", ".svh", ".inc", ".h")
_DEEPEST = 16


def stored(name: str, data: bytes) -> Path:
    """The folder's name follows from the contents, so a build sees any edit."""
    copy = cache_root() / "sources" / fingerprint([data]) / re.sub(r"[^\w.-]", "_", name, flags=re.ASCII)
    copy.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(copy.parent.with_suffix(".lock")):
        if not copy.exists() or copy.read_bytes() != data:
            copy.write_bytes(data)
    return copy


def _named(text: str, folders: Sequence[Path]) -> Path | None:
    places = (folder / text for folder in folders)
    return next((place for place in places if place.suffix and len(text) <= 200 and place.is_file()), None)


def _copy(path: Path, folders: Sequence[Path], depth: int) -> Path:
    """A string that names a file, as in `include and $readmemh, then names that file's copy."""

    def copied(string: re.Match[str]) -> str:
        named = _named(string[1], [path.parent, *folders])
        return f'"{_copy(named, folders, depth + 1)}"' if named and named != path else string[0]

    if depth > _DEEPEST:
        raise InputError(f"{path}: files include each other more than {_DEEPEST} deep")
    is_source = not depth or path.suffix in _VERILOG
    return stored(path.name, _STRING.sub(copied, read_text(path)).encode() if is_source else read_bytes(path))


def plain_copies(sources: Sequence[Path], home: Path) -> list[Path]:
    folders = [home, *(source.parent for source in sources)]
    return [_copy(source, folders, 0) for source in sources]


def literals(values: Mapping[str, Any], language: str, sources: Sequence[Path], home: Path) -> Parameters:
    """Parameters as the simulator takes them. Text that names a file then names that file's copy."""
    folders, vhdl = [home, *(source.parent for source in sources)], language == "vhdl"

    def literal(value: Any) -> int | str:
        if isinstance(value, bool):
            return str(value).lower() if vhdl else int(value)
        if not isinstance(value, str) or SIZED_LITERAL.fullmatch(value):
            return value if isinstance(value, int) else str(value)
        text = str(_copy(named, folders, 1)) if (named := _named(value, folders)) else value
        return text if vhdl else f'"{text}"'

    return {name: literal(value) for name, value in values.items()}
