"""Jobs on the bit-true model."""

from pathlib import Path

from fxmodel import report
from fxmodel.calibrate.from_design import Calibrator, calibrators_for
from fxmodel.errors import warn
from fxmodel.files.write.results import write_json
from fxmodel.files.write.staging import staged_if_given
from fxmodel.line.build import build_binder, build_line
from fxmodel.progress import Progress, silent
from fxmodel.scenario.load import Source, load_scenario
from fxmodel.scenario.schema import Scenario
from fxmodel.study.adaptation import Adaptation, run_adaptation, simulate_with
from fxmodel.study.totals import Total


def calibrators_of(source: Source, progress: Progress) -> tuple[Scenario, list[Calibrator]]:
    scenario = load_scenario(source)
    scenario.check_own_taps_fit()
    return scenario, calibrators_for(build_binder(scenario.line), scenario.teq, progress)


def simulate(scenario: Source = None, out: Path | str | None = None, *, progress: Progress = silent) -> Total:
    """The bit-true receiver beside its floating-point twin. With `out`, writes simulation.json."""
    with staged_if_given(out) as scratch:
        simulation = simulate_with(*calibrators_of(scenario, progress), progress)
        warn(*simulation.loss_warnings)
        if scratch:
            write_json(scratch / "simulation.json", simulation.to_dict())
    return simulation


def adapt(
    scenario: Source = None, out: Path | str | None = None, *, progress: Progress = silent
) -> Adaptation:
    """Start up from received samples, then carry bits. With `out`, writes adapt.json and adapt.html."""
    scenario = load_scenario(scenario)
    with staged_if_given(out) as scratch:
        adaptation = run_adaptation(scenario, build_line(scenario.line, "adapt"), progress)
        warn(*adaptation.measured.loss_warnings)
        if scratch:
            write_json(scratch / "adapt.json", adaptation.to_dict())
            (scratch / "adapt.html").write_text(report.render_adaptation(adaptation), encoding="utf-8")
    return adaptation
