"""The commands that lead to hardware."""

from pathlib import Path
from typing import Annotated

import typer

import fxmodel
from fxmodel.cli import summaries
from fxmodel.cli.command import Reply, Request
from fxmodel.cli.options import OUT, MaybeOut, Out, Sim
from fxmodel.rtl import MODULES

# From the folders, since the records of the blocks take a second to import.
_BLOCKS = ", ".join(path.parent.name for path in MODULES.values() if path.stem.endswith(path.parent.name))


def golden(
    asked: Request,
    capture: Annotated[
        Path | None,
        typer.Option("--capture", metavar="FILE", help="Recorded ADC samples, for one more case."),
    ] = None,
    out: Out = OUT / "golden",
) -> Reply:
    """Write a set of golden vectors."""
    chosen = fxmodel.load_scenario(asked.scenario, {"capture.file": capture} if capture else {})
    written = fxmodel.write_golden(chosen, out, progress=asked.progress)
    return written.to_dict(), f"Wrote {out}: {', '.join(written.cases)}"


def verify(
    asked: Request,
    dut: Annotated[
        Path | None,
        typer.Option("--dut", metavar="FILE", help="The port map of your own block, to run instead."),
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
) -> Reply:
    """Run the cocotb regression of the Verilog against golden vectors."""
    result = fxmodel.verify(
        asked.source,
        overrides=asked.overrides,
        dut=dut,
        blocks=blocks,
        soak=soak,
        simulator=sim,
        waves=out if waves else None,
        junit=junit,
        progress=asked.progress,
    ).to_dict()
    return result, summaries.verdict(result)


def synth(
    asked: Request,
    blocks: Annotated[
        list[str] | None,
        typer.Option("--block", metavar="NAME", help=f"{_BLOCKS}. The default is the TEQ and the receiver."),
    ] = None,
    families: Annotated[
        list[str] | None,
        typer.Option("--family", metavar="NAME", help="xc7, ecp5 and ice40, which are the default, or up5k."),
    ] = None,
    timing: Annotated[bool, typer.Option(help="Place and route on ECP5 and up5k, for Fmax.")] = True,
    seed: Annotated[int, typer.Option(min=0, max=2**31 - 1, help="That of the placer.")] = 1,
    out: MaybeOut = None,
) -> Reply:
    """Synthesise the Verilog, and give its cost in an FPGA."""
    result = fxmodel.synth(
        asked.scenario,
        out,
        blocks=blocks,
        families=families,
        timing=timing,
        seed=seed,
        progress=asked.progress,
    ).to_dict()
    return result, summaries.synthesis(result)


def export(
    asked: Request,
    formats: Annotated[
        list[str] | None,
        typer.Option(
            "--format",
            metavar="NAME",
            help="coe, mif, hex, c, verilog, csv, mat, rtl, c-model or training. The default is all.",
        ),
    ] = None,
    name: Annotated[
        str, typer.Option("--name", metavar="NAME", help="Starts the names in the headers.")
    ] = "fxmodel",
    out: Out = OUT / "export",
) -> Reply:
    """Write the tables for other tools, and the RTL and a C model that stand alone."""
    result = fxmodel.export(
        asked.source,
        out,
        overrides=asked.overrides,
        formats=formats,
        name=name,
        progress=asked.progress,
    )
    return result.to_dict(), f"Wrote {summaries.counted(len(result.files), 'file')} in {out}"
