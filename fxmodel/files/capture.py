"""Recorded samples, read a block at a time so that length costs no memory."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from fxmodel.errors import InputError, warn
from fxmodel.files.binary import npy_header, parsing, read_table, suffix_of
from fxmodel.files.headings import role_of
from fxmodel.files.hexfile import HEX_SUFFIXES, hex_words, signed_word, stated_format
from fxmodel.files.response import check_axis, check_rate
from fxmodel.files.table import Table
from fxmodel.files.text import opened, read_lines
from fxmodel.files.text_table import text_blocks

_BLOCK = 1 << 16
_MOST_MAT_VALUES = 1 << 25
_RAW_SUFFIXES = (".bin", ".raw", ".pcm", ".s16")
_WAV_BITS = {"PCM_U8": 8, "PCM_16": 16, "PCM_24": 24, "PCM_32": 32, "FLOAT": 0, "DOUBLE": 0}


def _words(path: Path, dtype: np.dtype[Any], start: int, rows: int, columns: int) -> Iterator[Table]:
    with opened(path, None) as file:
        file.seek(start)
        for first in range(0, rows, _BLOCK):
            data = file.read(min(_BLOCK, rows - first) * columns * dtype.itemsize)
            yield Table(
                path, np.frombuffer(data, dtype).reshape(-1, columns).astype(np.float64), first_row=first
            )


def _raw(path: Path, raw_type: str, unsigned: bool) -> Iterator[Table]:
    name = raw_type.removesuffix("le").removesuffix("be")
    dtype = np.dtype("u" * (unsigned and "int" in name) + name).newbyteorder(">" if "be" in raw_type else "<")
    with opened(path, None):
        count, spare = divmod(path.stat().st_size, dtype.itemsize)
    if spare:
        raise InputError(f"{path}: its size is not a whole number of {raw_type} words")
    return _words(path, dtype, 0, count, 1)


def _npy(path: Path) -> Iterator[Table]:
    with opened(path, None) as file:
        (shape, fortran, dtype), start = npy_header(path, file), file.tell()
    lengths = [length for length in shape if length != 1]
    if dtype.kind == "c" or lengths[2:] or (lengths[1:] and (fortran or lengths[1] > 64)):
        raise InputError(f"{path}: holds {dtype} of the shape {list(shape)}; save one row of real samples")
    return _words(path, dtype, start, math.prod(lengths[:1]), math.prod(lengths[1:]))


def _wav(path: Path, sample_rate: float) -> Iterator[Table]:
    import soundfile

    with opened(path, None) as file, parsing(path, "a WAV file"), soundfile.SoundFile(file) as sound:
        check_rate(path, sound.samplerate, sample_rate)
        if sound.subtype not in _WAV_BITS:
            raise InputError(f"{path}: its samples are {sound.subtype_info}, not plain PCM or floating point")
        if "(should be" in sound.extra_info:
            warn(f"{path}: its length is not the one in its header, so it may be cut short")
        bits = _WAV_BITS[sound.subtype]
        for index, block in enumerate(sound.blocks(_BLOCK, dtype="float64", always_2d=True)):
            yield Table(path, block * 2.0 ** max(bits - 1, 0), first_row=index * _BLOCK)


def _hex(path: Path, bits: int, unsigned: bool) -> Iterator[Table]:
    stated, words = stated_format(next(read_lines(path, None), "")), hex_words(path, None)
    if stated and stated[0] != bits:
        raise InputError(f"{path}: holds {stated[0]}-bit words, and bits.adc with capture.shift makes {bits}")
    while block := list(islice(words, _BLOCK // 4)):
        codes = np.array([signed_word(f"{path}, line {number}", word, bits) for number, word in block])
        codes &= (1 << bits) - 1 if unsigned else -1
        yield Table(path, codes[:, None].astype(np.float64), lines=np.array([number for number, _ in block]))


def _blocks(
    path: Path, sample_rate: float, bits: int, raw_type: str | None, unsigned: bool
) -> Iterator[Table]:
    suffix = suffix_of(path)
    if raw_type:
        return _raw(path, raw_type, unsigned)
    if suffix in _RAW_SUFFIXES:
        raise InputError(f"{path}: a raw file does not say what its words are; set capture.raw_type")
    if suffix in HEX_SUFFIXES:
        return _hex(path, bits, unsigned)
    if suffix in (".npy", ".wav"):
        return _npy(path) if suffix == ".npy" else _wav(path, sample_rate)
    if suffix == ".mat":
        return iter([read_table(path, _MOST_MAT_VALUES, "time")])
    return (block if index else block.upright() for index, block in enumerate(text_blocks(path, None)))


def _axis_of(block: Table, column: int | None) -> int | None:
    """The column that gives each sample's time, or failing that its index."""
    first, roles = block.values[:, 0], list(map(role_of, block.names))
    if block.values.shape[1] == 1:
        return None
    if "time" in roles:
        return roles.index("time")
    return 0 if column is None or (column > 1 and (np.diff(first) > 0).all()) else None


def read_samples(
    path: Path, sample_rate: float, bits: int, raw_type: str | None, unsigned: bool, column: int | None
) -> Iterator[Table]:
    """Tables of one column. `bits` is the width of hex words."""
    before = None
    for block in _blocks(path, sample_rate, bits, raw_type, unsigned):
        count = block.values.shape[1]
        axis = _axis_of(block, column)
        has_axis = axis is not None
        check_rate(path, block.sample_rate, sample_rate)
        if (column or 0) > count or (column is None and count > 1 + (has_axis and suffix_of(path) != ".wav")):
            raise InputError(
                f"{block.where(0)}: {count} columns of numbers; set capture.column to one, counted from 1"
            )
        for row in np.flatnonzero(~np.isfinite(block.values).all(axis=1))[:1]:
            raise InputError(f"{block.where(row)}: a sample is not a finite number")
        if axis is not None:
            times = replace(block, values=block.values[:, [axis]], names=block.names[axis : axis + 1])
            # With the row before it, so that a gap between two blocks shows too.
            check_axis(times if before is None else times.after(before), sample_rate)
            before = times
        yield replace(block, values=block.values[:, [column - 1 if column else -1 - (axis == count - 1)]])
