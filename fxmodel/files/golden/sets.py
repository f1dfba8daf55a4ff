"""Golden sets on disk. A set is a folder of cases; a case is a manifest and a hex file a stream."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from fxmodel.arrays import Ints
from fxmodel.errors import InputError
from fxmodel.files.golden.manifest import FORMAT, Index, Manifest, Place, Stream
from fxmodel.files.hexfile import decode_hex, hex_header, hex_lines
from fxmodel.files.text import digest, read_bytes, read_text
from fxmodel.files.write.results import write_json
from fxmodel.fixed.receiver import Traces
from fxmodel.fixed.settings import ReceiverSettings, TeqSettings

MANIFEST, INDEX = "manifest.json", "cases.json"
TEST_TAPS = ("impulse", "most_negative", "ties", "random")
"""The cases whose coefficients are not the design's."""
STARTUP = "startup"
"""The case that holds a whole start-up, as a script. Its settings are the last that the firmware chose."""
_OUR_NAME = re.compile(
    rf"(line\d+_)?({STARTUP}|traffic|full_scale|preset|merry|capture|{'|'.join(TEST_TAPS)})"
)
_FLAG = "_overflow"
_MAX_STREAM_BYTES = 1 << 30

Streams = dict[str, tuple[Ints, int]]
"""Flat words and their width, by name."""


def case_name(kind: str, place: Place | None) -> str:
    return f"line{place.index + 1}_{kind}" if place else kind


@dataclass(frozen=True)
class GoldenCase:
    """One case of a golden set: a receiver's settings, its input, and the words that it must give.

    Attributes:
        name: The name of the case's folder, such as "traffic".
        teq: The TEQ's settings.
        receiver: The settings of the whole receiver, or None in a case for the TEQ alone.
        streams: The words of each stream as a flat integer array, by names such as "teq_in", "teq_out" and
            "feq_out_re".
        place: The line of a binder that the case is for, as its `index` from 0 and the count `of`. It is None
            for a single line.
    """

    name: str
    teq: TeqSettings
    receiver: ReceiverSettings | None
    streams: dict[str, Ints]
    place: Place | None = None

    @property
    def kind(self) -> str:
        """The case's name without the prefix that names its line in a binder."""
        return self.name.removeprefix(case_name("", self.place))

    @property
    def adapts(self) -> bool:
        """Whether the TEQ's coefficients adapt during the case."""
        return bool(self.receiver and self.receiver.merry)

    @classmethod
    def of(cls, name: str, traces: Traces) -> "GoldenCase":
        """Make a case in memory from one call of a receiver.

        Args:
            name: The name of the case.
            traces: What a new `Receiver` returned from its first call.

        Returns:
            The case, with a stream for each block's boundary.
        """
        streams = {stream: words for stream, (words, _) in streams_of(traces).items()}
        return cls(name, traces.settings.teq, traces.settings, streams)

    def stream(self, name: str) -> Ints:
        """Look up one stream.

        Args:
            name: The stream's name, such as "teq_out".

        Returns:
            Its words as a flat integer array.

        Raises:
            InputError: The case has no such stream.
        """
        if name not in self.streams:
            raise InputError(f"case {self.name} has no stream {name}")
        return self.streams[name]


def streams_of(traces: Traces) -> Streams:
    """Each block boundary."""
    settings = traces.settings
    streams = {
        "teq_in": (traces.teq_in, settings.teq.in_bits),
        "teq_out": (traces.teq_out, settings.teq.out.bits),
        "teq_overflow": (traces.teq_overflow.astype(np.int64), 1),
        "fft_in": (traces.fft_in, settings.fft.in_bits),
        "fft_out_re": (traces.fft_out[..., 0], settings.fft.out.bits),
        "fft_out_im": (traces.fft_out[..., 1], settings.fft.out.bits),
        "fft_overflow": (traces.fft_overflow.astype(np.int64), 1),
        "feq_overflow": (traces.feq_overflow.astype(np.int64), 1),
        "feq_out_re": (traces.feq_out[..., 0], settings.feq.out.bits),
        "feq_out_im": (traces.feq_out[..., 1], settings.feq.out.bits),
    }
    if traces.merry and settings.merry:
        streams["merry_error"] = traces.merry.errors, settings.merry.error_bits(settings.teq.in_bits)
        streams["merry_overflow"] = traces.merry.excursions.astype(np.int64), 1
        streams["merry_register"] = traces.merry.registers, settings.merry.bits
        streams["merry_coef"] = traces.merry.coefficients, settings.teq.coef_bits
    return {name: (words.reshape(-1), bits) for name, (words, bits) in streams.items()}


def write_case(
    folder: Path,
    about: str,
    blocks: Iterable[Traces],
    more: Streams | None = None,
    place: Place | None = None,
) -> None:
    """From one call of a receiver, or from many."""
    write_streams(folder, about, ((t.settings, streams_of(t) | (more or {})) for t in blocks), place)


def write_streams(
    folder: Path, about: str, parts: Iterable[tuple[ReceiverSettings, Streams]], place: Place | None = None
) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    counts, widths = Counter[str](), dict[str, int]()
    for part in parts:
        settings, streams = part
        for name, (words, bits) in streams.items():
            with (folder / f"{name}.hex").open("ab") as file:
                if name not in widths:
                    file.write(hex_header(name, bits, not name.endswith(_FLAG)))
                file.write(hex_lines(words, bits))
            counts[name], widths[name] = counts[name] + words.size, bits
    entries = {
        name: Stream(
            file=f"{name}.hex",
            bits=bits,
            signed=not name.endswith(_FLAG),
            count=counts[name],
            sha256=digest(folder / f"{name}.hex").hex(),
        )
        for name, bits in widths.items()
    }
    (folder / MANIFEST).write_bytes(Manifest.describe(about, settings, entries, place).to_text().encode())


def write_index(folder: Path, names: Sequence[str], rtl: Mapping[str, Any]) -> None:
    """So that a set that has lost a whole case is noticed."""
    write_json(folder / INDEX, {"format": FORMAT, "cases": list(names), "rtl": dict(rtl)})


def _read_index(folder: Path) -> Index:
    if not (folder / INDEX).exists():
        return Index(format=FORMAT, cases=())
    try:
        return Index.parse(read_text(folder / INDEX))
    except InputError as error:
        raise InputError(f"{folder / INDEX}: {error}") from None


def written_files(folder: Path) -> list[Path]:
    """Those of an earlier set that are still as fxmodel wrote them, and so may give way to a new one."""
    files = []
    with suppress(InputError):
        for case in (folder / name for name in _read_index(folder).cases if _OUR_NAME.fullmatch(name)):
            with suppress(InputError):
                streams = Manifest.parse(read_text(case / MANIFEST)).streams.values()
                if not case.is_symlink() and all(digest(case / s.file).hex() == s.sha256 for s in streams):
                    files += [case / MANIFEST, *(case / stream.file for stream in streams)]
    return files


def _read_stream(folder: Path, name: str, stream: Stream) -> Ints:
    path = folder / stream.file
    if path.resolve().parent != folder.resolve():
        raise InputError(f"{path}: a link to a file outside its case's folder")
    data = read_bytes(path, _MAX_STREAM_BYTES)
    words = decode_hex(str(path), data, stream.bits, stream.signed and not name.endswith(_FLAG))
    if words.size != stream.count:
        raise InputError(f"{path}: holds {words.size} words, but the manifest says {stream.count}")
    # Git on Windows may have changed the line ends.
    if stream.sha256 not in (hashlib.sha256(form).hexdigest() for form in (data, data.replace(b"\r", b""))):
        raise InputError(f"{path}: its SHA-256 is not the manifest's, so it was changed after it was written")
    return words


def _named(folder: Path) -> Path:
    """A link keeps its own name, since two could lead to cases of the same one."""
    return folder.resolve() if folder.name in ("", "..") else folder


def _set_at(folder: Path) -> Path:
    """The folder itself, or the only set that lies directly inside it."""
    if not folder.is_dir() or (folder / MANIFEST).exists() or (folder / INDEX).exists():
        return folder
    if any(folder.glob(f"*/{MANIFEST}")):
        return folder
    sets = sorted({manifest.parent.parent for manifest in folder.glob(f"*/*/{MANIFEST}")})
    if sets[1:]:
        raise InputError(f"{folder}: holds several golden sets; name one of {', '.join(map(str, sets))}")
    return sets[0] if sets else folder


def rtl_choices(folder: Path) -> dict[str, Any]:
    """The [rtl] of the scenario that made this set, or the set of which this is a case."""
    folder = _set_at(folder)
    is_case = (folder / MANIFEST).exists()
    index = _read_index(_named(folder).parent if is_case else folder)
    return {} if is_case and _named(folder).name not in index.cases else index.rtl


def read_case(folder: Path) -> GoldenCase:
    text = read_text(folder / MANIFEST)
    try:
        manifest = Manifest.parse(text)
        teq, receiver = manifest.teq_settings(), manifest.receiver_settings()
    except InputError as error:
        raise InputError(f"{folder / MANIFEST}: {error}") from None
    streams = {name: _read_stream(folder, name, stream) for name, stream in manifest.streams.items()}
    return GoldenCase(_named(folder).name, teq, receiver, streams, manifest.line)


def case_folders(folder: Path) -> list[Path]:
    """Of a set, or the one case that the folder is."""
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder")
    if (folder / MANIFEST).exists():
        return [folder]
    folder = _set_at(folder)
    # Vectors that have lost their manifest are an error, not a case to pass over.
    members = [
        path for path in sorted(folder.iterdir()) if (path / MANIFEST).exists() or any(path.glob("*.hex"))
    ]
    if lost := [name for name in _read_index(folder).cases if folder / name not in members]:
        raise InputError(
            f"{folder}: the set is cut short: its case {lost[0]} is missing. If that is meant, remove {INDEX}"
        )
    if not members:
        raise InputError(f"{folder}: no golden cases here; each is a folder with a {MANIFEST}")
    return members


def read_golden(folder: Path | str) -> list[GoldenCase]:
    """Read golden vectors, and check each stream against its manifest.

    Args:
        folder: The folder of a set, or of one of its cases.

    Returns:
        A `GoldenCase` for each case, in the order of their names.

    Raises:
        InputError: The folder holds no case, a case is missing, a manifest is not valid, or a stream's length
            or SHA-256 is not the one in its manifest.
    """
    return [read_case(path) for path in case_folders(Path(folder))]


def main_case(cases: Sequence[GoldenCase]) -> GoldenCase:
    """The one that holds the design's own coefficients. Corner cases have others."""
    if not (steady := [case for case in cases if not case.adapts]):
        raise InputError("every case here adapts its TEQ, and one with steady coefficients is needed")
    return min(
        steady, key=lambda case: (case.kind != "traffic", case.kind in TEST_TAPS, case.kind == "preset")
    )
