"""Arguments that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from fxmodel.scenario.builtin import BUILT_IN

OUT = Path("out")
SetOrScenario = Annotated[
    str | None,
    typer.Argument(
        metavar="[DIR]",
        help="A golden set or one case. A scenario, or nothing, gives fresh vectors.",
        show_default=False,
    ),
]
ScenarioName = Annotated[
    str | None,
    typer.Argument(
        metavar="SCENARIO",
        help=f"A TOML file, or a built-in: {', '.join(BUILT_IN)}. The default is adsl-down.",
        show_default=False,
    ),
]
Assignments = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="SECTION.KEY=VALUE", help="Change one key of the scenario. Repeatable."),
]
Out = Annotated[Path, typer.Option("--out", metavar="DIR", help="The folder to write to.")]
MaybeOut = Annotated[Path | None, typer.Option("--out", metavar="DIR", help="Also write the result here.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object in place of the summary.")]
Sim = Annotated[
    str, typer.Option("--sim", metavar="NAME", help="verilator, icarus, ghdl, or auto: the first that suits.")
]
