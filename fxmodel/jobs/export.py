"""Tables and RTL for other tools."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from fxmodel.errors import InputError
from fxmodel.files.golden.sets import STARTUP, TEST_TAPS, GoldenCase, case_folders, main_case, read_case
from fxmodel.files.write.exports import FORMAT, WRITERS, roms_of
from fxmodel.files.write.record import Record
from fxmodel.files.write.staging import staged
from fxmodel.fixed.formats import Node
from fxmodel.hardware.design import Design
from fxmodel.jobs.golden import set_or_scenario, vectors_of
from fxmodel.jobs.rtl import as_built
from fxmodel.line.far_end import training_signal
from fxmodel.progress import Progress, silent
from fxmodel.scenario.load import Source
from fxmodel.scenario.schema import Scenario
from fxmodel.vectors.replay import replay
from hdl_tb.c_model.folder import write_c_model
from hdl_tb.standalone.folder import write_standalone

FORMATS = (*WRITERS, "rtl", "c-model", "training")
_FOLDERS = {"rtl": "rtl", "c-model": "c"}


@dataclass(frozen=True)
class Export:
    """The files that `export` wrote.

    Attributes:
        folder: The folder that holds them.
        files: The path of each.
    """

    folder: Path
    files: list[Path]

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain values, as `--json` prints it."""
        return {"format": FORMAT, "folder": str(self.folder), "files": list(map(str, self.files))}


def _write(
    scenario: Scenario, cases: Mapping[Path, GoldenCase], formats: Sequence[str], name: str, folder: Path
) -> None:
    main = main_case(list(cases.values()))
    if not main.receiver:
        raise InputError(f"case {main.name} is for the TEQ alone, and export needs a whole receiver")
    if main.kind in TEST_TAPS:
        raise InputError(
            f"case {main.name} holds test coefficients; export the whole set, or its case traffic"
        )
    merry = next((case.receiver.merry for case in cases.values() if case.receiver and case.adapts), None)
    if {"rtl", "c-model"} & set(formats):
        settings, register = main.receiver, Node(merry.bits, merry.rounding) if merry else None
        # The C model does not adapt, so only the RTL can miss an engine.
        if register or "rtl" in formats:
            settings = as_built(scenario.rtl, settings, register)
        design = Design.of(settings, scenario.rtl.most_multipliers, scenario.rtl.compact)
    for kind in dict.fromkeys(formats):
        if kind == "rtl":
            write_standalone(folder / "rtl", cases, design, name)
        elif kind == "c-model":
            steady = (c for c in cases.values() if c.receiver and not c.adapts and c.kind != STARTUP)
            write_c_model(folder / "c", [main, *(case for case in steady if case is not main)], design)
        elif kind in WRITERS:
            (folder / "tables").mkdir(parents=True, exist_ok=True)
            WRITERS[kind](roms_of(main.receiver), name, folder / "tables")


def export(
    source: Source = None,
    out: Path | str = "out/export",
    *,
    overrides: Mapping[str, Any] | None = None,
    formats: Sequence[str] | None = None,
    name: str = "fxmodel",
    progress: Progress = silent,
) -> Export:
    """Write the coefficient tables for other tools, and the RTL and a C model that stand alone.

    Args:
        source: The folder of a golden set or of one of its cases. It may also be a scenario (a `Scenario`, a
            built-in name, a TOML file, or None for "adsl-down"), from which fresh vectors are made.
        overrides: Scenario keys to change, such as {"rtl.multipliers": 2}. A stored set takes only the keys
            of [rtl].
        out: The folder in which tables/, rtl/ and c/ are written. A binder gets a folder for each line.
        formats: Any of "coe", "mif", "hex", "c", "verilog", "csv", "mat", "rtl", "c-model" and
            "training". None means all.
        name: The word that starts the names in the C and Verilog headers. It is a letter and then up to 39
            letters, digits or underscores.
        progress: A function that is called as the work goes on, with a label, the steps done and the steps in
            all.

    Returns:
        An `Export`, whose `files` lists what was written.

    Raises:
        InputError: The source, a format or the name cannot be used, the model does not reproduce the stored
            vectors, or `out` cannot be written or holds an edited file that would be replaced.
    """
    (stored, scenario), out, formats = set_or_scenario(source, overrides), Path(out), formats or FORMATS
    if unknown := [kind for kind in formats if kind not in FORMATS]:
        raise InputError(f"the format must be one of {', '.join(FORMATS)}, not {unknown[0]!r}")
    if not re.fullmatch(r"[A-Za-z]\w{0,39}", name, re.ASCII):
        raise InputError(f"the name goes into C and Verilog, so it takes letters, digits and _, not {name!r}")
    # A stored set does not say which tones its link uses.
    has_training = stored is None and scenario.channel.lines == scenario.link.resolved.oversampling == 1
    if formats is not FORMATS and "training" in formats and not has_training:
        raise InputError(
            "the training signal needs a scenario of one line with no oversampling, not a golden set"
        )
    record = Record(out / ".export.json")
    rewritten = {_FOLDERS[kind] for kind in formats if kind in _FOLDERS}
    outdated = [path for path in record.files if rewritten & set(path.relative_to(out).parts[:2])]
    with staged(out, outdated) as scratch, vectors_of(stored, scenario, progress) as folder:
        cases = {path: read_case(path) for path in case_folders(folder)}
        if problems := [problem for case in cases.values() for problem in replay(case)]:
            raise InputError(f"{folder}: {problems[0]}")
        for place in dict.fromkeys(case.place for case in cases.values()):
            own = {path: case for path, case in cases.items() if case.place == place}
            _write(scenario, own, formats, name, scratch / f"line{place.index + 1}" if place else scratch)
        if "training" in formats and has_training:
            np.save(scratch / "training.npy", training_signal(scenario.link.resolved).astype(np.float32))
        files = [out / path.relative_to(scratch) for path in sorted(scratch.rglob("*")) if path.is_file()]
        record.update(scratch, outdated)
    return Export(out, files)
