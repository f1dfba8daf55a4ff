"""A user's sources, copied to where a build can reach them whatever their own paths hold."""

import re
from collections.abc import Sequence
from pathlib import Path

from filelock import FileLock

from fxmodel.cache import cache_root, fingerprint
from fxmodel.errors import InputError
from fxmodel.files.text import read_bytes, read_text

_STRING = re.compile(r'"([^"\\\n]{1,200})"')
_VERILOG = (".v", ".sv", ".vh", ".svh", ".inc", ".h")
_DEEPEST = 16


def _copy(path: Path, folders: Sequence[Path], depth: int) -> Path:
    """A string that names a file, as in `include and $readmemh, then names that file's copy."""

    def copied(string: re.Match[str]) -> str:
        places = (folder / string[1] for folder in (path.parent, *folders))
        named = next((place for place in places if place.suffix and place.is_file()), None)
        return f'"{_copy(named, folders, depth + 1)}"' if named and named != path else string[0]

    if depth > _DEEPEST:
        raise InputError(f"{path}: files include each other more than {_DEEPEST} deep")
    data = (
        _STRING.sub(copied, read_text(path)).encode()
        if not depth or path.suffix in _VERILOG
        else read_bytes(path)
    )
    copy = cache_root() / "sources" / fingerprint([data]) / re.sub(r"[^\w.-]", "_", path.name, flags=re.ASCII)
    copy.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(copy.parent.with_suffix(".lock")):
        if not copy.exists() or copy.read_bytes() != data:
            copy.write_bytes(data)
    return copy


def plain_copies(sources: Sequence[Path], home: Path) -> list[Path]:
    """Their names follow from their contents, so a build sees an edit of any file that they name."""
    folders = [home, *(source.parent for source in sources)]
    return [_copy(source, folders, 0) for source in sources]
