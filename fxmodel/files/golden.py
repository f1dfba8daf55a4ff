"""Golden sets on disk. A set is a folder of cases; a case is a manifest and a hex file a stream."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fxmodel.arrays import Ints
from fxmodel.errors import InputError
from fxmodel.files.hexfile import decode_hex, encode_hex
from fxmodel.files.manifest import Manifest, Stream
from fxmodel.files.text import read_bytes, read_text
from fxmodel.fixed.receiver import Traces
from fxmodel.fixed.settings import ReceiverSettings, TeqSettings

MANIFEST = "manifest.json"
_FLAG = "_overflow"
_MAX_STREAM_BYTES = 1 << 30

Streams = dict[str, tuple[Ints, int]]
"""Flat words and their width, by name."""


@dataclass(frozen=True)
class GoldenCase:
    name: str
    teq: TeqSettings
    receiver: ReceiverSettings | None
    """None in a case for the TEQ alone."""
    streams: dict[str, Ints]

    @property
    def adapts(self) -> bool:
        return bool(self.receiver and self.receiver.merry)

    @classmethod
    def of(cls, name: str, traces: Traces) -> "GoldenCase":
        """A case that is not written to disk."""
        streams = {stream: words for stream, (words, _) in streams_of(traces).items()}
        return cls(name, traces.settings.teq, traces.settings, streams)

    def stream(self, name: str) -> Ints:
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


def write_case(folder: Path, about: str, traces: Traces, more: Streams | None = None) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    entries = {}
    for name, (words, bits) in (streams_of(traces) | (more or {})).items():
        signed, file = not name.endswith(_FLAG), f"{name}.hex"
        data = encode_hex(name, words, bits, signed)
        (folder / file).write_bytes(data)
        digest = hashlib.sha256(data).hexdigest()
        entries[name] = Stream(file=file, bits=bits, signed=signed, count=words.size, sha256=digest)
    (folder / MANIFEST).write_bytes(Manifest.describe(about, traces.settings, entries).to_text().encode())


def _read_stream(folder: Path, name: str, stream: Stream) -> Ints:
    path = folder / stream.file
    data = read_bytes(path, _MAX_STREAM_BYTES)
    words = decode_hex(str(path), data, stream.bits, stream.signed and not name.endswith(_FLAG))
    if words.size != stream.count:
        raise InputError(f"{path}: holds {words.size} words, but the manifest says {stream.count}")
    # Git on Windows may have changed the line ends.
    if stream.sha256 not in (hashlib.sha256(form).hexdigest() for form in (data, data.replace(b"\r", b""))):
        raise InputError(f"{path}: its SHA-256 is not the manifest's, so it was changed after it was written")
    return words


def read_case(folder: Path) -> GoldenCase:
    text = read_text(folder / MANIFEST)
    try:
        manifest = Manifest.parse(text)
        teq, receiver = manifest.teq_settings(), manifest.receiver_settings()
    except InputError as error:
        raise InputError(f"{folder / MANIFEST}: {error}") from None
    streams = {name: _read_stream(folder, name, stream) for name, stream in manifest.streams.items()}
    return GoldenCase(folder.resolve().name, teq, receiver, streams)


def read_golden(folder: Path | str) -> list[GoldenCase]:
    """All cases of a set, or the one case that the folder is."""
    folder = Path(folder)
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder")
    if (folder / MANIFEST).exists():
        return [read_case(folder)]
    # Vectors that have lost their manifest are an error, not a case to pass over.
    members = [
        path for path in sorted(folder.iterdir()) if (path / MANIFEST).exists() or any(path.glob("*.hex"))
    ]
    if not members:
        raise InputError(f"{folder}: no golden cases here; each is a folder with a {MANIFEST}")
    return [read_case(path) for path in members]
