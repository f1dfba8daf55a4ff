"""One record for each block.

The regression, `synth`, `export`, the lint and the datasheets all read these. A block's ports, its
parameters' defaults and its source files are read from its Verilog.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from fxmodel import rtl
from fxmodel.errors import InputError
from fxmodel.fixed.feq import Feq
from fxmodel.fixed.fft import Fft
from fxmodel.fixed.formats import MAX_BITS, MIN_BITS, Node, Overflow, Rounding
from fxmodel.fixed.merry import Merry
from fxmodel.fixed.prefix import PrefixRemover
from fxmodel.fixed.receiver import Receiver
from fxmodel.fixed.settings import FFT_SIZES, MAX_TAPS
from fxmodel.fixed.teq import Teq
from fxmodel.hardware import timing
from fxmodel.hardware.core_model import Core
from fxmodel.hardware.design import Design
from fxmodel.hardware.devices import Device
from fxmodel.hardware.structure import Structure, feq_structure, fft_structure, teq_structure


class Setting(NamedTuple):
    """A parameter's range, and its value in a design. A value of None leaves the Verilog's default."""

    range: str
    value: Callable[[Design], int | str | None]


@dataclass(frozen=True)
class Block:
    name: str
    """That of its folder, its bench and its datasheet."""
    model: type
    settings: dict[str, Setting]
    latency: Callable[[Design], int]
    """Clocks from the edge that takes the last input to the edge that can take the last output."""
    latency_formula: str
    structure: Callable[[Design, Device], Structure] | None = None
    """For the cost model. A block with none is part of the model's fixed overhead, or is left out."""
    fits: Callable[[Design], object] = lambda design: design.receiver
    """Whether the design has such a block."""
    module_prefix: str = ""
    period: Callable[[Design], int] = lambda design: 1
    """Clocks from one input to the next, at the fastest pace that the block can keep up for ever."""
    period_formula: str = "1"

    @property
    def module(self) -> str:
        return self.module_prefix + self.name

    @property
    def sources(self) -> tuple[Path, ...]:
        return rtl.sources_of(self.module)

    @property
    def ports(self) -> dict[str, rtl.Port]:
        return rtl.ports_of(self.module)

    def parameters(self, design: Design) -> rtl.Parameters:
        values = {name: setting.value(design) for name, setting in self.settings.items()}
        return {name: v if isinstance(v, str) else int(v) for name, v in values.items() if v is not None}

    def pick(self, *names: str, prefix: str = "") -> dict[str, Setting]:
        """Some of its settings, for a block that holds this one."""
        return {prefix + name: self.settings[name] for name in names}


_WIDTH, _FLAG, _MODE = f"{MIN_BITS} to {MAX_BITS}", "0 or 1", f"0 to {len(Rounding) - 1}"
_LEFT_AT_DEFAULT = Setting(_FLAG, lambda d: None)
_COMPACT = Setting(_FLAG, lambda d: d.compact or None)


def _modes(node: Callable[[Design], Node]) -> dict[str, Setting]:
    return {
        "ROUNDING": Setting(_MODE, lambda d: list(Rounding).index(node(d).rounding)),
        "SATURATE": Setting(_FLAG, lambda d: node(d).overflow is Overflow.SATURATE),
    }


def _literal(words: Sequence[int], bits: int) -> str:
    """The first in the low bits."""
    packed = sum((word & (1 << bits) - 1) << place * bits for place, word in enumerate(words))
    return f"{len(words) * bits}'h{packed:x}"


def _constants(design: Design, lines: int) -> str | None:
    words = [word for teq in design.teqs[:lines] for word in teq.coefficients]
    return _literal(words, design.teq.coef_bits) if design.constant else None


def _fft_latency(design: Design, clocks_a_tone: int = 1) -> int:
    size = design.whole.fft.size
    return (
        timing.compact_fft_latency(size, clocks_a_tone)
        if design.compact
        else timing.streaming_fft_latency(size)
    )


def _fft_period(design: Design, clocks_a_tone: int = 1) -> int:
    return timing.compact_fft_period(design.whole.fft.size, clocks_a_tone) if design.compact else 1


def _after_teq(design: Design) -> int:
    return PREFIX.latency(design) + _fft_latency(design, FEQ.period(design)) + FEQ.latency(design)


def _top_period(design: Design, teq: int, update: int) -> int:
    """MERRY must finish within a symbol."""
    symbol = design.whole.prefix.size + design.whole.prefix.prefix
    return max(teq, _fft_period(design, FEQ.period(design)), update // symbol + 1)


def core_update(design: Design) -> int:
    """The clocks that an update of the core's MERRY takes."""
    if design.merry and design.compact:
        return timing.compact_merry_latency(design.terms, design.teq.in_bits, design.merry.bits)
    return MERRY.latency(design) if design.merry else 0


TEQ = Block(
    "teq",
    Teq,
    {
        "TAPS": Setting(f"1 to {MAX_TAPS}", lambda d: d.teq.taps),
        "SYMMETRIC": Setting(_FLAG, lambda d: d.teq.symmetric),
        "IN_BITS": Setting(_WIDTH, lambda d: d.teq.in_bits),
        "COEF_BITS": Setting(_WIDTH, lambda d: d.teq.coef_bits),
        "OUT_BITS": Setting(_WIDTH, lambda d: d.teq.out.bits),
        "SHIFT": Setting("less than the sum's width", lambda d: d.teq.shift),
        **_modes(lambda d: d.teq.out),
        "INPUTS": Setting("a divisor of TAPS", lambda d: d.teq.inputs),
        "LINES": Setting("a divisor of INPUTS", lambda d: d.teq.lines),
        "MULTIPLIERS": Setting("0 to TERMS", lambda d: 0 if d.constant else d.lanes),
        "COEFFICIENTS": Setting("any", lambda d: _constants(d, 1)),
        "COMMIT_BANK": _LEFT_AT_DEFAULT,
    },
    lambda d: d.phases + (d.lanes - 1).bit_length() + 4,
    "ceil(TERMS / MULTIPLIERS) + ceil(log2(MULTIPLIERS)) + 4",
    teq_structure,
    fits=lambda d: True,
    period=lambda d: d.phases,
    period_formula="ceil(TERMS / MULTIPLIERS)",
)
TEQ_MATRIX = Block(
    "teq_matrix",
    Teq,
    {
        **TEQ.pick("TAPS", "SYMMETRIC", "IN_BITS", "COEF_BITS", "OUT_BITS", "ROUNDING", "SATURATE"),
        **TEQ.pick("MULTIPLIERS"),
        "LINES": Setting("1 to 256", lambda d: len(d.teqs)),
        "OVERSAMPLING": Setting("from 1", lambda d: d.teq.inputs // d.teq.lines),
        "DIAGONAL": Setting(_FLAG, lambda d: d.teq.lines == 1),
        "SHIFTS": Setting("each as for teq", lambda d: _literal([teq.shift for teq in d.teqs], 8)),
        "COEFFICIENTS": Setting("any", lambda d: _constants(d, len(d.teqs))),
    },
    TEQ.latency,
    TEQ.latency_formula,
    fits=lambda d: d.teqs[1:],
    period=TEQ.period,
    period_formula=TEQ.period_formula,
)
PREFIX = Block(
    "prefix",
    PrefixRemover,
    {
        "SIZE": Setting(f"2 to {FFT_SIZES[-1]}", lambda d: d.whole.prefix.size),
        "PREFIX": Setting("0 to SIZE", lambda d: d.whole.prefix.prefix),
        "BITS": TEQ.settings["OUT_BITS"],
    },
    lambda d: 1,
    "1",
)
FFT = Block(
    "fft",
    Fft,
    {
        "SIZE": Setting(f"a power of two, {FFT_SIZES[0]} to {FFT_SIZES[-1]}", lambda d: d.whole.fft.size),
        "IN_BITS": TEQ.settings["OUT_BITS"],
        "IN_SHIFT": Setting(f"{1 - MAX_BITS} to {MAX_BITS}", lambda d: d.whole.fft.in_shift),
        "SCHEDULE": Setting("less than SIZE", lambda d: d.whole.fft.schedule_word),
        "BITS": Setting(_WIDTH, lambda d: d.whole.fft.out.bits),
        "TWIDDLE_BITS": Setting(_WIDTH, lambda d: d.whole.fft.twiddle_bits),
        **_modes(lambda d: d.whole.fft.out),
        "RUN_TIME": _LEFT_AT_DEFAULT,
        "COMPACT": _COMPACT,
    },
    _fft_latency,
    "3 SIZE / 2 + 3 log2(SIZE) + 5 floor((log2(SIZE) - 1) / 2) + 2; "
    "or PASSES + SIZE / 2 + 3 if it is compact",
    fft_structure,
    period=_fft_period,
    period_formula="1; or ceil((PASSES + SIZE / 2 + 3) / SIZE) if it is compact",
)
FEQ = Block(
    "feq",
    Feq,
    {
        "TONES": Setting(f"a power of two, 2 to {FFT_SIZES[-1] // 2}", lambda d: len(d.whole.feq.shifts)),
        "IN_BITS": FFT.settings["BITS"],
        "COEF_BITS": Setting(_WIDTH, lambda d: d.whole.feq.coef_bits),
        "OUT_BITS": Setting(_WIDTH, lambda d: d.whole.feq.out.bits),
        **_modes(lambda d: d.whole.feq.out),
        "BANKS": _LEFT_AT_DEFAULT._replace(range="1 or 2"),
        "COMPACT": _COMPACT,
    },
    lambda d: 8,
    "8",
    feq_structure,
    period=lambda d: timing.COMPACT_FEQ_CLOCKS if d.compact else 1,
    period_formula=f"1; or {timing.COMPACT_FEQ_CLOCKS} if it is compact",
)
MERRY = Block(
    "merry",
    Merry,
    {
        **PREFIX.pick("SIZE"),
        "PREFIX": PREFIX.settings["PREFIX"]._replace(range="1 to SIZE"),
        **TEQ.pick("TAPS", "SYMMETRIC", "COEF_BITS"),
        "IN_BITS": TEQ.settings["IN_BITS"]._replace(range=f"{MIN_BITS} to 30"),
        "BITS": Setting(_WIDTH, lambda d: d.merry.bits if d.merry else MIN_BITS),
        "ROUNDING": Setting(_MODE, lambda d: list(Rounding).index(d.merry.rounding) if d.merry else 0),
        "KEEP": _LEFT_AT_DEFAULT,
    },
    lambda d: 49 * d.terms,
    "49 TERMS",
    fits=lambda d: d.merry,
    period=lambda d: 49 * d.terms // (d.whole.prefix.size + d.whole.prefix.prefix) + 1,
    period_formula="floor(49 TERMS / (SIZE + PREFIX)) + 1",
)
RECEIVER = Block(
    "receiver",
    Receiver,
    {
        **FFT.pick("SIZE", "TWIDDLE_BITS", "COMPACT"),
        **PREFIX.pick("PREFIX"),
        **TEQ.pick("IN_BITS", "TAPS", "SYMMETRIC", "INPUTS", "LINES", "MULTIPLIERS", "COEFFICIENTS"),
        **TEQ.pick("COEF_BITS", "SHIFT", "ROUNDING", "SATURATE", prefix="TEQ_"),
        "TEQ_BITS": TEQ.settings["OUT_BITS"],
        **FFT.pick("IN_SHIFT", "SCHEDULE", "BITS", "ROUNDING", "SATURATE", prefix="FFT_"),
        **FEQ.pick("COEF_BITS", "ROUNDING", "SATURATE", prefix="FEQ_"),
        **FEQ.pick("OUT_BITS"),
        "MERRY": Setting(_FLAG, lambda d: d.merry is not None),
        **MERRY.pick("BITS", "ROUNDING", prefix="MERRY_"),
    },
    lambda d: TEQ.latency(d) + _after_teq(d),
    "the sum of those of teq, prefix, fft and feq; and 3 SIZE / 2 more if it is compact",
    fits=lambda d: d.receiver and not (d.merry and d.constant),
    period=lambda d: _top_period(d, d.phases, MERRY.latency(d) if d.merry else 0),
    period_formula="the largest of those of teq and merry, "
    "and of ceil((PASSES + 2 SIZE + 3) / SIZE) if it is compact",
)
CORE = Block(
    "core",
    Core,
    {
        **RECEIVER.pick(*rtl.parameters_of("fxmodel_core")),
        "MULTIPLIERS": Setting("1 to TERMS", lambda d: 1 if d.compact else d.lanes),
    },
    lambda d: (d.terms + 4 if d.compact else TEQ.latency(d)) + _after_teq(d) + 5,
    "that of receiver, and 5 more; or TERMS + PASSES + 2 SIZE + 21 if it is compact",
    fits=lambda d: d.receiver and d.teq.inputs == 1 and not d.constant,
    module_prefix="fxmodel_",
    period=lambda d: _top_period(d, d.terms + 5 if d.compact else d.phases, core_update(d)),
    period_formula="that of receiver; or if it is compact, the largest of TERMS + 5, "
    "ceil((PASSES + 2 SIZE + 3) / SIZE) and floor(UPDATE / (SIZE + PREFIX)) + 1",
)

BLOCKS = {block.name: block for block in list(globals().values()) if isinstance(block, Block)}


def block_for(name: str, design: Design) -> Block:
    known = [block.name for block in BLOCKS.values() if block.fits(design)]
    if name not in known:
        raise InputError(f"the block must be one of {', '.join(known)} for this scenario, not {name!r}")
    return BLOCKS[name]
