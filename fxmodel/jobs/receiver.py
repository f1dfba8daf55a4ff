"""Jobs on the bit-true model."""

from itertools import chain
from pathlib import Path

from fxmodel import report
from fxmodel.files.golden import write_case
from fxmodel.files.staging import staged
from fxmodel.files.tables import write_json
from fxmodel.firmware.from_design import Firmware
from fxmodel.jobs.design import design_teq
from fxmodel.line.model import build_line
from fxmodel.progress import Progress, silent
from fxmodel.scenario.load import Source, load_scenario
from fxmodel.scenario.schema import Scenario
from fxmodel.study.adaptation import Adaptation, run_adaptation, simulate_with
from fxmodel.study.measure import Simulation
from fxmodel.vectors.cases import golden_cases
from fxmodel.vectors.startup_cases import startup_cases


def firmware_of(source: Source, progress: Progress) -> tuple[Scenario, Firmware]:
    scenario = load_scenario(source)
    return scenario, Firmware(design_teq(scenario, progress=progress))


def simulate(
    scenario: Source = None, out: Path | str | None = None, *, progress: Progress = silent
) -> Simulation:
    """The bit-true receiver beside its floating-point twin. With `out`, writes simulation.json."""
    if out is None:
        return simulate_with(*firmware_of(scenario, progress), progress)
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
        return run_adaptation(scenario, build_line(scenario), progress)
    with staged(Path(out)) as scratch:
        adaptation = adapt(scenario, progress=progress)
        write_json(scratch / "adapt.json", adaptation.to_dict())
        (scratch / "adapt.html").write_text(report.render_adaptation(adaptation), encoding="utf-8")
    return adaptation


def write_cases(scenario: Scenario, firmware: Firmware, folder: Path) -> list[str]:
    settings, names = firmware.set_up(scenario).settings, []
    line = firmware.design.line
    fixed = golden_cases(line, settings, scenario.golden.symbols, scenario.sim.seed)
    for case in chain(fixed, startup_cases(scenario, line, settings)):
        write_case(folder / case.name, case.about, case.traces, case.more)
        names.append(case.name)
    return names


def write_golden(scenario: Source, out: Path | str, *, progress: Progress = silent) -> list[Path]:
    """Write a golden set, and return its cases' folders."""
    with staged(Path(out)) as scratch:
        return [Path(out) / name for name in write_cases(*firmware_of(scenario, progress), scratch)]
