"""What a receiver takes in an FPGA, without running a synthesiser.

DSP blocks and block RAMs are counted. LUTs and flip-flops are weighted sums of the bits in each kind of
part, with weights that `tests/evidence/costs.py` fits to Yosys, and checks.
"""

from dataclasses import replace

from fxmodel.hardware.blocks import BLOCKS, Block
from fxmodel.hardware.design import Design
from fxmodel.hardware.devices import DEVICES, Resources

PRICED = [block for block in BLOCKS.values() if block.structure]


def weights_name(block: Block, design: Design) -> str:
    return f"compact {block.name}" if design.compact and "COMPACT" in block.settings else block.name


def block_resources(block: Block, design: Design, family: str) -> Resources:
    assert block.structure
    parts = block.structure(design, DEVICES[family])
    luts, flip_flops = (
        round(sum(weight * count for weight, count in zip(weights, counts, strict=True)))
        for weights, counts in zip(
            DEVICES[family].weights[weights_name(block, design)], parts[:2], strict=True
        )
    )
    return Resources(luts, flip_flops, parts.dsps, parts.block_rams * DEVICES[family].ram_kbits)


def receiver_resources(design: Design, family: str) -> Resources:
    """With no MERRY engine."""
    parts = [DEVICES[family].overhead, *(block_resources(block, design, family) for block in PRICED)]
    if not design.constant:
        # The top level's TEQ has a third bank of coefficients.
        third_bank = design.terms * design.teq.coef_bits
        parts[0] = replace(parts[0], flip_flops=parts[0].flip_flops + third_bank)
    return Resources(*map(sum, zip(*(vars(part).values() for part in parts), strict=True)))
