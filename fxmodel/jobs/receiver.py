"""Jobs on the bit-true model."""

from pathlib import Path

from fxmodel import report
from fxmodel.calibrate.from_design import Calibrator, calibrators_for
from fxmodel.files.write.results import write_json
from fxmodel.files.write.staging import staged
from fxmodel.line.build import build_binder, build_line
from fxmodel.progress import Progress, silent
from fxmodel.scenario.load import Source, load_scenario
from fxmodel.scenario.schema import Scenario
from fxmodel.study.adaptation import Adaptation, run_adaptation, simulate_with
from fxmodel.study.losses import warn_all
from fxmodel.study.totals import Total


def calibrators_of(source: Source, progress: Progress) -> tuple[Scenario, list[Calibrator]]:
    scenario = load_scenario(source)
    scenario.check_own_taps_fit()
    return scenario, calibrators_for(build_binder(scenario.line), scenario.teq, progress)


def simulate(scenario: Source = None, out: Path | str | None = None, *, progress: Progress = silent) -> Total:
    """The bit-true receiver beside its floating-point twin. With `out`, writes simulation.json."""
    if out is None:
        simulation = simulate_with(*calibrators_of(scenario, progress), progress)
        warn_all(simulation.loss_warnings)
        return simulation
    with staged(Path(out)) as scratch:
        simulation = simulate(scenario, progress=progress)
        write_json(scratch / "simulation.json", simulation.to_dict())
    return simulation


def adapt(
    scenario: Source = None, out: Path | str | None = None, *, progress: Progress = silent
) -> Adaptation:
    """Start up from received samples, then carry bits. With `out`, writes adapt.json and adapt.html."""
    scenario = load_scenario(scenario)
    if out is None:
        adaptation = run_adaptation(scenario, build_line(scenario.line, "adapt"), progress)
        warn_all(adaptation.measured.loss_warnings)
        return adaptation
    with staged(Path(out)) as scratch:
        adaptation = adapt(scenario, progress=progress)
        write_json(scratch / "adapt.json", adaptation.to_dict())
        (scratch / "adapt.html").write_text(report.render_adaptation(adaptation), encoding="utf-8")
    return adaptation
