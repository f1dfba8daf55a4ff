"""What a receiver takes in an FPGA, without running a synthesiser.

DSP blocks and block RAMs are counted. LUTs and flip-flops are weighted sums of the bits in each kind of
part, with weights that `tests/evidence/costs.py` fits to Yosys, and checks.
"""

from dataclasses import replace

from fxmodel.fixed.settings import ReceiverSettings
from fxmodel.hardware.blocks import BLOCKS, Block
from fxmodel.hardware.design import Design
from fxmodel.hardware.devices import DEVICES, Resources
from fxmodel.hardware.structure import RAM_KBITS

PRICED = [block for block in BLOCKS.values() if block.structure]


def block_resources(block: Block, design: Design, family: str) -> Resources:
    assert block.structure
    parts = block.structure(design, DEVICES[family])
    luts, flip_flops = (
        round(sum(weight * count for weight, count in zip(weights, counts, strict=True)))
        for weights, counts in zip(DEVICES[family].weights[block.name], parts[:2], strict=True)
    )
    return Resources(luts, flip_flops, parts.dsps, parts.block_rams * RAM_KBITS)


def receiver_resources(settings: ReceiverSettings, multipliers: int | None, family: str) -> Resources:
    """With no MERRY engine."""
    design = Design.of(settings, multipliers)
    parts = [DEVICES[family].overhead, *(block_resources(block, design, family) for block in PRICED)]
    if multipliers != 0:
        # The top level's TEQ has a third bank of coefficients.
        third_bank = len(settings.teq.stored_coefficients) * settings.teq.coef_bits
        parts[0] = replace(parts[0], flip_flops=parts[0].flip_flops + third_bank)
    return Resources(*map(sum, zip(*(vars(part).values() for part in parts), strict=True)))
