"""The simulations of a binder's lines, taken together."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fxmodel.calibrate.from_design import Calibrator
from fxmodel.design.matrix import MatrixDesign
from fxmodel.line.model import matrix_of
from fxmodel.progress import Progress, silent, tracked
from fxmodel.scenario.specs import ReceiverSpec
from fxmodel.scenario.study_sections import Sim
from fxmodel.study.losses import loss_figures
from fxmodel.study.measure import FORMAT, Rates, Simulation, measure


def _joint_error(errors_and_rates: list[tuple[float, float]]) -> float:
    """Independent errors, each a percentage of its own rate, as a percentage of the total rate."""
    total_rate = sum(rate for _, rate in errors_and_rates)
    return math.hypot(*(error * rate for error, rate in errors_and_rates)) / max(total_rate, math.ulp(0))


@dataclass(frozen=True, eq=False)
class BinderSimulation(Rates):
    """The simulations of a binder's lines, taken together. Its rates are the sums over the lines."""

    _lines: Sequence[Simulation]

    @property
    def lines(self) -> Sequence[Simulation]:
        """The `Simulation` of each line."""
        return self._lines

    @property
    def error_percent(self) -> float:
        """Half the width of the 95% confidence interval of `loss_percent`."""
        return _joint_error([(line.error_percent, line.float_rate_bps) for line in self.lines])

    @property
    def capped_error_percent(self) -> float:
        """Half the width of the 95% confidence interval of `capped_loss_percent`."""
        return _joint_error([(line.capped_error_percent, line.capped_float_rate_bps) for line in self.lines])

    @property
    def overflows(self) -> dict[str, int]:
        """The overflows at each node, summed over the lines. An ADC that several TEQs share counts once."""
        counts = Counter[str]()
        for line in self.lines:
            counts.update(line.overflows)
        return {**counts, "adc": counts["adc"] // self.lines[0].settings.teq.lines}

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain values, as `--json` prints it."""
        lines = [line.to_dict() for line in self.lines]
        taps = [np.array(line.settings.teq.coefficients) for line in self.lines]
        figures = ("float_rate_bps", "fixed_rate_bps", "fixed_loaded_bps", "overflows")
        return {
            "format": FORMAT,
            **{name: getattr(self, name) for name in figures},
            **loss_figures(self),
            "warnings": self.loss_warnings,
            "symbols": lines[0]["symbols"],
            "teq_coefficients": matrix_of([line.design.line for line in self.lines], taps).tolist(),
            "teq_shift": [line["teq_shift"] for line in lines],
            "delay": MatrixDesign([line.design for line in self.lines]).delay,
            "lines": lines,
        }


Total = Simulation | BinderSimulation


def total(lines: Sequence[Simulation]) -> Total:
    return lines[0] if len(lines) == 1 else BinderSimulation(lines)


def measure_receivers(
    calibrators: Sequence[Calibrator],
    specs: Sequence[ReceiverSpec],
    sim: Sim,
    progress: Progress = silent,
    label: str = "Simulating",
) -> list[Total]:
    """Each of these receivers on each line, all on the same traffic."""
    by_line = []
    for index, calibrator in enumerate(calibrators):
        where = f", line {index + 1}" * (len(calibrators) > 1)
        setups = [calibrator.set_up(spec) for spec in tracked(specs, f"Scaling receivers{where}", progress)]
        by_line.append(measure(calibrator, setups, sim, progress, label + where))
    return [total(lines) for lines in zip(*by_line, strict=True)]
