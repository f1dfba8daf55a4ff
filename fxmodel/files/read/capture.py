"""Recorded samples, read a block at a time so that length costs no memory."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from fxmodel.errors import InputError, warn
from fxmodel.files.hexfile import header_format, hex_words
from fxmodel.files.read.any_table import ARRAYS, as_table, read_table, stored_blocks
from fxmodel.files.read.axes import check_axis, check_rate
from fxmodel.files.read.formats.array_files import npy_header
from fxmodel.files.read.formats.sigmf import Recording, read_recording, side_file
from fxmodel.files.read.kinds import Kind, kind_of, parsing
from fxmodel.files.read.table import Table
from fxmodel.files.read.text_tables.headings import bus_width, role_of
from fxmodel.files.read.text_tables.reader import capture_blocks
from fxmodel.files.read.words import signed_word, signed_words
from fxmodel.files.text import opened, read_head

_BLOCK = 1 << 16
_MOST_READ_WHOLE = 1 << 25
_CONTAINERS: dict[Kind, str] = {"wav": "WAV", "npy": ".npy", "npz": ".npz", "mat": ".mat"}
_VALID = re.compile(r"(?i)(?:(?<![a-z])|t)(?:valid|vld)(?![a-z])")
_WAV_BITS = {"PCM_U8": 8, "PCM_16": 16, "PCM_24": 24, "PCM_32": 32, "FLOAT": 0, "DOUBLE": 0}


def _words(recording: Recording) -> Iterator[Table]:
    (path, dtype, columns, runs, rate), done = recording, 0
    with opened(path, None) as file:
        for start, rows in runs:
            file.seek(start)
            for first in range(0, rows, _BLOCK):
                data = file.read(min(_BLOCK, rows - first) * columns * dtype.itemsize)
                values = np.frombuffer(data, dtype).reshape(-1, columns).astype(np.float64)
                yield Table(path, values, first_row=done + first, sample_rate=rate)
            done += rows


def _raw_dtype(raw_type: str, unsigned: bool) -> np.dtype[Any]:
    name = raw_type.removesuffix("le").removesuffix("be")
    return np.dtype("u" * (unsigned and "int" in name) + name).newbyteorder(">" if "be" in raw_type else "<")


def _raw(path: Path, raw_type: str, unsigned: bool) -> Iterator[Table]:
    dtype, text = _raw_dtype(raw_type, unsigned), read_head(path)[1]
    if re.match(r"[^\0-\x08]*\n", text) and re.search(r"[-+0-9a-fA-F.,;\s]{8}[0-9]\r?\n", text[:4096]):
        raise InputError(
            f"{path}: it starts with text, so it is not raw {raw_type}; leave out capture.raw_type"
        )
    count, spare = divmod(path.stat().st_size, dtype.itemsize)
    if spare:
        raise InputError(f"{path}: its size is not a whole number of {raw_type} words")
    return _words(Recording(path, dtype, 1, [(0, count)]))


def _sigmf(path: Path, meta: Path, raw_type: str | None, unsigned: bool) -> Iterator[Table]:
    recording = read_recording(path, meta)
    if raw_type and recording.dtype not in (_raw_dtype(raw_type, unsigned), _raw_dtype(raw_type, False)):
        raise InputError(f"{meta}: its datatype is not {raw_type}; leave out capture.raw_type")
    return _words(recording)


def _npy(path: Path) -> Iterator[Table]:
    with opened(path, None) as file:
        (shape, fortran, dtype), start = npy_header(path, file), file.tell()
    lengths = [length for length in shape if length != 1]
    if dtype.kind == "c" or lengths[2:] or (lengths[1:] and (fortran or lengths[1] > 64)):
        raise InputError(f"{path}: holds {dtype} of the shape {list(shape)}; save one row of real samples")
    return _words(Recording(path, dtype, math.prod(lengths[1:]), [(start, math.prod(lengths[:1]))]))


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
    stated, words = header_format(path), hex_words(path, None)
    if stated and stated[0] != bits:
        raise InputError(f"{path}: holds {stated[0]}-bit words, and bits.adc with capture.shift makes {bits}")
    if stated and stated[1] == unsigned:
        raise InputError(
            f"{path}: its words are {'signed' if stated[1] else 'unsigned'}, "
            f"so capture.offset_binary should be {str(not unsigned).lower()}"
        )
    while block := list(islice(words, _BLOCK // 4)):
        if unsigned:
            codes = [signed_word(f"{path}, line {n}", word, bits) % (1 << bits) for n, word in block]
        else:
            codes = signed_words(path, block, bits)
        yield Table(path, np.array(codes, np.float64)[:, None], lines=np.array([n for n, _ in block]))


def _variables(path: Path) -> Iterator[Table]:
    done = 0
    for stored in stored_blocks(path, _MOST_READ_WHOLE, "time", streaming=True):
        yield (table := as_table(path, stored, done))
        done += len(table.values)


def _blocks(
    path: Path, sample_rate: float, bits: int, raw_type: str | None, unsigned: bool, column: int | None
) -> tuple[Iterator[Table], bool]:
    """And whether every column is a channel, so that none is an axis."""
    meta = side_file(path)
    # A side file may describe any header, so only its own suffixes make it count before the content.
    kind = "raw" if meta and path.suffix.startswith(".sigmf-") else kind_of(path)
    if meta and (kind == "raw" or (raw_type and kind not in _CONTAINERS)):
        return _sigmf(path, meta, raw_type, unsigned), True
    if raw_type and kind in _CONTAINERS:
        raise InputError(
            f"{path}: its {_CONTAINERS[kind]} header says what it holds; leave out capture.raw_type"
        )
    if raw_type:
        return _raw(path, raw_type, unsigned), True
    if kind == "raw":
        raise InputError(f"{path}: a raw file does not say what its words are; set capture.raw_type")
    if kind == "wav":
        return _wav(path, sample_rate), True
    if kind == "hex":
        return _hex(path, bits, unsigned), True
    if kind in ARRAYS:
        return _npy(path) if kind == "npy" else _variables(path), False
    if kind == "text":
        return capture_blocks(path, column), False
    table = read_table(path, _MOST_READ_WHOLE, bits=bits)
    return iter(
        [replace(table, values=table.values % 2 ** (table.bits or bits)) if unsigned else table]
    ), True


def _axis_of(block: Table, column: int | None) -> int | None:
    """The column that gives each sample's time, or failing that its index."""
    first, roles = block.values[:, 0], list(map(role_of, block.names))
    if block.values.shape[1] == 1:
        return None
    # It starts again with each trigger, where the samples do not follow on.
    if "Sample in Window" in block.names:
        return block.names.index("Sample in Window")
    if "time" in roles:
        return roles.index("time")
    return 0 if column is None or (column > 1 and (np.diff(first) > 0).all()) else None


def read_samples(
    path: Path, sample_rate: float, bits: int, raw_type: str | None, unsigned: bool, column: int | None
) -> Iterator[Table]:
    """Tables of one column. `bits` is the width of hex words."""
    (blocks, all_channels), before = _blocks(path, sample_rate, bits, raw_type, unsigned, column), None
    idle, width = 0, None
    for block in blocks:
        count, axis = block.values.shape[1], None if all_channels else _axis_of(block, column)
        check_rate(path, block.sample_rate, sample_rate)
        if (column or 0) > count or (column is None and count > 1 + (axis is not None)):
            raise block.error(f"{count} columns of numbers; set capture.column to one, counted from 1")
        chosen = column - 1 if column else count - 1 - (axis == count - 1)
        if chosen == axis:
            raise block.error(f"capture.column is {block.names[chosen]!r}, which holds no samples")
        used = block.values[:, [chosen, chosen if axis is None else axis]]
        for row in np.flatnonzero(~np.isfinite(used).all(axis=1))[:1]:
            raise block.error("a sample is not a finite number", row)
        if axis is not None:
            times = block.column(axis)
            # With the row before it, so that a gap between two blocks shows too.
            check_axis(times if before is None else times.after(before), sample_rate)
            before = times
        flags = [c for c, name in enumerate(block.names[:count]) if _VALID.search(name)]
        idle += int((block.values[:, flags] == 0).all(axis=1).sum()) if flags else 0
        samples = block.column(chosen)
        width = bus_width("".join(samples.names)) or samples.bits
        yield samples if unsigned else samples.signed(bits)
    if idle:
        warn(f"{path}: valid is 0 in {idle} rows, which were read as samples too; remove any that are none")
    if width and width < bits:
        warn(f"{path}: its words have {width} bits, and bits.adc with capture.shift makes {bits}")
