"""The budget, the ranges and the bias of one receiver."""

from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from fxmodel.arrays import Complexes
from fxmodel.calibrate.from_design import Calibrator
from fxmodel.fixed.formats import Rounding
from fxmodel.line.loading import to_db
from fxmodel.scenario.receiver_sections import Roundings
from fxmodel.scenario.specs import ReceiverSpec
from fxmodel.scenario.study_sections import Sim
from fxmodel.study.noise.budget import Budget, NoiseModel
from fxmodel.study.noise.ranges import Ranges, measure_ranges


@dataclass(frozen=True, eq=False)
class Analysis:
    budget: Budget
    ranges: Ranges
    floor_bias: Complexes
    """With every node truncating."""
    floor_bias_measured: Complexes

    def to_dict(self) -> dict[str, Any]:
        biases = {
            "model": self.budget.bias,
            "measured": self.ranges.bias,
            "floor_model": self.floor_bias,
            "floor_measured": self.floor_bias_measured,
        }
        return {
            "noise_budget": self.budget.to_dict(),
            "ranges": [asdict(node) for node in self.ranges.nodes],
            "bias_db": {name: to_db(np.abs(bias) ** 2).tolist() for name, bias in biases.items()},
        }


def analyse(calibrator: Calibrator, spec: ReceiverSpec, sim: Sim) -> Analysis:
    model, design = NoiseModel(calibrator), calibrator.design
    truncating = Roundings(**dict.fromkeys(Roundings.model_fields, Rounding.FLOOR))
    own, floor = calibrator.set_up(spec), calibrator.set_up(replace(spec, rounding=truncating))
    return Analysis(
        model.budget(own, sim.symbols),
        measure_ranges(design, own, sim),
        model.budget(floor).bias,
        measure_ranges(design, floor, sim, stages=False).bias,
    )
