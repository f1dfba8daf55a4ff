"""The parts that each block is made of, counted in bits."""

import math
from typing import NamedTuple

from fxmodel.fixed.fft_stages import rotates_after
from fxmodel.fixed.formats import Node, Overflow, Rounding
from fxmodel.hardware.design import Design
from fxmodel.hardware.devices import Device

_NARROW_BITS = 5
"""As in teq.v."""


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
    corner = sum(bits - port for bits, port in zip(widths, device.dsp_ports, strict=True))
    in_luts = pieces == [2, 2] and corner < device.least_product_bits
    return math.prod(pieces) - in_luts, (rows - 1) * (a_bits + b_bits)


def _memory(depth: int, width: int, device: Device, rom: bool = False) -> tuple[int, int]:
    """Block RAMs, and bits that go into LUTs instead."""
    blocks = math.ceil(width * max(depth, device.ram_depth) / (device.ram_kbits * 1024))
    threshold = device.rom_threshold if rom else device.ram_threshold
    built = width if rom else width + -width % device.lut_ram_width
    return (blocks, 0) if depth * built > threshold * blocks else (0, max(depth, 16) * width)


def _rounder(node: Node, dropped: int) -> tuple[int, int, int]:
    """The bits of its incrementer, of its search for a tie, and of its limiter."""
    rounds = dropped > 0 and node.rounding is not Rounding.FLOOR
    sticky = rounds and node.rounding is not Rounding.HALF_UP
    return rounds * node.bits, sticky * dropped, (node.overflow is Overflow.SATURATE) * node.bits


def teq_structure(design: Design, device: Device) -> Structure:
    teq, multipliers = design.teq, design.multipliers
    terms = len(teq.stored_coefficients)
    lanes, operand = design.lanes, teq.in_bits + (teq.taps > terms)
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


def _compact_fft(design: Design, device: Device) -> Structure:
    fft = design.whole.fft
    bits, stages, product = fft.out.bits, len(fft.schedule), fft.out.bits + fft.twiddle_bits
    dsps, around = (2 * count for count in _product(bits, fft.twiddle_bits, device))
    rams = [_memory(fft.size, parts * bits, device) for parts in (1, 2)]
    rom = _memory(fft.size // 4, 2 * fft.twiddle_bits, device, rom=True)
    increments, _, limits = _rounder(fft.out, 1)
    return Structure(
        (stages, bits, product, around, increments, limits, sum(ram[1] for ram in rams), rom[1]),
        (stages, bits, product, around),
        dsps,
        sum(blocks for blocks, _ in (*rams, rom)),
    )


def fft_structure(design: Design, device: Device) -> Structure:
    if design.compact:
        return _compact_fft(design, device)
    fft = design.whole.fft
    bits, stages = fft.out.bits, len(fft.schedule)
    rotations = [fft.size >> (index + 1) for index in range(stages) if rotates_after(fft.size, index)]
    dsps, around = (4 * len(rotations) * count for count in _product(bits, fft.twiddle_bits + 1, device))
    rams = [_memory(fft.size >> (s + 1), 2 * bits + 3, device) for s in range(stages)]
    rams.append(_memory(fft.size, 2 * bits, device))
    roms = [_memory(span, 2 * fft.twiddle_bits, device, rom=True) for span in rotations]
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


def feq_structure(design: Design, device: Device) -> Structure:
    feq = design.whole.feq
    dsps, around = (
        (1 if design.compact else 4) * count for count in _product(feq.in_bits, feq.coef_bits, device)
    )
    blocks, in_luts = _memory(len(feq.shifts), 2 * feq.coef_bits + 7, device)
    product = feq.in_bits + feq.coef_bits
    return Structure(
        (product, feq.out.bits, around, *_rounder(feq.out, product), in_luts),
        (1, product, feq.out.bits, around),
        dsps,
        blocks,
    )
