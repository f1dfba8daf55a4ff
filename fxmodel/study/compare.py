"""Every design method on one line, beside the per-tone ceiling."""

import time
from dataclasses import asdict, dataclass
from itertools import product
from typing import Any

from fxmodel.design.designer import METHODS, ceiling_bps, design_for_line
from fxmodel.errors import InputError
from fxmodel.fixed.settings import teq_multipliers
from fxmodel.line.build import build_line
from fxmodel.line.loading import rate_bps
from fxmodel.line.sinr import isi_free_snr
from fxmodel.progress import Progress, silent, tracked
from fxmodel.scenario.receiver_sections import Teq
from fxmodel.scenario.schema import Scenario

FORMAT = 1


@dataclass(frozen=True)
class Row:
    method: str
    symmetric: bool
    delay: int
    rate_bps: float
    ceiling_percent: float
    multipliers: int
    seconds: float


@dataclass(frozen=True)
class Comparison:
    scenario: Scenario
    ceiling_bps: float
    isi_free_bps: float
    methods: list[Row]
    """The highest rate first."""
    skipped: dict[str, str]
    """Methods that cannot take this scenario, and why."""

    def to_dict(self) -> dict[str, Any]:
        plain = {"scenario": self.scenario.to_dict(), "methods": [asdict(row) for row in self.methods]}
        return {"format": FORMAT, **vars(self), **plain}


def compare_methods(scenario: Scenario, progress: Progress = silent) -> Comparison:
    line, rows = build_line(scenario.line, "compare"), []
    skipped: dict[str, str] = {}
    ceiling = ceiling_bps(line, scenario.teq, progress)
    # Loads the compiled kernels, so that the first method's time does not include that.
    design_for_line(line, Teq(method="mssnr", delay=0))
    plan = [scenario.teq.designed(method=m, symmetric=s) for m, s in product(METHODS, (False, True))]
    plan += [scenario.teq] if scenario.teq.coefficients else []
    for teq in tracked(plan, "Comparing methods", progress):
        method, symmetric, start = teq.method_name, teq.symmetric, time.monotonic()
        try:
            design = design_for_line(line, teq)
        except InputError as error:
            skipped[method] = str(error)
            continue
        share, multipliers = 100 * design.rate_bps / ceiling, teq_multipliers(design.taps.size, symmetric)
        seconds = time.monotonic() - start
        rows.append(Row(method, symmetric, design.delay, design.rate_bps, share, multipliers, seconds))
    rows.sort(key=lambda row: -row.rate_bps)
    return Comparison(scenario, ceiling, rate_bps(line, isi_free_snr(line)), rows, skipped)
