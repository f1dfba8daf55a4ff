"""What the width of the solver's word costs: its design beside the floating-point one, by the exact rate."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

import numpy as np

from fxmodel.arrays import Reals
from fxmodel.design.designer import Design, design_for_line
from fxmodel.errors import DesignError
from fxmodel.line.loading import capacity_bits
from fxmodel.study.meter import loss_percent


def _rates(design: Design) -> Reals:
    """Uncapped and capped, in bit/s."""
    capped = capacity_bits(design.line, design.sinr, "capped").sum() * design.line.symbol_rate
    return np.array([design.rate_bps, capped])


def solver_losses(
    designs: Sequence[Design], widths: Iterable[int]
) -> Iterator[tuple[int, float, float, float]]:
    """Each width, with the rate, loss and capped loss of all lines. A failed design has no rate."""
    ideal = np.sum([_rates(design.in_float) for design in designs], axis=0)
    for bits in widths:
        found = np.zeros(2)
        for design in designs:
            with suppress(DesignError):
                found += _rates(design_for_line(design.line, design.teq.solved_by(design.teq.solver, bits)))
        loss, capped_loss = loss_percent(found, ideal).tolist()
        yield bits, float(found[0]), loss, capped_loss
