"""Touchstone, versions 1 and 2. scikit-rf reads it, once it is checked and laid out as that expects."""

import io
import re
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

import numpy as np

from fxmodel.arrays import Complexes, Reals
from fxmodel.errors import InputError, warn
from fxmodel.files.read.kinds import parsing
from fxmodel.files.read.words import Word, reals
from fxmodel.files.text import read_lines

_OPTIONS = {
    "unit": "[kmg]?hz",
    "parameter": "[syzgh]",
    "format": "db|ma|ri",
    "ohms": r"r( [-+.0-9][^ ]*){1,2}",
}
_DEFAULTS = {"unit": "ghz", "parameter": "s", "format": "ma", "ohms": "r 50"}
_SETTINGS = {
    "version": r"2\.[01]",
    "number of ports": "2",
    "two-port data order": "12_21|21_12",
    "number of frequencies": "[0-9]{1,9}",
    "number of noise frequencies": "[0-9]{1,9}",
    "matrix format": "full|lower|upper",
    "reference": r"\S+ \S+",
    "end information": "",
    "end": "",
}
_DATA = "network data"
_NEEDED = "a two-port with at least one point is needed: the pair, end to end"
_NOISE_VALUES = 5


@dataclass
class _Parts:
    options: dict[str, str] = field(default_factory=dict)
    sections: dict[str, list[Word]] = field(default_factory=lambda: {_DATA: []})
    comments: list[str] = field(default_factory=list)

    def setting(self, keyword: str) -> str:
        return " ".join(word for _, word in self.sections.get(keyword, ()))


def _options(where: str, text: str) -> dict[str, str]:
    """They come in any order, and any may be left out."""
    rest, found = " ".join(re.sub(r"\br(?=[0-9])", "r ", text).split()), {}
    for name, pattern in _OPTIONS.items():
        if option := re.search(rf"(?<!\S)(?:{pattern})(?!\S)", rest):
            found[name], rest = option[0], rest[: option.start()] + rest[option.end() :]
    if rest.strip():
        raise InputError(f"{where}: {rest.split()[0][:40]!r} is no Touchstone option, or is one too many")
    return _DEFAULTS | found


def _parts(path: Path) -> _Parts:
    parts, section = _Parts(), _DATA
    for number, line in enumerate(read_lines(path), start=1):
        where, text = f"{path}, line {number}", line.partition("!")[0].strip().lower()
        if not text:
            parts.comments.append(line.strip())
        elif text.startswith("#") and parts.options:
            if re.search(r"hz|\br\s", text) and _options(where, text[1:]) != parts.options:
                raise InputError(f"{where}: a second option line differs from the first")
        elif text.startswith("#"):
            parts.options, section = _options(where, text[1:]), _DATA
        else:
            keyword = re.match(r"\[([^\]]*)\]", text)
            name = " ".join(keyword[1].replace("_", " ").split()) if keyword else None
            if keyword and name and (section != "begin information" or name == "end information"):
                if name not in (*_SETTINGS, _DATA, "noise data", "begin information"):
                    raise InputError(f"{where}: [{name[:40]}] is not read; {_NEEDED}")
                section, text = name, text[keyword.end() :]
            elif section in _SETTINGS and re.fullmatch(_SETTINGS[section], parts.setting(section)):
                # Some writers leave out [Network Data].
                section = section if section == "end" else _DATA
            parts.sections.setdefault(section, []).extend((number, word) for word in text.split())
    for name in _SETTINGS.keys() & parts.sections.keys():
        if not re.fullmatch(_SETTINGS[name], value := parts.setting(name)):
            cause = _NEEDED if name == "number of ports" else "that is not valid there"
            raise InputError(f"{path}: [{name.title()}] is followed by {value[:40]!r}; {cause}")
    return parts


def _points(path: Path, parts: _Parts) -> list[list[float]]:
    words, size = parts.sections[_DATA], 9 if parts.setting("matrix format") in ("", "full") else 7
    values, lines = reals(path, words), np.array([number for number, _ in words], np.int64)
    per_line = np.unique(lines, return_counts=True)[1]
    if not values or ((per_line == 3).all() and all(a < b for a, b in pairwise(values[::3]))):
        raise InputError(f"{path}: {_NEEDED}")
    end = next((n for n in range(size, len(values), size) if values[n] <= values[n - size]), len(values))
    # In version 1, noise parameters follow where the frequency falls back.
    noise = np.unique(lines[end:], return_counts=True)[1]
    if end % size or (noise.size and (lines[end] == lines[end - 1] or (noise != _NOISE_VALUES).any())):
        odd = np.unique(lines)[per_line != size] if np.median(per_line) == size else []
        line = min([*odd, lines[min(end, len(values) - 1)]])
        raise InputError(
            f"{path}, line {line}: each point needs {size} values, and a higher frequency than the last"
        )
    if (stated := parts.setting("number of frequencies")) and int(stated) != end // size:
        raise InputError(f"{path}: it states {stated} frequencies, and holds {end // size}")
    return [values[start : start + size] for start in range(0, end, size)]


def read_touchstone(path: Path, ohms: float) -> tuple[Reals, Complexes]:
    """Hertz, and S21 between ends of `ohms`."""
    # Network(path) would first try to unpickle the file.
    from skrf.io.touchstone import Touchstone
    from skrf.network import renormalize_s

    if not re.fullmatch(r"(?i)(?!\.[a-z]\d+p$).*|\..2p", path.suffix):
        raise InputError(f"{path}: {_NEEDED}")
    parts = _parts(path)
    points, options = _points(path, parts), parts.options or _DEFAULTS
    references = reals(path, parts.sections.get("reference") or [(1, r) for r in options["ohms"].split()[1:]])
    if min(references) <= 0:
        raise InputError(f"{path}: its reference of {min(references):g} ohm should be above 0")
    # Version 1 holds Y, Z, G and H divided by the reference, so they are those of a 1 ohm system.
    normalised = "version" not in parts.sections and options["parameter"] != "s"
    matrix, both = parts.setting("matrix format") or "full", (references * 2)[:2]
    order = (parts.setting("two-port data order") or "21_12") if matrix == "full" else "12_21"
    lines = [
        "[Version] 2.0",
        f"# {options['unit']} {options['parameter']} {options['format']} r 50",
        f"[Two-Port Data Order] {order}",
        f"[Matrix Format] {matrix}",
        "[Reference] " + ("1 1" if normalised else f"{both[0]} {both[1]}"),
        *(" ".join(map(repr, point)) for point in points),
    ]
    # HFSS states each point's impedances in comments.
    if any(re.match(r"(?i)! port impedance\s*[-0-9.]+\s+[-0-9.]", line) for line in parts.comments):
        lines += parts.comments
    text = io.StringIO("\n".join(lines))
    text.name = "two-port.s2p"
    with parsing(path, "a Touchstone file"), np.errstate(all="ignore"):
        file = Touchstone(text)
        hertz, s = file.get_sparameter_arrays()
        for row in np.flatnonzero(~np.isfinite(s).all(axis=(1, 2)))[:1]:
            raise InputError(f"{path}: a value at {hertz[row]:g} Hz is not a finite number")
        impedances = np.broadcast_to(both, s.shape[:2]) if normalised else file.z0
        if not s[:, :, 1].any() and (impedances != ohms).any():
            warn(f"{path}: S12 and S22 are all 0, so its gain between {ohms:g} ohm ends is only approximate")
        return hertz, renormalize_s(s, impedances, ohms)[:, 1, 0]
