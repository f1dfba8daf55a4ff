"""What a column holds, and in which unit, from its heading."""

import re
import unicodedata
from typing import Literal

Role = Literal[
    "index", "tone", "time", "frequency", "real", "imag", "db", "magnitude", "degrees", "radians", "phase"
]
_UNITS: dict[Role, dict[str, float]] = {
    "time": {
        "s": 1,
        "sec": 1,
        "second": 1,
        "seconds": 1,
        "ms": 1e-3,
        "msec": 1e-3,
        "milliseconds": 1e-3,
        "microseconds": 1e-6,
        "nsec": 1e-9,
        "nanoseconds": 1e-9,
        "us": 1e-6,
        "\u03bcs": 1e-6,
        "usec": 1e-6,
        "ns": 1e-9,
        "ps": 1e-12,
    },
    "frequency": {"hz": 1, "khz": 1e3, "mhz": 1e6, "ghz": 1e9},
}
# The first that fits counts, so "phase (deg)" is in degrees and "PSD (dBm/Hz)" is no frequency.
_WORDS: dict[Role, str] = {
    "db": r"db(m|mhz|v|uv|\u03bcv|mv|w|fs|c)?|hlog\w*|qln\w*",
    "degrees": r"deg|degrees?|grad|°",
    "radians": r"rad|radians?",
    "phase": r"phase|angle|ang|arg",
    "imag": r"im|imag|imaginary",
    "real": r"re|real",
    "frequency": r"f|freq|frequen\w+|[kmg]?hz",
    "time": r"t|time|zeit|temps|" + "|".join(_UNITS["time"]),
    "tone": r"tones?|bins?|(sub)?carriers?|toneindex",
    "index": r"n|i|k|index|idx|no|nr|tap|sample|samples",
    "magnitude": r"mag|magnitude|abs|gain|amplitude",
}
_PREFIXES = {"": 1, "k": 1e3, "m": 1e-3, "milli": 1e-3, "u": 1e-6, "\u03bc": 1e-6, "micro": 1e-6, "n": 1e-9}
# A lone v is a name, and "100 mV" and "mV/div" are settings.
_VOLTS = re.compile(
    rf"(?<![^\W_])(?<![0-9] )(?!^v$)({'|'.join(_PREFIXES)})v(?:olts?)?(?![^\W_]|\s*/\s*div)", re.I
)
_OTHER_UNITS = re.compile(
    r"[(\[]\s*(?:[mu\u03bcnk]?[AW]|%)\s*[)\]]|(?:\bx|[*\u00d7])\s*1(?:0+\b|[eE][-+]?\d)"
)
_JOINED_UNIT = re.compile(r"(?<=[a-z0-9])(?=(?:[kKMG]Hz|[mu\u03bc]V)\b)(?<!dB)")
_PARTED_UNIT = re.compile(r"(?i)(?<=[(\[][kmg]) (?=hz)|(?<=[(\[][mun]) (?=[vs][)\]])|(?<=\bd) (?=bm?\b)")
_BUS = re.compile(r"\[(\d+)(?::|\.\.)(\d+)\]")


def _plain(heading: str) -> str:
    """With each unit a word of its own, as it is not in FreqMHz or (k Hz)."""
    return _JOINED_UNIT.sub("_", _PARTED_UNIT.sub("", unicodedata.normalize("NFKC", heading)))


def _words(heading: str) -> list[str]:
    text = _plain(heading).lower()
    # H(f) and h[n] are values, and S21 has no seconds in it.
    return re.findall(r"[^\W_]+|°", re.sub(r"(?<=\w)[(\[][tfnk][)\]]|1/s\b", " ", text))


def role_of(heading: str) -> Role | None:
    # A probe such as s_axis_tdata[15:0] has no seconds in it.
    words = [] if _BUS.search(heading) or re.search(r"(?i)s\d*_axi|\bs_[a-z]", heading) else _words(heading)
    return next((role for role, known in _WORDS.items() if any(re.fullmatch(known, w) for w in words)), None)


def unit_of(heading: str, role: Role) -> float:
    """In seconds or hertz, which is also what a heading with no unit means."""
    return next((_UNITS[role][word] for word in reversed(_words(heading)) if word in _UNITS[role]), 1.0)


def volts_of(heading: str) -> float | None:
    """The volts in one unit of the column, if it is in volts at all."""
    text = re.sub(r"(?i)\b(channel|ch) (?=\d)", r"\1", _plain(heading))
    # In "V (mV)" and in "mV/V", the one with a prefix counts.
    prefix = max(_VOLTS.findall(text), key=len, default=None)
    return None if prefix is None else _PREFIXES[prefix.lower()]


def is_no_voltage(heading: str) -> bool:
    """Whether it states decibels, amperes, watts, a percentage or a factor."""
    return role_of(heading) == "db" or bool(_OTHER_UNITS.search(heading))


def bus_width(heading: str) -> int | None:
    """Of a logic analyser's probe, such as adc[13:0]."""
    ranges = _BUS.findall(heading)
    return abs(int(ranges[-1][0]) - int(ranges[-1][1])) + 1 if ranges else None
