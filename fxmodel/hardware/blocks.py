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


def _fft_latency(design: Design) -> int:
    stages = len(design.whole.fft.schedule)
    return 3 * design.whole.fft.size // 2 + 3 * stages + 5 * ((stages - 1) // 2) + 2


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
    },
    _fft_latency,
    "3 SIZE / 2 + 3 log2(SIZE) + 5 floor((log2(SIZE) - 1) / 2) + 2",
    fft_structure,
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
    },
    lambda d: 8,
    "8",
    feq_structure,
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
)
RECEIVER = Block(
    "receiver",
    Receiver,
    {
        **FFT.pick("SIZE", "TWIDDLE_BITS"),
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
    lambda d: sum(block.latency(d) for block in (TEQ, PREFIX, FFT, FEQ)),
    "the sum of those of teq, prefix, fft and feq",
    fits=lambda d: d.receiver and not (d.merry and d.constant),
)
CORE = Block(
    "core",
    Core,
    {
        **RECEIVER.pick(*rtl.parameters_of("fxmodel_core")),
        "MULTIPLIERS": Setting("1 to TERMS", lambda d: d.lanes),
    },
    lambda d: RECEIVER.latency(d) + 5,
    "that of receiver, and 5 more",
    fits=lambda d: d.receiver and d.teq.inputs == 1 and not d.constant,
    module_prefix="fxmodel_",
)

BLOCKS = {block.name: block for block in list(globals().values()) if isinstance(block, Block)}


def block_for(name: str, design: Design) -> Block:
    known = [block.name for block in BLOCKS.values() if block.fits(design)]
    if name not in known:
        raise InputError(f"the block must be one of {', '.join(known)} for this scenario, not {name!r}")
    return BLOCKS[name]
