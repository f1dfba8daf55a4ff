"""The commands that measure the bit-true model."""

from pathlib import Path
from typing import Annotated, Any

import typer

import fxmodel
from fxmodel.cli import summaries
from fxmodel.cli.assignments import parse_axes
from fxmodel.cli.command import Reply, Request
from fxmodel.cli.options import OUT, MaybeOut, Out, Sim


def run(asked: Request, out: Out = OUT, sim: Sim = "auto") -> Reply:
    """The main job: design, golden, verify the TEQ, study and adapt, in one report."""
    result = fxmodel.run(asked.scenario, out, simulator=sim, progress=asked.progress).to_dict()
    return result, summaries.run(result)


def simulate(
    asked: Request,
    dut: Annotated[
        Path | None,
        typer.Option("--dut", metavar="FILE", help="The port map of your own TEQ or FFT, to score it."),
    ] = None,
    sim: Sim = "auto",
    out: MaybeOut = None,
) -> Reply:
    """Run the bit-true receiver beside its floating-point twin."""
    result = fxmodel.simulate(asked.scenario, out, dut=dut, simulator=sim, progress=asked.progress).to_dict()
    return result, summaries.score(result) if dut else summaries.simulation(result)


def adapt(
    asked: Request,
    on: Annotated[
        str, typer.Option("--on", metavar="CORE", help="model, or rtl for the Verilog under Verilator.")
    ] = "model",
    capture: Annotated[
        Path | None,
        typer.Option("--capture", metavar="FILE", help="Train on this recording of training.npy."),
    ] = None,
    out: Out = OUT,
) -> Reply:
    """Start up as a modem does, find the TEQ on an unknown line, and carry real bits."""
    if capture:
        found = fxmodel.adapt_on_recording(
            capture, asked.scenario, out, on=on, progress=asked.progress
        ).to_dict()
        places = f"Golden set: {out / 'golden'}\nReport: {out / 'adapt.html'}"
        return found | {"golden": str(out / "golden")}, f"{summaries.recorded_line(found)}\n\n{places}"
    result = fxmodel.adapt(asked.scenario, out, on=on, progress=asked.progress).to_dict()
    return result, f"{summaries.adaptation(result)}\n\nReport: {out / 'adapt.html'}"


def study(
    asked: Request,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            "--vary",
            metavar="SECTION.KEY=VALUES",
            help="Study a grid over this key instead: a,b,c or first:last:step or a TOML list. Repeatable.",
        ),
    ] = None,
    jobs: Annotated[
        int | None,
        typer.Option("--jobs", metavar="N", help="Processes for a grid. The default is all cores."),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run a grid on this Dask cluster.")
    ] = None,
    out: Out = OUT,
) -> Reply:
    """Sweep each node's width against bit-rate loss, or any keys over a grid."""
    chosen = asked.scenario
    if vary or chosen.study.grid or scheduler:
        axes = parse_axes(vary or [])
        result = fxmodel.run_grid(
            chosen, out, vary=axes, jobs=jobs, scheduler=scheduler, progress=asked.progress
        ).to_dict()
        summary = summaries.grid(result)
    else:
        result = fxmodel.run_study(chosen, out, progress=asked.progress).to_dict()
        summary = f"{summaries.study(result)}\n\nWrote study.csv, study.json and report.html in {out}"
    return result, summary


def optimize(
    asked: Request,
    max_loss: Annotated[
        float | None, typer.Option("--max-loss", metavar="PERCENT", help="The budget. The default is 1.")
    ] = None,
    loops: Annotated[
        list[str] | None,
        typer.Option("--loop", metavar="NAME", help="Meet it on the worst of these: csa1 to csa8, or all."),
    ] = None,
    adc_bits: Annotated[
        int | None, typer.Option("--adc-bits", metavar="BITS", help="Fix the ADC's width; else it is priced.")
    ] = None,
    clock: Annotated[
        float | None,
        typer.Option("--clock", metavar="MHZ", help="Choose the architecture too, for this clock."),
    ] = None,
    device: Annotated[
        str | None, typer.Option("--device", metavar="NAME", help="Fit this FPGA: up5k, ecp5 or xc7.")
    ] = None,
    out: Out = OUT,
) -> Reply:
    """Find the cheapest widths within a bit-rate budget, and write their scenario.toml."""
    chosen = asked.scenario
    keys: dict[str, Any] = {"optimize.loops": "all" if "all" in loops else loops} if loops else {}
    if adc_bits is not None:
        keys |= {"bits.adc": adc_bits, "optimize.fixed": sorted({"adc", *chosen.optimize.fixed})}
    if clock is not None:
        keys["optimize.clock_mhz"] = clock
    if device is not None:
        keys |= {"optimize.family": device, "optimize.fit": True}
    chosen = fxmodel.load_scenario(chosen, keys)
    result = fxmodel.optimize(chosen, out, max_loss=max_loss, progress=asked.progress).to_dict()
    wrote = f"Scenario: {out / 'scenario.toml'}\nReport: {out / 'optimize.html'}"
    return result, f"{summaries.optimum(result)}\n\n{wrote}"
