"""The layout of a golden case's manifest.json, and its relation to the receiver's settings."""

import json
import re
from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from fxmodel.errors import InputError
from fxmodel.files.nested import parse_json
from fxmodel.fixed.formats import MAX_SUM_BITS, MIN_BITS, Node, Overflow, Rounding, bits_needed
from fxmodel.fixed.settings import (
    AdcSettings,
    FeqSettings,
    FftSettings,
    MerrySettings,
    PrefixSettings,
    ReceiverSettings,
    TeqSettings,
)

FORMAT = 1


class _Entry(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", strict=True)


class _Modes(_Entry):
    rounding: Rounding
    overflow: Overflow

    def node(self, bits: int) -> Node:
        return Node(bits, self.rounding, self.overflow)

    @classmethod
    def of(cls, block: AdcSettings | TeqSettings | FftSettings | FeqSettings, **changes: Any) -> Self:
        """Each field is the one of that name in the block's settings, or in their output node."""
        known = vars(block.out) | vars(block) | changes
        return cls(**{name: known[name] for name in cls.model_fields})


class _Adc(_Modes):
    gain: float


class _Teq(_Modes):
    coefficients: tuple[int, ...]
    shift: int
    coef_bits: int | None = None
    symmetric: bool | None = None
    inputs: int | None = None
    lines: int | None = None


class _Prefix(_Entry):
    size: int
    prefix: int
    delay: int


class _Fft(_Modes):
    in_shift: int
    schedule: tuple[int, ...]
    twiddle_bits: int


class _Feq(_Modes):
    coef_bits: int
    real: tuple[int, ...]
    imag: tuple[int, ...]
    shifts: tuple[int, ...]


class _Merry(_Entry):
    start: tuple[int, ...]
    bits: int
    rounding: Rounding
    step_exponent: int
    floor: int
    gear_start: int
    gear_symbols: int
    gears: int


_Name = Annotated[str, Field(pattern=r"^[A-Za-z0-9_][A-Za-z0-9_.-]*$")]
"""Of a file beside this one."""


class _Versioned(_Entry):
    format: int

    @classmethod
    def parse(cls, text: str) -> Self:
        fields = parse_json(text)
        version = fields.get("format") if isinstance(fields, dict) else None
        if version != FORMAT:
            raise InputError(f"its format is {version!r}, and this fxmodel reads format {FORMAT}")
        try:
            return cls.model_validate_json(text)
        except ValidationError as error:
            first = error.errors()[0]
            raise InputError(f"{'.'.join(map(str, first['loc']))}: {first['msg']}") from None


class Index(_Versioned):
    """A set's cases.json."""

    cases: tuple[_Name, ...]
    rtl: dict[str, bool | int | str] = Field(default_factory=dict)


class Place(_Entry):
    """Which line of a binder a case is for."""

    index: Annotated[int, Field(ge=0)]
    of: Annotated[int, Field(ge=2)]


class Stream(_Entry):
    file: _Name
    bits: Annotated[int, Field(ge=1, le=MAX_SUM_BITS)]
    signed: bool = True
    count: Annotated[int, Field(ge=0)]
    sha256: str


class Manifest(_Versioned):
    """Word widths stand once, with the streams. A case for the TEQ alone leaves the other blocks out."""

    about: str = ""
    line: Place | None = None
    adc: _Adc | None = None
    teq: _Teq
    prefix: _Prefix | None = None
    fft: _Fft | None = None
    feq: _Feq | None = None
    merry: _Merry | None = None
    streams: dict[str, Stream]

    @classmethod
    def describe(
        cls, about: str, settings: ReceiverSettings, streams: dict[str, Stream], line: Place | None
    ) -> Self:
        matrix = {} if settings.teq.inputs > 1 else {"inputs": None, "lines": None}
        return cls(
            format=FORMAT,
            about=about,
            line=line,
            adc=_Adc.of(settings.adc),
            teq=_Teq.of(settings.teq, **matrix),
            prefix=_Prefix(**vars(settings.prefix)),
            fft=_Fft.of(settings.fft),
            feq=_Feq.of(settings.feq),
            merry=_Merry(**vars(settings.merry)) if settings.merry else None,
            streams=streams,
        )

    def to_text(self) -> str:
        text = self.model_dump_json(indent=2, exclude_none=True)
        # A list on one line, not an element a line.
        return re.sub(r"\[\n[-0-9,\s]*\]", lambda found: json.dumps(json.loads(found[0])), text) + "\n"

    def bits(self, stream: str) -> int:
        if stream not in self.streams:
            raise InputError(f"the stream {stream} is missing")
        return self.streams[stream].bits

    def teq_settings(self) -> TeqSettings:
        teq, taps = self.teq, self.teq.coefficients
        return TeqSettings(
            coefficients=taps,
            coef_bits=max([MIN_BITS, *map(bits_needed, taps)]) if teq.coef_bits is None else teq.coef_bits,
            in_bits=self.bits("teq_in"),
            shift=teq.shift,
            out=teq.node(self.bits("teq_out")),
            symmetric=taps == taps[::-1] and not teq.lines if teq.symmetric is None else teq.symmetric,
            inputs=1 if teq.inputs is None else teq.inputs,
            lines=1 if teq.lines is None else teq.lines,
        )

    def receiver_settings(self) -> ReceiverSettings | None:
        adc, prefix, fft, feq = self.adc, self.prefix, self.fft, self.feq
        if adc is None or prefix is None or fft is None or feq is None:
            if self.merry:
                raise InputError("a case with merry needs adc, prefix, fft and feq too")
            return None
        fft_bits = self.bits("fft_out_re")
        return ReceiverSettings(
            AdcSettings(adc.gain, adc.node(self.bits("teq_in"))),
            self.teq_settings(),
            PrefixSettings(prefix.size, prefix.prefix, prefix.delay),
            FftSettings(
                prefix.size,
                self.bits("fft_in"),
                fft.in_shift,
                fft.schedule,
                fft.twiddle_bits,
                fft.node(fft_bits),
            ),
            FeqSettings(
                feq.real, feq.imag, feq.shifts, feq.coef_bits, fft_bits, feq.node(self.bits("feq_out_re"))
            ),
            MerrySettings(**dict(self.merry)) if self.merry else None,
        )
