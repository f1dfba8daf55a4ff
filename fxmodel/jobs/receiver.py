"""Jobs on the bit-true model."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path

from fxmodel import report
from fxmodel.errors import InputError
from fxmodel.files.golden import write_case, write_index, written_files
from fxmodel.files.staging import staged
from fxmodel.files.tables import write_json
from fxmodel.firmware.from_design import Firmware
from fxmodel.fixed.formats import bits_needed
from fxmodel.jobs.design import design_teq
from fxmodel.line.model import build_line
from fxmodel.progress import Progress, silent
from fxmodel.scenario.load import Source, load_scenario
from fxmodel.scenario.schema import Scenario
from fxmodel.study.adaptation import Adaptation, run_adaptation, simulate_with
from fxmodel.study.measure import Simulation
from fxmodel.vectors.capture import capture_traces
from fxmodel.vectors.cases import golden_cases
from fxmodel.vectors.startup_cases import startup_cases


def firmware_of(source: Source, progress: Progress) -> tuple[Scenario, Firmware]:
    scenario = load_scenario(source)
    if (needed := max(map(bits_needed, scenario.teq.own_codes), default=0)) > scenario.bits.teq_coef:
        raise InputError(
            f"your TEQ's coefficients need {needed} bits, and bits.teq_coef is {scenario.bits.teq_coef}"
        )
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
    settings, line, names = firmware.set_up(scenario).settings, firmware.design.line, []
    if path := scenario.capture.file:
        write_case(
            folder / "capture", f"the samples of {path.name}", capture_traces(scenario, path, settings)
        )
        names.append("capture")
    fixed = golden_cases(line, settings, scenario.golden.symbols, scenario.sim.seed)
    for case in chain(fixed, startup_cases(scenario, line, settings)):
        write_case(folder / case.name, case.about, [case.traces], case.more)
        names.append(case.name)
    write_index(folder, names)
    return names


def write_golden(scenario: Source, out: Path | str, *, progress: Progress = silent) -> list[Path]:
    """Write a golden set, and return its cases' folders."""
    with staged(Path(out), written_files(Path(out))) as scratch:
        return [Path(out) / name for name in write_cases(*firmware_of(scenario, progress), scratch)]


@contextmanager
def scratch_set(scenario: Scenario, progress: Progress) -> Iterator[Path]:
    """A golden set that is not kept."""
    with tempfile.TemporaryDirectory(prefix="fxmodel-") as folder:
        write_cases(*firmware_of(scenario, progress), Path(folder))
        yield Path(folder)
