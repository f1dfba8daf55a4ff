"""What a block's bench needs for one golden case, and the parts that plans share."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fxmodel.arrays import Ints
from fxmodel.errors import InputError
from fxmodel.files.golden.sets import GoldenCase
from fxmodel.fixed.settings import ReceiverSettings
from fxmodel.hardware.blocks import Block
from fxmodel.hardware.design import Design
from fxmodel.hardware.set_up import start_writes
from fxmodel.rtl import Parameters
from hdl_tb.bus.clocked import ClockedDriver
from hdl_tb.bus.stream import Field, Word
from hdl_tb.drivers.block import PACED, BlockDriver, BlockVectors

LAST = Field("tlast", "m_axis_tlast", 0, 1, False)


class Harness(NamedTuple):
    """A top level around the block, which makes its own clock."""

    source: Path
    header: str
    """Macros, which are compiled before every other file."""


@dataclass(frozen=True)
class Plan:
    block: Block
    design: Design
    vectors: BlockVectors | dict[str, bytes]
    checks: Sequence[str]
    driver: type[ClockedDriver] = BlockDriver
    harness: Harness | None = None

    @property
    def parameters(self) -> Parameters:
        return self.block.parameters(self.design)


def paced_checks(case: GoldenCase) -> tuple[str, ...]:
    """A corner case meets the stresses all at once, and not one at a time too."""
    corner = case.kind in ("impulse", "full_scale", "most_negative", "ties", "preset")
    return ("steady", "crossed") if corner else PACED


def rows(case: GoldenCase, *columns: Ints | None) -> list[Word]:
    """Expected outputs. A column of None is a flag that the case does not store."""
    sizes = {column.size for column in columns if column is not None}
    if len(sizes) > 1:
        raise InputError(f"case {case.name}: streams of one block boundary differ in length")
    (size,) = sizes
    return list(zip(*([None] * size if c is None else c.tolist() for c in columns), strict=True))


def packed(*parts: tuple[Ints, int]) -> list[int]:
    """Words of (values, bits) parts, the first lowest."""
    words, lsb = np.zeros(parts[0][0].size, object), 0
    for values, bits in parts:
        words, lsb = words | (values.astype(object) & (1 << bits) - 1) << lsb, lsb + bits
    return list(words.tolist())


def transfers(case: GoldenCase) -> list[int]:
    """The TEQ's input, a word for each output."""
    codes, teq = case.streams["teq_in"], case.teq
    if codes.size % teq.inputs:
        raise InputError(f"case {case.name}: teq_in does not hold whole sets of {teq.inputs} samples")
    return packed(*((codes[index :: teq.inputs], teq.in_bits) for index in range(teq.inputs)))


def complex_fields(bits: int) -> list[Field]:
    return [
        Field("real part", "m_axis_tdata", 0, bits, True),
        Field("imaginary part", "m_axis_tdata", bits, bits, True),
    ]


def lasts(count: int, period: int) -> Ints:
    return np.asarray(np.arange(count) % period == period - 1, np.int64)


def fft_flags(case: GoldenCase, tones: int) -> Ints | None:
    flags = case.streams.get("fft_overflow")
    return None if flags is None else np.repeat(flags, tones)


def whole_symbols(settings: ReceiverSettings, samples: int) -> int:
    """The samples up to the end of the last whole symbol."""
    # The ports of the blocks are as wide as the registers, so this refuses what they cannot take.
    start_writes(settings)
    return samples - (samples - settings.prefix.delay) % (settings.prefix.size + settings.prefix.prefix)


def commit_samples(settings: ReceiverSettings, samples: int) -> list[int]:
    period = settings.prefix.size + settings.prefix.prefix
    return list(range(settings.prefix.delay + 2 * period, samples + 1, period))
