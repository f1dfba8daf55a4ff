"""The commands that lead to hardware."""

from pathlib import Path
from typing import Annotated

import typer

import fxmodel
from fxmodel.cli import summaries
from fxmodel.cli.assignments import parse_overrides
from fxmodel.cli.console import finish, working
from fxmodel.cli.options import (
    OUT,
    AsJson,
    Assignments,
    MaybeOut,
    Out,
    ScenarioName,
    SetOrScenario,
    Sim,
    chosen_scenario,
)
from fxmodel.rtl import MODULES

# From the folders, since the records of the blocks take a second to import.
_BLOCKS = ", ".join(path.parent.name for path in MODULES.values() if path.stem.endswith(path.parent.name))


def golden(
    scenario: ScenarioName = None,
    assignments: Assignments = None,
    capture: Annotated[
        Path | None,
        typer.Option("--capture", metavar="FILE", help="Recorded ADC samples, for one more case."),
    ] = None,
    out: Out = OUT / "golden",
    as_json: AsJson = False,
) -> None:
    """Write a set of golden vectors."""
    with working(as_json) as progress:
        chosen = fxmodel.load_scenario(
            chosen_scenario(scenario, assignments), {"capture.file": capture} if capture else {}
        )
        written = fxmodel.write_golden(chosen, out, progress=progress)
    finish(as_json, written.to_dict(), f"Wrote {out}: {', '.join(written.cases)}")


def verify(
    source: SetOrScenario = None,
    assignments: Assignments = None,
    dut: Annotated[
        Path | None,
        typer.Option("--dut", metavar="FILE", help="The port map of your own TEQ, to run instead."),
    ] = None,
    sim: Sim = "auto",
    blocks: Annotated[
        list[str] | None,
        typer.Option(
            "--block",
            metavar="NAME",
            help=f"{_BLOCKS}, or fast: the receiver in a harness. Repeatable. The default is all but fast.",
        ),
    ] = None,
    soak: Annotated[
        int,
        typer.Option("--soak", metavar="SAMPLES", help="Run this many adapting samples in the fast mode."),
    ] = 0,
    junit: Annotated[Path | None, typer.Option("--junit", metavar="FILE", help="Write JUnit XML.")] = None,
    waves: Annotated[
        bool, typer.Option("--waves", help="Leave the first failing test's waveform in --out.")
    ] = False,
    out: Out = OUT,
    as_json: AsJson = False,
) -> None:
    """Run the cocotb regression of the Verilog against golden vectors."""
    with working(as_json) as progress:
        result = fxmodel.verify(
            source,
            overrides=parse_overrides(assignments or []),
            dut=dut,
            blocks=blocks,
            soak=soak,
            simulator=sim,
            waves=out if waves else None,
            junit=junit,
            progress=progress,
        ).to_dict()
    finish(as_json, result, summaries.verdict(result))


def synth(
    scenario: ScenarioName = None,
    assignments: Assignments = None,
    blocks: Annotated[
        list[str] | None,
        typer.Option("--block", metavar="NAME", help=f"{_BLOCKS}. The default is the TEQ and the receiver."),
    ] = None,
    families: Annotated[
        list[str] | None,
        typer.Option("--family", metavar="NAME", help="xc7, ecp5 or ice40. The default is all."),
    ] = None,
    timing: Annotated[bool, typer.Option(help="Place and route on ECP5, for Fmax.")] = True,
    out: MaybeOut = None,
    as_json: AsJson = False,
) -> None:
    """Synthesise the Verilog, and give its cost in an FPGA."""
    with working(as_json) as progress:
        result = fxmodel.synth(
            chosen_scenario(scenario, assignments),
            out,
            blocks=blocks,
            families=families,
            timing=timing,
            progress=progress,
        )
    finish(as_json, result.to_dict(), summaries.synthesis(result.to_dict()))


def export(
    source: SetOrScenario = None,
    assignments: Assignments = None,
    formats: Annotated[
        list[str] | None,
        typer.Option(
            "--format", metavar="NAME", help="coe, mif, hex, c, verilog, csv, mat or rtl. The default is all."
        ),
    ] = None,
    name: Annotated[
        str, typer.Option("--name", metavar="NAME", help="Starts the names in the headers.")
    ] = "fxmodel",
    out: Out = OUT / "export",
    as_json: AsJson = False,
) -> None:
    """Write the tables for other tools, and the RTL as a folder that stands alone."""
    with working(as_json) as progress:
        result = fxmodel.export(
            source,
            out,
            overrides=parse_overrides(assignments or []),
            formats=formats,
            name=name,
            progress=progress,
        )
    finish(as_json, result.to_dict(), f"Wrote {len(result.files)} files in {out}")
