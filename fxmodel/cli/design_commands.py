"""The commands that work in floating point."""

from pathlib import Path
from typing import Annotated

import typer

import fxmodel
from fxmodel.cli import summaries
from fxmodel.cli.console import finish, working
from fxmodel.cli.options import (
    OUT,
    AsJson,
    Assignments,
    MaybeOut,
    Out,
    ScenarioName,
    chosen_scenario,
)


def init(
    scenario: ScenarioName = None, assignments: Assignments = None, out: Out = Path(), as_json: AsJson = False
) -> None:
    """Write a commented scenario.toml to start from."""
    path = out if out.suffix == ".toml" else out / "scenario.toml"
    if scenario and scenario.endswith(".toml") and not Path(scenario).exists() and out == Path():
        path, scenario = Path(scenario), None
    with working(as_json):
        chosen = chosen_scenario(scenario, assignments)
        # The default stays uncapped only so that older files keep their meaning.
        advised = {} if "measure" in chosen.link.model_fields_set else {"link.measure": "capped"}
        fxmodel.write_scenario(fxmodel.load_scenario(chosen, advised), path)
    finish(as_json, {"file": str(path)}, f"Wrote {path}")


def design(
    scenario: ScenarioName = None,
    assignments: Assignments = None,
    by_delay: Annotated[bool, typer.Option("--by-delay", help="Also give the rate at each delay.")] = False,
    out: MaybeOut = None,
    as_json: AsJson = False,
) -> None:
    """Design the floating-point TEQ."""
    with working(as_json) as progress:
        found = fxmodel.design_teq(
            chosen_scenario(scenario, assignments), out, by_delay=by_delay, progress=progress
        )
    finish(as_json, found.to_dict(), summaries.design(found.to_dict()))


def compare(
    scenario: ScenarioName = None, assignments: Assignments = None, out: Out = OUT, as_json: AsJson = False
) -> None:
    """Compare every design method on the scenario."""
    with working(as_json) as progress:
        result = fxmodel.compare(chosen_scenario(scenario, assignments), out, progress=progress).to_dict()
    finish(as_json, result, f"{summaries.comparison(result)}\n\nReport: {out / 'compare.html'}")


def reproduce(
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
    as_json: AsJson = False,
) -> None:
    """Repeat the papers' experiments, and test their claims."""
    with working(as_json) as progress:
        result = fxmodel.reproduce(names or [], out, snr=snr, progress=progress).to_dict()
    finish(as_json, result, f"{summaries.reproduction(result)}\n\nReport: {out / 'papers.html'}")
