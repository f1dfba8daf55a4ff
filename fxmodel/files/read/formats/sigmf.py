"""A SigMF recording: raw samples, and a JSON file beside them that says what they are."""

import hashlib
import re
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from fxmodel.errors import InputError, warn
from fxmodel.files.nested import parse_json
from fxmodel.files.text import opened, read_text

_META, _DATA = ".sigmf-meta", ".sigmf-data"
_Count = Annotated[int, Field(ge=0)]


class _Core(BaseModel):
    model_config = ConfigDict(alias_generator=lambda name: f"core:{name}")


class _Global(_Core):
    datatype: str
    sample_rate: float | None = None
    num_channels: Annotated[int, Field(ge=1, le=1024)] = 1
    dataset: str | None = None
    trailing_bytes: _Count = 0
    offset: _Count = 0
    sha512: str | None = None


class _Segment(_Core):
    sample_start: _Count = 0
    header_bytes: _Count = 0
    global_index: _Count | None = None


class _Meta(BaseModel):
    whole: _Global = Field(alias="global")
    captures: list[_Segment] = []


class Recording(NamedTuple):
    path: Path
    dtype: np.dtype[Any]
    channels: int
    runs: list[tuple[int, int]]
    """The first byte and the count of samples, of each stretch between headers."""
    sample_rate: float | None = None


def side_file(path: Path) -> Path | None:
    candidates = (path.with_suffix(_META), path.with_name(path.name + _META)) if path.name else ()
    found = next((meta for meta in candidates if meta.is_file()), None)
    return found or (path.with_suffix(_META) if path.suffix == _META else None)


def _read_meta(path: Path) -> _Meta:
    text = read_text(path)
    try:
        return _Meta.model_validate(parse_json(text))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(f"{path}: {'.'.join(map(str, first['loc'])) or 'SigMF'}: {first['msg']}") from None


def _dtype(path: Path, datatype: str) -> np.dtype[Any]:
    found = re.fullmatch(r"r(?:([iu])(8)(?:_[lb]e)?|(?:([iu])(16|32)|(f)(32|64))_([lb])e)", datatype)
    if not found:
        cause = "complex, and the ADC's samples are real" if datatype[:1] == "c" else "not one of SigMF's"
        raise InputError(f"{path}: its datatype {datatype[:40]!r} is {cause}")
    kind, bits = filter(None, found.groups()[:6])
    return np.dtype(f"{'>' if found[7] == 'b' else '<'}{kind}{int(bits) // 8}")


def _runs(path: Path, meta: _Meta, frame: int) -> list[tuple[int, int]]:
    segments = meta.captures or [_Segment()]
    size = path.stat().st_size - meta.whole.trailing_bytes - sum(each.header_bytes for each in segments)
    starts = [0, *(each.sample_start - meta.whole.offset for each in segments[1:]), size // frame]
    if size % frame or starts != sorted(starts):
        raise InputError(
            f"{path}: its size does not fit the samples and headers that its {_META} file states"
        )
    if len({each.global_index - each.sample_start for each in segments if each.global_index is not None}) > 1:
        warn(f"{path}: its {_META} file says that samples were lost between its segments, which are joined")
    headers = np.cumsum([each.header_bytes for each in segments]).tolist()
    return [(before + starts[n] * frame, starts[n + 1] - starts[n]) for n, before in enumerate(headers)]


def read_recording(path: Path, meta_path: Path) -> Recording:
    """`path` is either of the two files."""
    meta = _read_meta(meta_path)
    whole, dtype = meta.whole, _dtype(meta_path, meta.whole.datatype)
    if path == meta_path:
        path = path.parent / Path(whole.dataset).name if whole.dataset else path.with_suffix(_DATA)
    with opened(path, None) as file:
        if whole.sha512 and hashlib.file_digest(file, "sha512").hexdigest() != whole.sha512.lower():
            raise InputError(f"{path}: its SHA-512 is not the one in {meta_path.name}")
    runs = _runs(path, meta, dtype.itemsize * whole.num_channels)
    return Recording(path, dtype, whole.num_channels, runs, whole.sample_rate)
