"""Jobs on a block that a user brings: drafting its port map, and scoring it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from fxmodel.calibrate.from_design import Calibrator
from fxmodel.errors import InputError
from fxmodel.files.golden.sets import GoldenCase
from fxmodel.files.write.staging import write_new
from fxmodel.progress import Progress
from fxmodel.scenario.schema import Scenario
from fxmodel.study.scoring.score import Score, score
from fxmodel.study.scoring.stand_in import FftRole, TeqRole
from hdl_tb.dut.design import UserDesign
from hdl_tb.dut.draft import draft
from hdl_tb.dut.player import play
from hdl_tb.dut.subjects import FftSubject


def score_design(
    scenario: Scenario, calibrators: Sequence[Calibrator], dut: Path, simulator: str, progress: Progress
) -> Score:
    design, calibrator, spec = UserDesign(dut, simulator, progress), calibrators[0], scenario.receiver
    if design.map.block not in ("teq", "fft"):
        raise InputError(
            f"{design.path}: simulate --dut scores a TEQ or an FFT, not the block {design.map.block}"
        )
    if calibrators[1:] or calibrator.design.line.inputs > 1 or scenario.sim.startup != "known":
        raise InputError('simulate --dut takes one line with no oversampling, and sim.startup = "known"')
    settings = calibrator.set_up(spec).settings
    design.prepare(GoldenCase("traffic", settings.teq, settings, {}), any_output=True)
    subject = design.subject
    role = FftRole(settings, subject.usual) if isinstance(subject, FftSubject) else TeqRole(settings)
    try:
        found = score(calibrator, spec, scenario.sim, role, partial(play, design), progress)
    except InputError as error:
        raise InputError(f"{design.name} cannot be scored: {error}") from None
    finally:
        design.warn_of_messages()
    stated = {"outputs": design.map.outputs, "order": design.map.order}
    for key, value in stated.items():
        if value not in (None, seen := getattr(found.dut, key)):
            raise InputError(f"{design.path}: {key} is {value!r}, and the design's output shows {seen!r}")
    return found


@dataclass(frozen=True)
class Draft:
    """A port map that `draft_port_map` wrote.

    Attributes:
        file: Its path.
        unsure: What you should check. The file marks each of these with the word UNSURE.
    """

    file: Path
    unsure: list[str]

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain values, as `--json` prints it."""
        return {"file": str(self.file), "unsure": self.unsure}


def draft_port_map(
    sources: Sequence[Path | str], top: str | None = None, path: Path | str = "dut.toml"
) -> Draft:
    """Write a port map for a design of your own, with each port's role guessed from its name.

    Args:
        sources: The design's files, in Verilog, SystemVerilog or VHDL.
        top: The top module or entity. It may be None if the sources hold only one that no other uses.
        path: The file to write. An existing file is never replaced.

    Returns:
        A `Draft`, with the `file` and a list of what is `unsure` in it.

    Raises:
        InputError: A source cannot be read, the top is not in them, or the file exists or cannot be written.
    """
    text, unsure = draft([Path(source) for source in sources], top, Path(path).parent)
    return Draft(write_new(Path(path), text), unsure)
