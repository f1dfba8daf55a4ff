"""Writes the Verilog, its parameters, the vectors and a plain bench."""

import shutil
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from fxmodel.errors import InputError
from fxmodel.files.golden.sets import MANIFEST, STARTUP, GoldenCase, write_index
from fxmodel.files.hexfile import hex_header, hex_lines
from fxmodel.fixed.settings import ReceiverSettings
from fxmodel.hardware.blocks import CORE, RECEIVER
from fxmodel.hardware.design import Design
from fxmodel.hardware.set_up import start_writes, table_writes
from fxmodel.rtl import MODULES, defaults_header
from hdl_tb.standalone.core_replay import BENCH, replay_header
from hdl_tb.standalone.templating import plain_name, write_templates

_READ = ("teq_in", "feq_out_re", "feq_out_im", "feq_overflow", "fft_overflow")


def patience(design: Design) -> int:
    """The clocks of silence after which a bench takes the receiver to be empty."""
    return 3 * RECEIVER.latency(design) + 64 * design.phases


def write_setup(settings: ReceiverSettings, folder: Path) -> int:
    """The bus writes that start the receiver. Returns their number."""
    writes = [
        address << 32 | word for address, word in [*table_writes(settings.feq), *start_writes(settings)]
    ]
    text = hex_header("{address, word}", 44, signed=False) + hex_lines(np.array(writes), 44)
    (folder / "setup.mem").write_bytes(text)
    return len(writes)


def _write_case(
    case: GoldenCase, settings: ReceiverSettings, source: Path, folder: Path
) -> dict[str, object]:
    folder.mkdir(parents=True)
    for path in [source / MANIFEST, *source.glob("*.hex")]:
        shutil.copyfile(path, folder / path.name)
    for stream in _READ:
        if stream not in case.streams or not (folder / f"{stream}.hex").exists():
            raise InputError(f"case {case.name} has no {stream}.hex, which the exported bench reads")
    inputs, outputs = case.streams["teq_in"].size, case.streams["feq_out_re"].size
    return {
        "name": folder.name,
        "writes": write_setup(settings, folder),
        "inputs": inputs,
        "outputs": outputs,
    }


def write_standalone(folder: Path, cases: Mapping[Path, GoldenCase], design: Design, name: str) -> None:
    """A receiver built for `design`, with those of the cases that it can run."""
    parameters, multipliers, runs = RECEIVER.parameters(design), design.multipliers, list[dict[str, object]]()
    own = {key: value for key, value in parameters.items() if not key.startswith("MERRY")}
    for source, case in cases.items():
        if (
            case.receiver
            and not case.adapts
            and own.items()
            <= RECEIVER.parameters(Design.of(case.receiver, multipliers, design.compact)).items()
        ):
            plain = plain_name(case.name, len(runs))
            runs.append(_write_case(case, case.receiver, source, folder / "vectors" / plain))
    write_index(
        folder / "vectors",
        [str(run["name"]) for run in runs],
        {"multipliers": "parallel" if multipliers is None else multipliers}
        | ({"architecture": "compact"} if design.compact else {}),
    )

    (folder / "src").mkdir()
    top = MODULES["receiver"]
    for path in (*RECEIVER.sources, top.with_name("fxmodel_registers.h")):
        header = defaults_header("receiver", parameters) if path == top else ""
        (folder / "src" / path.name).write_bytes(header.encode() + path.read_bytes())

    for path in (*CORE.sources, MODULES[CORE.module].with_name("fxmodel_core_registers.h")):
        if path not in RECEIVER.sources:
            shutil.copyfile(path, folder / "src" / path.name)
    startup = next(((source, case) for source, case in cases.items() if case.kind == STARTUP), None)
    core = replace(design, multipliers=multipliers or None)
    if startup:
        core = replace(core, teqs=(startup[1].teq,), receiver=startup[1].receiver)
    lines = startup[1].stream("script").size if startup else 0
    (folder / "core_parameters.v").write_text(replay_header(core, lines, finish=True), encoding="utf-8")
    if startup:
        shutil.copytree(startup[0], folder / "vectors" / STARTUP)
        shutil.copyfile(BENCH, folder / BENCH.name)

    values = {
        "name": name,
        "parameters": parameters,
        "sources": [f"src/{path.name}" for path in RECEIVER.sources],
        "core_sources": [f"src/{path.name}" for path in CORE.sources],
        "startup": bool(startup),
        "cases": runs,
        "files": ["setup.mem", *(f"{stream}.hex" for stream in _READ)],
        "patience": patience(design),
    }
    write_templates("hdl_tb.standalone", folder, values)
