"""Every design method on one line, beside the per-tone ceiling."""

import time
from dataclasses import asdict, dataclass
from itertools import product
from typing import Any

from fxmodel.design.designer import METHODS, ceiling_bps, design_for_line
from fxmodel.errors import DesignError, InputError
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
    """What one method achieves.

    Attributes:
        method: The method's name, or "given" for the user's own coefficients.
        symmetric: Whether the TEQ was held symmetric.
        delay: The delay that was chosen, in samples.
        rate_bps: The rate in bit/s.
        ceiling_percent: That rate as a percentage of the comparison's `ceiling_bps`.
        multipliers: The products that the TEQ needs for each output.
        seconds: The time that the design took.
    """

    method: str
    symmetric: bool
    delay: int
    rate_bps: float
    ceiling_percent: float
    multipliers: int
    seconds: float


@dataclass(frozen=True)
class Comparison:
    """Every design method on one line.

    Attributes:
        scenario: The scenario that was compared.
        ceiling_bps: The rate in bit/s of a separate equaliser for each tone, which no TEQ of this length can
            exceed.
        isi_free_bps: The rate in bit/s that the line would give with no interference between symbols.
        methods: A `Row` for each design, with the highest rate first.
        skipped: The reason for each method that cannot take this scenario, by the method's name. A design
            that an integer solver's word cannot hold has its form too, as in "mssnr, general".
    """

    scenario: Scenario
    ceiling_bps: float
    isi_free_bps: float
    methods: list[Row]
    skipped: dict[str, str]

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain values, as `--json` prints it."""
        plain = {"scenario": self.scenario.to_dict(), "methods": [asdict(row) for row in self.methods]}
        return {"format": FORMAT, **vars(self), **plain}


def compare_methods(scenario: Scenario, progress: Progress = silent) -> Comparison:
    line, rows = build_line(scenario.line, "compare"), []
    skipped: dict[str, str] = {}
    failure: DesignError | None = None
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
        except DesignError as error:
            skipped[f"{method}, {'symmetric' if symmetric else 'general'}"] = str(failure := error)
            continue
        share, multipliers = 100 * design.rate_bps / ceiling, teq_multipliers(design.taps.size, symmetric)
        seconds = time.monotonic() - start
        rows.append(Row(method, symmetric, design.delay, design.rate_bps, share, multipliers, seconds))
    if failure and not rows:
        raise failure
    rows.sort(key=lambda row: -row.rate_bps)
    return Comparison(scenario, ceiling, rate_bps(line, isi_free_snr(line)), rows, skipped)
