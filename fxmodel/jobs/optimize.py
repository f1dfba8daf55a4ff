"""From a bit-rate budget to a scenario."""

from pathlib import Path

from fxmodel import report
from fxmodel.calibrate.from_design import Calibrator
from fxmodel.errors import warn
from fxmodel.files.write.record import Record
from fxmodel.files.write.results import write_csv, write_json
from fxmodel.files.write.staging import staged
from fxmodel.jobs.receiver import calibrators_of
from fxmodel.progress import Progress, silent
from fxmodel.scenario.load import Source, load_scenario
from fxmodel.scenario.study_sections import dotted_keys
from fxmodel.scenario.template import scenario_text
from fxmodel.study.optimize.optimum import FORMAT, Optimum, find_optimum

_SCENARIOS = ("scenario.toml", "uniform.toml")


def _write_scenarios(optimum: Optimum, scratch: Path, out: Path) -> None:
    for name, solution in zip(_SCENARIOS, (optimum.best, optimum.uniform), strict=True):
        if solution:
            (scratch / name).write_text(scenario_text(solution.scenario, out), encoding="utf-8")


def optimize(
    scenario: Source = None,
    out: Path | str | None = None,
    *,
    max_loss: float | None = None,
    progress: Progress = silent,
) -> Optimum:
    """Find the cheapest word lengths and rounding modes that keep the bit-rate loss within a budget.

    A noise model proposes receivers, and the bit-true model measures them. The cost is the modelled FPGA area
    plus a price for the ADC, in LUT equivalents. The section [optimize] sets the prices, the loops and the
    widths that stay fixed. With `optimize.clock_mhz`, the architecture and the TEQ's multipliers are chosen
    too. With `optimize.fit`, the receiver must fit the device of `optimize.family`.

    Args:
        scenario: A `Scenario`, a built-in name such as "adsl-up", or the path of a TOML file. None means
            "adsl-down". Use `load_scenario` to change single keys.
        out: A folder in which to write scenario.toml, uniform.toml, front.csv, optimize.json and
            optimize.html. With None, nothing is written.
        max_loss: The budget, in percent of the floating-point rate. `link.measure` says whether it holds for
            the capped or the uncapped loss. None means `optimize.max_loss_percent`.
        progress: A function that is called as the work goes on, with a label, the steps done and the steps in
            all.

    Returns:
        An `Optimum`. Its `scenario` holds the chosen widths, and its `loss_percent` and `capped_loss_percent`
        are measured on symbols that had no part in the choice.

    Raises:
        BudgetError: No receiver meets the budget. The error's `node` is the one that loses the most,
            or "device" if none fits.
        InputError: The scenario cannot be used, or `out` cannot be written or holds a scenario file that was
            edited or is not fxmodel's.
    """
    scenario = load_scenario(scenario, None if max_loss is None else {"optimize.max_loss_percent": max_loss})
    if out is not None:
        record = Record(Path(out) / ".optimize.json")
        record.check_free(_SCENARIOS)
        with staged(Path(out)) as scratch:
            optimum = optimize(scenario, progress=progress)
            _write_scenarios(optimum, scratch, Path(out))
            record.update(scratch)
            write_json(scratch / "optimize.json", optimum.to_dict())
            write_csv(
                scratch / "front.csv", (dotted_keys(found.to_dict()) for found in optimum.front), FORMAT
            )
            (scratch / "optimize.html").write_text(report.render_optimum(optimum), encoding="utf-8")
        return optimum
    calibrators: dict[str, Calibrator] = {}
    for loop in scenario.optimize.loop_names or [None]:
        _, lines = calibrators_of(load_scenario(scenario, {"channel.loop": loop} if loop else {}), progress)
        name = loop or scenario.line.loop_name or "channel"
        calibrators |= {
            name + f", line {n}" * (len(lines) > 1): line for n, line in enumerate(lines, start=1)
        }
    optimum = find_optimum(scenario, calibrators, progress)
    warn(*optimum.loss_warnings)
    return optimum
