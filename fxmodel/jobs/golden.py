"""Golden sets: written to be kept, or found or made for one job."""

import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any

from fxmodel.calibrate.from_design import Calibrator
from fxmodel.design.designer import Design
from fxmodel.errors import InputError
from fxmodel.files.golden.manifest import FORMAT, Place
from fxmodel.files.golden.sets import (
    STARTUP,
    case_name,
    rtl_choices,
    write_case,
    write_index,
    write_streams,
    written_files,
)
from fxmodel.files.write.staging import staged
from fxmodel.hardware.lockstep import Recording
from fxmodel.jobs.receiver import calibrators_of
from fxmodel.progress import Progress, silent
from fxmodel.scenario.builtin import BUILT_IN
from fxmodel.scenario.load import Source, load_scenario
from fxmodel.scenario.schema import Scenario
from fxmodel.startup.constants import core_design
from fxmodel.startup.training import Session
from fxmodel.study.adaptation import lines_of
from fxmodel.vectors.capture import capture_codes, capture_traces
from fxmodel.vectors.cases import golden_cases
from fxmodel.vectors.recorded_startup import ABOUT, startup_streams
from fxmodel.vectors.startup_cases import startup_cases


@dataclass(frozen=True)
class GoldenSet:
    """A golden set that was written.

    Attributes:
        folder: The folder of the set.
        cases: The name of each case, which is also the name of its folder in the set.
    """

    folder: Path
    cases: list[str]

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain values, as `--json` prints it."""
        return {"format": FORMAT, "folder": str(self.folder), "cases": self.cases}


def _write_startup(scenario: Scenario, teq: Design, folder: Path) -> str:
    spec, recording, start = scenario.receiver, Recording(), teq if scenario.adapt.start == "design" else None
    design, lines = core_design(spec), lines_of(scenario, teq.line)
    session = Session(spec, lines, scenario.sim.seed, start, design=design, recording=recording)
    last = session.train().kept.settings
    write_streams(folder / STARTUP, ABOUT, [startup_streams(recording, design, last)])
    return STARTUP


def write_cases(scenario: Scenario, calibrators: Sequence[Calibrator], folder: Path) -> list[str]:
    """Each line of a binder has cases of its own."""
    spec, symbols, seed, names = scenario.receiver, scenario.golden.symbols, scenario.sim.seed, []
    for calibrator in calibrators:
        settings, line = calibrator.set_up(spec).settings, calibrator.design.line
        place = Place(index=line.index, of=len(calibrators)) if line.others else None
        if path := scenario.capture.file:
            if place:
                raise InputError("a capture is of one line, and the scenario is a binder")
            traces = capture_traces(path, scenario.capture, spec.link, settings)
            write_case(folder / "capture", f"the samples of {path.name}", traces)
            names.append("capture")
        cases = golden_cases(line, settings, symbols, seed)
        startup = startup_cases(spec, line, seed, settings, symbols) if line.is_plain else ()
        for case in chain(cases, startup):
            names.append(case_name(case.name, place))
            write_case(folder / names[-1], case.about, [case.traces], case.more, place)
    if scenario.golden.startup:
        names.append(_write_startup(scenario, calibrators[0].design, folder))
    write_index(folder, names, scenario.rtl.stored())
    return names


def write_golden(
    scenario: Source = None, out: Path | str = "out/golden", *, progress: Progress = silent
) -> GoldenSet:
    """Write golden vectors: the words that the model gives at every block's boundary, for RTL to match.

    Each case is a folder with a manifest.json and a hex file for each stream. The cases hold DMT traffic, the
    corners of the arithmetic, start-up, and the samples of `capture.file` if it is given.

    Args:
        scenario: A `Scenario`, a built-in name such as "adsl-up", or the path of a TOML file. None means
            "adsl-down". Use `load_scenario` to change single keys.
        out: The folder of the set. An earlier set there is replaced, and files of other names are kept.
        progress: A function that is called as the work goes on, with a label, the steps done and the steps in
            all.

    Returns:
        A `GoldenSet`, with the `folder` and the names of its `cases`.

    Raises:
        InputError: The scenario or a file that it names cannot be used, or `out` cannot be written.
    """
    scenario = load_scenario(scenario)
    if path := scenario.capture.file:
        # Most faults show in the first block, so they need not wait for the design.
        spec = scenario.receiver
        next(capture_codes(path, scenario.capture, spec.link.adc_rate, spec.node("adc")), None)
    with staged(Path(out), written_files(Path(out))) as scratch:
        return GoldenSet(Path(out), write_cases(*calibrators_of(scenario, progress), scratch))


def set_or_scenario(source: Source, overrides: Mapping[str, Any] | None) -> tuple[Path | None, Scenario]:
    """A stored set and a scenario that holds only its [rtl]; or no set, and a whole scenario."""
    if source is None or isinstance(source, Scenario):
        return None, load_scenario(source, overrides)
    folder = Path(source)
    if not folder.is_dir() and (source in BUILT_IN or folder.suffix == ".toml" or folder.is_file()):
        return None, load_scenario(source, overrides)
    if fixed := [key for key in overrides or {} if not key.startswith("rtl.")]:
        raise InputError(f"{fixed[0]} cannot be set: a stored golden set fixes every key but those of [rtl]")
    return folder, load_scenario(None, {"rtl": dict(rtl_choices(folder)), **(overrides or {})})


@contextmanager
def vectors_of(stored: Path | None, scenario: Scenario, progress: Progress) -> Iterator[Path]:
    """The stored set, or else one that is not kept."""
    if stored is not None:
        yield stored
        return
    with tempfile.TemporaryDirectory(prefix="fxmodel-") as folder:
        write_cases(*calibrators_of(scenario, progress), Path(folder))
        yield Path(folder)
