"""Arguments that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

ScenarioName = Annotated[
    str | None,
    typer.Argument(
        metavar="SCENARIO",
        help="A TOML file, or a built-in: adsl-down, adsl-up, adsl-up-4km, adsl2plus-down, gfast-106b, "
        "csa1 to csa8. The default is ADSL downstream on CSA loop 4.",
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
    str, typer.Option("--sim", metavar="NAME", help="verilator, icarus, or auto: Verilator if installed.")
]
