"""The commands that design a TEQ, and need no bit-true receiver."""

from pathlib import Path
from typing import Annotated

import typer

import fxmodel
from fxmodel.cli import summaries
from fxmodel.cli.command import Reply, Request
from fxmodel.cli.options import OUT, MaybeOut, Out


def init(
    asked: Request,
    more: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[SOURCE]...", help="HDL files, in place of a scenario.", show_default=False),
    ] = None,
    top: Annotated[str | None, typer.Option("--top", metavar="NAME", help="Their top module.")] = None,
    out: Out = Path(),
) -> Reply:
    """Write a commented scenario.toml to start from, or draft a dut.toml from HDL sources."""
    if more or top or Path(asked.source or "").suffix.lower() in (".v", ".sv", ".vhd", ".vhdl"):
        if not asked.source or asked.overrides:
            raise fxmodel.InputError("to draft a port map, name the design's sources, and no --set")
        where = out if out.suffix == ".toml" else out / "dut.toml"
        drafted = fxmodel.draft_port_map([asked.source, *(more or [])], top, where)
        return drafted.to_dict(), "\n".join([f"Wrote {where}", *(f"Check {line}" for line in drafted.unsure)])
    path, scenario = out if out.suffix == ".toml" else out / "scenario.toml", asked.source
    if scenario and scenario.endswith(".toml") and not Path(scenario).exists() and out == Path():
        path, scenario = Path(scenario), None
    chosen = fxmodel.load_scenario(scenario, asked.overrides)
    # The default stays uncapped only so that older files keep their meaning.
    advised = {} if "measure" in chosen.link.model_fields_set else {"link.measure": "capped"}
    fxmodel.write_scenario(fxmodel.load_scenario(chosen, advised), path)
    return {"file": str(path)}, f"Wrote {path}"


def design(
    asked: Request,
    by_delay: Annotated[bool, typer.Option("--by-delay", help="Also give the rate at each delay.")] = False,
    out: MaybeOut = None,
) -> Reply:
    """Design the TEQ, in floating point or by an integer solver."""
    found = fxmodel.design_teq(asked.scenario, out, by_delay=by_delay, progress=asked.progress)
    return found.to_dict(), summaries.design(found.to_dict())


def compare(asked: Request, out: Out = OUT) -> Reply:
    """Compare every design method on the scenario."""
    result = fxmodel.compare(asked.scenario, out, progress=asked.progress).to_dict()
    return result, f"{summaries.comparison(result)}\n\nReport: {out / 'compare.html'}"


def reproduce(
    asked: Request,
    names: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[NAME]...",
            help="martin, van-acker, tkacenko, sharma, or one such as martin-table4. The default is all.",
            show_default=False,
        ),
    ] = None,
    snr: Annotated[
        str, typer.Option("--snr", metavar="FORMULA", help="exact, or window: the papers' approximation.")
    ] = "exact",
    out: Out = OUT,
) -> Reply:
    """Repeat the papers' experiments, and test their claims."""
    result = fxmodel.reproduce(names or [], out, snr=snr, progress=asked.progress).to_dict()
    return result, f"{summaries.reproduction(result)}\n\nReport: {out / 'papers.html'}"
