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
    """The cheapest receiver within `max_loss` percent by `link.measure`. Raises `BudgetError` if none is.

    With `out`, writes scenario.toml, uniform.toml, front.csv, optimize.json and optimize.html.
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
