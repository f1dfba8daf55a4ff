"""What kind of file this is. Its content decides, and its suffix only where the content does not."""

import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal, get_args

from fxmodel.errors import InputError
from fxmodel.files.read.words import C_COMMENTS, without
from fxmodel.files.text import read_head, split_variable

WithVariables = Literal["npz", "mat", "octave", "c", "verilog"]
Kind = Literal[WithVariables, "wav", "npy", "coe", "mif", "fcf", "hex", "touchstone", "text", "raw"]

_HEADERS: dict[Kind, bytes] = {
    "wav": rb"(RIF[FX]|RF64)....WAVE|riff\x2e\x91\xcf\x11",
    "npy": rb"\x93NUMPY",
    "mat": rb"MATLAB \d\.\d MAT-file",
}
_NOT_READ = {
    rb"\x1f\x8b\x08[\0-\x1f]": "compressed with gzip; unpack it",
    rb"BZh[1-9]1AY": "compressed with bzip2; unpack it",
    rb"\xfd7zXZ\0": "compressed with xz; unpack it",
    rb"\x28\xb5\x2f\xfd": "compressed with zstd; unpack it",
    rb"\x04\x22\x4d\x18": "compressed with lz4; unpack it",
    rb"7z\xbc\xaf\x27\x1c|Rar!\x1a\x07|.{257}ustar": "an archive; unpack it",
    rb"PK\x03\x04": "a zip archive or a workbook; unpack it, or save it as CSV",
    rb"\xd0\xcf\x11\xe0": "a workbook; save it as CSV",
    rb"\x89HDF\r\n": "an HDF5 file; save it as .npy, or with -v7",
    rb"Octave-1-[LB]": "in Octave's binary format; save it with -text or -v7",
    rb"fLaC|OggS|FORM....AIF[FC]|\.snd\0|caff\0|ID3[\2-\4]\0": "a sound file other than WAV; save it as WAV",
    rb"TDSm|PAR1": "a TDMS or Parquet file; export it as CSV",
    rb"[AR]G(01|03|10)|.{0,32}WAVEDESC|..:WFM#0|:WFMP": "in an oscilloscope's own format; export it as CSV",
    rb"\s*\$(date|version|timescale)\b": "a VCD waveform; export it as CSV",
    rb"(\xef\xbb\xbf)?:[0-9A-Fa-f]{10,}\s": "in Intel HEX; save it as .mif",
}
_GRAMMARS: dict[Kind, str] = {
    "octave": r"^[#%] name: .*\n+[#%] type: ",
    "mif": r"(?is)^[^\n;#/]*\b(?:depth|width)\s*=\s*\d+\s*;.*\bcontent\b",
    "coe": r"(?i)^(?:[^;#%/\n].*;)?\s*(?:coefdata|memory_initialization_vector)\s*=",
    "verilog": r"^\s*(?:localparam|parameter)\b.*=",
    "touchstone": r"(?i)^\s*\[version\]\s+2|"
    r"^\s*#\s*[kmg]?hz\s+(?:s\s+)?(?:db|ma|ri)\b.*\n(?:\s*!.*\n)*\s*(?:\S+[ \t]+){8}\S",
    "fcf": r"(?i)^\s*numerator\s*:\s*$",
}
_SUFFIXES: dict[Kind, str] = {
    "coe": "coe",
    "fcf": "fcf",
    "hex": "hex|mem|memh|vmem",
    "touchstone": r"ts|[syzgh]\d+p",
}


@contextmanager
def parsing(path: Path, kind: str) -> Iterator[None]:
    """Other libraries' readers raise errors of many types for a damaged file."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        cause = " ".join(str(error).split())
        raise InputError(f"{path}: not {kind} that can be read: {cause}") from None


def _holds_arrays(path: Path) -> bool:
    with parsing(path, "a zip archive"), zipfile.ZipFile(path) as archive:
        return all(name.endswith(".npy") for name in archive.namelist())


def _is_mat4(head: bytes) -> bool:
    """Version 4 has no mark: only a type, a shape and a name."""
    return bool(
        re.match(rb"(?s)[\0\x0a\x14\x1e\x28\x32]\0{3}...\0...\0[\0\1]\0{3}[\2-\x40]\0{3}[A-Za-z]\w*\0", head)
    )


def _is_c(text: str) -> bool:
    """Numbers in braces that follow a declaration or stand alone, and no rows of numbers beside them."""
    code = without(C_COMMENTS, text).strip()
    declared = re.search(r"(?m)(?:^#define +\w+|^[^#%\n]*(?:[\]=]|> *\w+))[\s\\]*\{[\s\\]*[-+.(0-9]", code)
    alone = re.fullmatch(r"\{\s*[-+.0-9][^{]*", code)
    return bool(declared or alone) and not re.search(r"(?m)^\s*[-+.]*\d", re.sub(r"\{[^}]*", "", code))


def _kind(path: Path) -> Kind:
    (head, text), suffix = read_head(path), path.suffix.lower()[1:]
    for kind, header in _HEADERS.items():
        if re.match(header, head, re.S):
            return kind
    if head.startswith(b"PK\3\4") and _holds_arrays(path):
        return "npz"
    for header, what in _NOT_READ.items():
        if re.match(header, head, re.S):
            raise InputError(f"{path}: it is {what}")
    if re.search(r"[\0-\x08\x0e-\x19]", text):
        if suffix == "mat" or _is_mat4(head):
            return "mat"
        # A terminal's log may hold a bell or a backspace.
        if "\0" in text or "\n" not in text or not re.search(r"[-0-9.,;\s]{16}", text):
            return "wav" if suffix == "wav" else "npy" if suffix == "npy" else "raw"
    # Long lines hold only data, and would slow the search.
    starts = "\n".join(line[:400] for line in text.split("\n") if line.strip())
    by_content = (kind for kind, sign in _GRAMMARS.items() if re.search(sign, starts, re.M))
    in_c = _is_c(starts) or ("{" in text and suffix in ("c", "h"))
    by_suffix = (kind for kind, suffixes in _SUFFIXES.items() if re.fullmatch(suffixes, suffix))
    return next(by_content, None) or next(by_suffix, "c" if in_c else "text")


def kind_of(path: Path) -> Kind:
    """Of FILE, or of FILE:NAME. What no reader takes is refused by its name."""
    path, variable = split_variable(path)
    kind = _kind(path)
    if variable and kind not in get_args(WithVariables):
        raise InputError(f"{path}: it has no variables, so :{variable} names none")
    return kind
