"""What a column holds, and in which unit, from its heading."""

import re
import unicodedata
from typing import Literal

Role = Literal["index", "time", "frequency", "real", "imag", "db", "magnitude", "degrees", "radians", "phase"]
_UNITS: dict[Role, dict[str, float]] = {
    "time": {
        "s": 1,
        "sec": 1,
        "second": 1,
        "seconds": 1,
        "ms": 1e-3,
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
    "db": r"dbm?|dbmhz",
    "degrees": r"deg|degrees?|grad|°",
    "radians": r"rad|radians?",
    "phase": r"phase|angle|ang|arg",
    "imag": r"im|imag|imaginary",
    "real": r"re|real",
    "frequency": r"f|freq|frequen\w+|[kmg]?hz",
    "time": r"t|time|zeit|temps|" + "|".join(_UNITS["time"]),
    "index": r"n|i|k|index|idx|no|nr|tap|sample|samples",
    "magnitude": r"mag|magnitude|abs|gain|amplitude",
}


def _words(heading: str) -> list[str]:
    text = unicodedata.normalize("NFKC", heading).lower()
    # H(f) and h[n] are values, and S21 has no seconds in it.
    return re.findall(r"[^\W_]+|°", re.sub(r"(?<=\w)[(\[][tfnk][)\]]|1/s\b", " ", text))


def role_of(heading: str) -> Role | None:
    words = _words(heading)
    return next((role for role, known in _WORDS.items() if any(re.fullmatch(known, w) for w in words)), None)


def unit_of(heading: str, role: Role) -> float:
    """In seconds or hertz, which is also what a heading with no unit means."""
    return next((_UNITS[role][word] for word in reversed(_words(heading)) if word in _UNITS[role]), 1.0)
