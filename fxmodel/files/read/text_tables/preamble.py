"""What titles, comments and an instrument's settings state about the table below them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

from fxmodel.errors import InputError, warn
from fxmodel.files.read.text_tables.cells import Line
from fxmodel.files.read.text_tables.headings import is_no_voltage, role_of, unit_of, volts_of

_RATE_TOLERANCE = 2e-3
_RATE = (
    r"(?:sampl(?:e|ing)|adc|acquisition)[ _-]?(?:rate|freq(?:uency)?|clock)|sampled at|"
    r"abtast(?:rate|frequenz)"
)
_INTERVAL = (
    r"sampl(?:e|ing)[ _-]?(?:interval|period|spacing)|(?:time|horizontal|h)[ _-]?(?:incr?(?:ement)?|step|"
    r"interval|resolution)|tinterval|abtastintervall"
)
# These have other meanings too, so they count only with a value that fits.
_MAYBE_RATE = r"(?-i:[fF]_?s|f_S)|f_?sampl?e?|s_?rate|sr|^rate|FS(?=.*hz)"
_MAYBE_INTERVAL = r"(?:x[ _-]?)?incr?(?:ement)?|delta[ _-]?[tx]|dt|t_?s|^interval|sample[ _-]?time"
_KEY = (
    rf"(?<![^\W_])(?:(?P<rate>{_RATE})|(?P<interval>{_INTERVAL})|(?P<maybe_rate>{_MAYBE_RATE})|"
    rf"(?P<maybe_interval>{_MAYBE_INTERVAL})|(?P<spacing>(?:tone|(?:sub-?)?carrier)[ _-]?spacing))"
)
_PER_SECOND = r"sa?/s(?:ec)?|sps|samples?(?:/| per )s(?:ec(?:ond)?)?"
_UNIT = rf"[kmg]?(?:hz|{_PER_SECOND})|(?:[mu\u03bcnp]|milli|micro|nano)?s(?:ec(?:onds?)?)?"
_NAMED = rf"{_KEY}(?:[ _]*(?:in )?[(\[]?(?P<unit>{_UNIT})[)\]]?)?"
_GAP = r"""[\s"':=,;]"""
_SETTING = re.compile(
    rf"""{_NAMED}(?:\s+(?:is|of|was))?(?:(?P<comma>["'\s:]*,\s*(?!"))|{_GAP}+)(?:ch\w+:\s*)?"""
    r"(?:(?P<grouped>\d{1,3}(?P<mark>[,. '_])\d{3}(?:(?P=mark)\d{3})+)|"
    r"(?P<number>\+?(?:\d+(?(comma)\.|[.,])?\d*|\.\d+)(?:e[-+]?\d+)?))(?![\d.]*[:/-]\d)"
    rf"(?:{_GAP}*[(\[]?(?P<after>{_UNIT})\b[)\]]?|(?P<prefix> ?[kmgun]\b)|(?P<other> ?[^\W\d]))?",
    re.I,
)
_COUNT = re.compile(
    r"""(?:record[ _]?length|(?:number|num|no\.?)[ _](?:of[ _])?(?:points|samples|taps|coefficients)|"""
    rf"""^\W*(?:points|samples|taps)){_GAP}+(\d{{1,15}})(?:\.0*)?(?:{_GAP}*(?:points|pts|samples))?{_GAP}*$""",
    re.I,
)
_UNITS = re.compile(rf"(?:\b\w+[ _-]?)?units?{_GAP}+(.*)", re.I)
_IN_UNIT = re.compile(
    r"(?i)\b(?:time|frequenc|value|sample|amplitude|voltage|data|level|tap)\w* (?:is |are )?in ([\w/]+)"
)
_BARE_RATE = re.compile(rf"(?i)(?<![\w.,])(?=\d[\d.e+]* ?[kmg]?(?:{_PER_SECOND})\b)")
_BARE_COUNT = re.compile(r"(?i)^\W*(\d{1,15}) (?:taps|coefficients|samples|points)\W*$")
_RADIX = re.compile(
    rf"(?i)\b(?:radix|base|format){_GAP}+(?:hex\w*|binary|octal|(?:16|8|2){_GAP}*$)|"
    r"(?:^|[(\[]|\bin )hex(?:adecimal)?(?:[)\]]|\W*$)"
)
_WIDTH = re.compile(
    rf"(?i)(?:^\W*|(?:coef\w*|word|bit)[ _-]?)(?:width|wordlength){_GAP}+(\d{{1,2}})(?: ?bits?)?\W*$"
)
_NOT_APPLIED = re.compile(
    rf"(?i)\b(?:{_RATE}|clock|scal(?:e|ing)[ _]?factor|multiplier|ymult|rbw|group[ _]?size){_GAP}+[^,;\s]*\d"
)
_MULTIPLES = {"k": 1e3, "m": 1e6, "g": 1e9}


def same_rate(found: float, expected: float) -> bool:
    return abs(found / expected - 1) <= _RATE_TOLERANCE


def _hertz(key: re.Match[str], value: float, unit: str) -> float | None:
    """The frequency that a setting gives, or that is the inverse of its interval."""
    if key["interval"] or key["maybe_interval"]:
        seconds = value * unit_of(unit + "s" * (unit in ("m", "u", "n")), "time")
        return 1 / seconds if seconds > 0 and (key["interval"] or seconds < 1e-2) else None
    hertz = value * _MULTIPLES.get(unit[:1].lower(), 1)
    return hertz if hertz > 0 and (not key["maybe_rate"] or hertz >= 1e3) else None


def rate_named(name: str, value: float) -> float | None:
    """The sample rate, if this is a name such as fs, Fs_MHz or dt."""
    name = name.lower()
    key = re.fullmatch(_NAMED, name, re.I)
    if not key or key["spacing"]:
        return None
    return _hertz(key, value, key["unit"] or "") or (value if name in ("fs", "f_s") and value else None)


def names_rate(name: str) -> bool:
    return bool(re.fullmatch(_NAMED, name.lower(), re.I))


def _is_axis_unit(word: str) -> bool:
    return bool(re.fullmatch(_UNIT, word, re.I))


def _is_value_unit(word: str) -> bool:
    return volts_of(f"({word})") is not None or is_no_voltage(f"({word})")


@dataclass
class Preamble:
    path: Path
    sample_rate: float | None = None
    tone_spacing: float | None = None
    count: int | None = None
    """Of rows."""
    bits: int | None = None
    _axis_units: list[str] = field(default_factory=list)
    _value_units: list[str] = field(default_factory=list)

    def _note_rate(self, number: int, rate: float | None) -> None:
        if rate and self.sample_rate and not same_rate(rate, self.sample_rate):
            raise InputError(
                f"{self.path}, line {number}: states a sample rate of {rate:.7g} Hz, "
                f"after one of {self.sample_rate:.7g} Hz"
            )
        self.sample_rate = self.sample_rate or rate

    def _note_units(self, words: Sequence[str]) -> None:
        self._axis_units += filter(_is_axis_unit, words)
        self._value_units += filter(_is_value_unit, words)

    def _read(self, number: int, text: str, prose: bool) -> str:
        def setting(found: re.Match[str]) -> str:
            digits = re.sub(r"\D", "", found["grouped"] or "") or found["number"].replace(",", ".")
            hertz = _hertz(
                found, float(digits), found["after"] or found["unit"] or (found["prefix"] or "").strip()
            )
            if not hertz or (found["other"] and (found["maybe_rate"] or found["maybe_interval"])):
                return found[0]
            if found["spacing"]:
                self.tone_spacing = hertz
            else:
                self._note_rate(number, hertz)
            return ""

        if radix := _RADIX.search(text):
            raise InputError(
                f"{self.path}, line {number}: it states {radix[0]!r}, and a table is read as decimal; "
                "hex needs a .hex file"
            )
        rest = _SETTING.sub(setting, text)
        rest = _SETTING.sub(setting, _BARE_RATE.sub("sample rate ", rest))
        if count := _COUNT.search(rest) or _BARE_COUNT.search(rest):
            self.count, rest = int(count[1]), rest[: count.start()]
        if width := _WIDTH.search(rest):
            self.bits, rest = int(width[1]), rest[: width.start()]
        if other := _NOT_APPLIED.search(rest):
            warn(f"{self.path}, line {number}: {rest[other.start() :][:40]!r} is not applied to the values")
        self._note_units(_IN_UNIT.findall(rest))
        if units := _UNITS.search(rest):
            words = re.findall(r"[\w/]+", re.sub(r"(?i)\bch\w*\s*:|\w* ?units?", " ", units[1]))
            # Signal Tap's row of headings starts with "time unit: s".
            if prose or all(_is_axis_unit(word) or _is_value_unit(word) for word in words):
                self._note_units(words)
                rest = rest[: units.start()] if words else rest
        return text if rest == text else rest.strip(" \t,;\"'")

    def without_statements(self, line: Line) -> Line:
        """Notes what the line states. The rest of it may be a heading."""
        comment = line.comment and (self._read(line.number, line.comment[:1000], prose=True) or None)
        text = self._read(line.number, line.text, prose=False) if len(line.text) < 10_000 else line.text
        return Line(line.number, text, comment)

    def read_under_headings(self, rows: Sequence[tuple[int, list[str]]]) -> None:
        """Some oscilloscopes put each setting under its name."""
        for (_, names), (number, cells) in pairwise(rows):
            for name, cell in zip(names, cells, strict=False):
                if names_rate(name):
                    self._read(number, f"{name};{cell}", prose=False)

    def with_units(self, names: tuple[str, ...], columns: int) -> tuple[str, ...]:
        """Each heading that has no unit gets the one that was stated."""
        if not (self._axis_units or self._value_units):
            return names
        headed = list(names if len(names) == columns else [""] * columns)
        roles = list(map(role_of, headed))
        axis = next((c for c, role in enumerate(roles) if role in ("time", "frequency")), 0)
        if columns > 1 and roles[axis] not in ("index", "tone") and self._axis_units:
            # Of two units in a heading, the later counts.
            headed[axis] = f"({self._axis_units[0]}) {headed[axis]}".strip()
        values = [c for c in range(columns) if c != axis or len(self._value_units) == columns or columns == 1]
        units = self._value_units[:1] * len(values) if len(set(self._value_units)) < 2 else self._value_units
        bare = [c for c in values if volts_of(headed[c]) is None and roles[c] in (None, "magnitude", "index")]
        if units and bare and len(units) != len(values):
            raise InputError(f"{self.path}: states the units {', '.join(units)}; put each in its heading")
        for column, unit in zip(values, units, strict=False):
            headed[column] += f" ({unit})" * (column in bare)
        return tuple(headed)
