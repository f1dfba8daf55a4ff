"""Opening users' files, and decoding text however an editor or a spreadsheet saved it."""

import codecs
import hashlib
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from fxmodel.errors import InputError

MAX_FILE_BYTES = 64 << 20
_HEAD_BYTES = 1 << 16
# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@contextmanager
def opened(path: Path, most: int | None = MAX_FILE_BYTES) -> Iterator[io.BufferedReader]:
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: not a regular file")
        if most is not None and path.stat().st_size > most:
            raise InputError(f"{path}: larger than the limit of {most >> 20} MB")
        file = path.open("rb")
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    with file:
        yield file


def read_bytes(path: Path, most: int = MAX_FILE_BYTES) -> bytes:
    with opened(path, most) as file:
        return file.read()


def digest(path: Path) -> bytes:
    with opened(path, None) as file:
        return hashlib.file_digest(file, "sha256").digest()


def _encoding(head: bytes) -> str:
    if marked := next((name for mark, name in _MARKS if head.startswith(mark)), None):
        return marked
    # ASCII in UTF-16 has a zero in every second byte.
    for name, zeros in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if zeros.count(0) > 0.9 * len(zeros) > head.count(0) - zeros.count(0):
            return name
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8-sig"


def read_lines(path: Path, most: int | None = MAX_FILE_BYTES) -> Iterator[str]:
    """Without their line ends. What is not Unicode is read as Windows-1252."""
    with opened(path, most) as file:
        encoding = _encoding(file.read(_HEAD_BYTES))
        file.seek(0)
        with io.TextIOWrapper(file, encoding, errors="replace") as text:
            while line := text.readline(MAX_FILE_BYTES):
                if "\0" in line:
                    raise InputError(f"{path}: not a text file")
                if len(line) == MAX_FILE_BYTES:
                    raise InputError(f"{path}: a line is longer than the limit of {MAX_FILE_BYTES >> 20} MB")
                # Old Windows tools end a file with Ctrl-Z.
                yield line.rstrip("\n\x1a")


def read_text(path: Path) -> str:
    return "".join(f"{line}\n" for line in read_lines(path))


def read_head(path: Path) -> tuple[bytes, str]:
    """The file's start, and the same as text."""
    with opened(path, None) as file:
        head = file.read(_HEAD_BYTES)
    return head, re.sub(r"\r\n?", "\n", head.decode(_encoding(head), errors="replace"))


def split_variable(path: Path) -> tuple[Path, str | None]:
    """FILE.mat:NAME names one variable of the file."""
    found = re.fullmatch(r"(.+\.\w+):(\w+)", path.name)
    return (path.with_name(found[1]), found[2]) if found and not path.exists() else (path, None)
