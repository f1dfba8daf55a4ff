"""What a receiver takes in an FPGA, without running a synthesiser.

DSP blocks and block RAMs are counted. LUTs and flip-flops are weighted sums of the bits in each kind of
part, with weights that `tests/evidence/costs.py` fits to Yosys, and checks.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from fxmodel.fixed.fft_stages import rotates_after
from fxmodel.fixed.formats import Node, Overflow, Rounding
from fxmodel.fixed.settings import FeqSettings, FftSettings, ReceiverSettings, TeqSettings

BLOCKS = ("teq", "fft", "feq")
_NARROW_BITS = 5
"""As in teq.v."""
_RAM_KBITS = 18


@dataclass(frozen=True)
class Resources:
    luts: int
    flip_flops: int
    dsps: int
    ram_kbits: int


@dataclass(frozen=True)
class Device:
    capacity: Resources
    dsp_ports: tuple[int, int]
    spare_bits: int
    """An operand can be this much wider than a port and take a row of LUTs, not another block."""
    ram_threshold: int
    """A memory takes block RAM from this many bits a block."""
    rom_threshold: int
    weights: dict[str, tuple[tuple[float, ...], tuple[float, ...]]]
    """For each block, those of `Structure.luts` and of `Structure.flip_flops`."""
    overhead: Resources
    """The prefix remover and the registers."""


DEVICES = {
    # An LFE5U-85F.
    "ecp5": Device(
        Resources(83_640, 83_640, 156, 3744),
        (18, 18),
        1,
        2048,
        2048,
        {
            "teq": ((1.08, 0.852, 0.52, 2.59, 2.12, 0.937, 2.08), (1.09, 0.953, 0.927, 1.32)),
            "fft": ((11.3, 8.55, 0.591, 3.64, 2.2, 1.96, 0.0297, 0.0), (8.21, 3.43, 13.1, 0.0216)),
            "feq": ((21.9, 31.1, 1.17, 0.0, 0.0, 0.588, 0.106), (83.5, 13.8, 11.0, 0.0)),
        },
        Resources(180, 315, 0, 0),
    ),
    # An XC7A100T.
    "xc7": Device(
        Resources(63_400, 126_800, 240, 4860),
        (25, 18),
        0,
        2800,
        8256,
        {
            "teq": ((0.509, 0.873, 0.0, 1.89, 1.58, 0.549, 0.0), (1.07, 0.168, 0.94, 1.4)),
            "fft": ((9.03, 5.3, 0.0, 1.07, 0.0, 1.54, 0.003, 0.0358), (8.52, 0.0, 5.83, 0.0)),
            "feq": ((13.7, 6.5, 0.381, 0.977, 2.25, 2.29, 0.0217), (67.7, 4.84, 7.01, 0.709)),
        },
        Resources(150, 315, 0, 0),
    ),
}


class Structure(NamedTuple):
    luts: tuple[float, ...]
    flip_flops: tuple[float, ...]
    dsps: int
    block_rams: int


def _product(a_bits: int, b_bits: int, device: Device) -> tuple[int, int]:
    """DSP blocks, and adder bits around them."""
    widths = max(a_bits, b_bits), min(a_bits, b_bits)
    pieces = [
        max(math.ceil((bits - device.spare_bits) / port), 1)
        for bits, port in zip(widths, device.dsp_ports, strict=True)
    ]
    rows = math.prod(math.ceil(bits / port) for bits, port in zip(widths, device.dsp_ports, strict=True))
    return math.prod(pieces), (rows - 1) * (a_bits + b_bits)


def _memory(depth: int, width: int, threshold: int) -> tuple[int, int]:
    """Block RAMs, and bits that go into LUTs instead."""
    blocks = math.ceil(width * max(depth, 512) / (_RAM_KBITS * 1024))
    return (blocks, 0) if depth * width > threshold * blocks else (0, max(depth, 16) * width)


def _rounder(node: Node, dropped: int) -> tuple[int, int, int]:
    """The bits of its incrementer, of its search for a tie, and of its limiter."""
    rounds = dropped > 0 and node.rounding is not Rounding.FLOOR
    sticky = rounds and node.rounding is not Rounding.HALF_UP
    return rounds * node.bits, sticky * dropped, (node.overflow is Overflow.SATURATE) * node.bits


def _teq(teq: TeqSettings, multipliers: int | None, device: Device) -> Structure:
    terms = len(teq.stored_coefficients)
    lanes, operand = min(multipliers or terms, terms), teq.in_bits + (teq.taps > terms)
    dsps, around, rows, digits = 0, 0, 0, 0
    if multipliers == 0:
        digits = sum((3 * abs(c) ^ abs(c)).bit_count() - 1 for c in teq.stored_coefficients if c)
    elif teq.coef_bits <= _NARROW_BITS:
        rows = lanes * (teq.coef_bits - 1)
    else:
        dsps, around = (lanes * count for count in _product(operand, teq.coef_bits, device))
    adders = (teq.taps > terms) * lanes * operand + (lanes - 1) * teq.sum_bits
    stored = (multipliers != 0) * terms * teq.coef_bits
    chosen = (lanes < terms) * (teq.taps * teq.in_bits + stored)
    staged, in_dsps = lanes * 2 * (operand + teq.coef_bits) + lanes * teq.sum_bits, dsps > 0
    rounder = sum(_rounder(teq.out, teq.shift))
    return Structure(
        (adders * in_dsps, adders * (not in_dsps), around, rows * operand, digits * operand, chosen, rounder),
        (teq.taps * teq.in_bits + 2 * stored, staged * in_dsps, staged * (not in_dsps), teq.out.bits),
        dsps,
        0,
    )


def _fft(fft: FftSettings, device: Device) -> Structure:
    bits, stages = fft.out.bits, len(fft.schedule)
    rotations = [fft.size >> (index + 1) for index in range(stages) if rotates_after(fft.size, index)]
    dsps, around = (4 * len(rotations) * count for count in _product(bits, fft.twiddle_bits + 1, device))
    rams = [_memory(fft.size >> (s + 1), 2 * bits + 3, device.ram_threshold) for s in range(stages)]
    rams.append(_memory(fft.size, 2 * bits, device.ram_threshold))
    roms = [_memory(span, 2 * fft.twiddle_bits, device.rom_threshold) for span in rotations]
    drops = [*fft.schedule, *[fft.twiddle_bits - 1] * len(rotations)]
    rounders = [sum(part) for part in zip(*(_rounder(fft.out, drop) for drop in drops), strict=True)]
    products, in_luts = (
        len(rotations) * (bits + fft.twiddle_bits),
        [sum(m[1] for m in ms) for ms in (rams, roms)],
    )
    return Structure(
        (stages * bits, products, around, *rounders, *in_luts),
        (stages * bits, len(rotations) * bits, products, around),
        dsps,
        sum(blocks for blocks, _ in rams + roms),
    )


def _feq(feq: FeqSettings, device: Device) -> Structure:
    dsps, around = (4 * count for count in _product(feq.in_bits, feq.coef_bits, device))
    blocks, in_luts = _memory(len(feq.shifts), 2 * feq.coef_bits + 7, device.ram_threshold)
    product = feq.in_bits + feq.coef_bits
    return Structure(
        (product, feq.out.bits, around, *_rounder(feq.out, product), in_luts),
        (1, product, feq.out.bits, around),
        dsps,
        blocks,
    )


def structure(block: str, settings: ReceiverSettings, multipliers: int | None, device: Device) -> Structure:
    if block == "teq":
        return _teq(settings.teq, multipliers, device)
    return _fft(settings.fft, device) if block == "fft" else _feq(settings.feq, device)


def block_resources(
    block: str, settings: ReceiverSettings, multipliers: int | None, family: str
) -> Resources:
    parts = structure(block, settings, multipliers, DEVICES[family])
    luts, flip_flops = (
        round(sum(weight * count for weight, count in zip(weights, counts, strict=True)))
        for weights, counts in zip(DEVICES[family].weights[block], parts[:2], strict=True)
    )
    return Resources(luts, flip_flops, parts.dsps, parts.block_rams * _RAM_KBITS)


def receiver_resources(settings: ReceiverSettings, multipliers: int | None, family: str) -> Resources:
    """With no MERRY engine."""
    parts = [DEVICES[family].overhead, *(block_resources(b, settings, multipliers, family) for b in BLOCKS)]
    if multipliers != 0:
        # The top level's TEQ has a third bank of coefficients.
        third_bank = len(settings.teq.stored_coefficients) * settings.teq.coef_bits
        parts[0] = replace(parts[0], flip_flops=parts[0].flip_flops + third_bank)
    return Resources(*map(sum, zip(*(vars(part).values() for part in parts), strict=True)))


def price(resources: Resources, family: str) -> float:
    """In LUTs: each resource counts as the same share of the device's LUTs."""
    capacity = DEVICES[family].capacity
    return float(
        capacity.luts * sum(used / getattr(capacity, kind) for kind, used in vars(resources).items())
    )
