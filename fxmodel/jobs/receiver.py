"""Jobs on the bit-true model."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from pathlib import Path

from fxmodel import report
from fxmodel.errors import InputError
from fxmodel.files.golden import case_name, write_case, write_index, written_files
from fxmodel.files.manifest import Place
from fxmodel.files.staging import staged
from fxmodel.files.tables import write_json
from fxmodel.firmware.from_design import Firmware, firmwares_for
from fxmodel.fixed.formats import bits_needed
from fxmodel.line.build import build_line
from fxmodel.progress import Progress, silent
from fxmodel.scenario.load import Source, load_scenario
from fxmodel.scenario.schema import Scenario
from fxmodel.study.adaptation import Adaptation, run_adaptation, simulate_with
from fxmodel.study.totals import Total
from fxmodel.vectors.capture import capture_traces
from fxmodel.vectors.cases import golden_cases
from fxmodel.vectors.startup_cases import startup_cases


def firmwares_of(source: Source, progress: Progress) -> tuple[Scenario, list[Firmware]]:
    scenario = load_scenario(source)
    if (needed := max(map(bits_needed, scenario.teq.own_codes), default=0)) > scenario.bits.teq_coef:
        raise InputError(
            f"your TEQ's coefficients need {needed} bits, and bits.teq_coef is {scenario.bits.teq_coef}"
        )
    return scenario, firmwares_for(scenario, progress)


def simulate(scenario: Source = None, out: Path | str | None = None, *, progress: Progress = silent) -> Total:
    """The bit-true receiver beside its floating-point twin. With `out`, writes simulation.json."""
    if out is None:
        return simulate_with(*firmwares_of(scenario, progress), progress)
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
        return run_adaptation(scenario, build_line(scenario, "adapt"), progress)
    with staged(Path(out)) as scratch:
        adaptation = adapt(scenario, progress=progress)
        write_json(scratch / "adapt.json", adaptation.to_dict())
        (scratch / "adapt.html").write_text(report.render_adaptation(adaptation), encoding="utf-8")
    return adaptation


def write_cases(scenario: Scenario, firmwares: Sequence[Firmware], folder: Path) -> list[str]:
    """Each line of a binder has cases of its own."""
    names = []
    for firmware in firmwares:
        settings, line = firmware.set_up(scenario).settings, firmware.design.line
        place = Place(index=line.index, of=len(firmwares)) if line.others else None
        if path := scenario.capture.file:
            if place:
                raise InputError("a capture is of one line, and the scenario is a binder")
            traces = capture_traces(scenario, path, settings)
            write_case(folder / "capture", f"the samples of {path.name}", traces)
            names.append("capture")
        cases = golden_cases(line, settings, scenario.golden.symbols, scenario.sim.seed)
        for case in chain(cases, startup_cases(scenario, line, settings) if line.is_plain else ()):
            names.append(case_name(case.name, place))
            write_case(folder / names[-1], case.about, [case.traces], case.more, place)
    write_index(folder, names)
    return names


def write_golden(scenario: Source, out: Path | str, *, progress: Progress = silent) -> list[Path]:
    """Write a golden set, and return its cases' folders."""
    with staged(Path(out), written_files(Path(out))) as scratch:
        return [Path(out) / name for name in write_cases(*firmwares_of(scenario, progress), scratch)]


@contextmanager
def scratch_set(scenario: Scenario, progress: Progress) -> Iterator[Path]:
    """A golden set that is not kept."""
    with tempfile.TemporaryDirectory(prefix="fxmodel-") as folder:
        write_cases(*firmwares_of(scenario, progress), Path(folder))
        yield Path(folder)
