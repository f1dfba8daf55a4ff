"""The program, and its commands in the order of its help."""

import atexit
import gc
import os
import signal
import sys
from typing import Annotated

import typer

from fxmodel.cli.command import as_command
from fxmodel.cli.design_commands import compare, design, init, reproduce
from fxmodel.cli.model_commands import adapt, optimize, run, simulate, study
from fxmodel.cli.options import ScenarioName, SetOrScenario
from fxmodel.cli.rtl_commands import export, golden, synth, verify

app = typer.Typer(
    help="A bit-accurate DMT receiver: TEQ design, golden vectors, RTL regression and word-length study.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib import metadata

        print(f"fxmodel {metadata.version('fxmodel')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


# What a command takes first, where that is not a scenario.
_SOURCES = {"verify": SetOrScenario, "export": SetOrScenario, "reproduce": None}

for body in (
    run,
    init,
    golden,
    verify,
    study,
    optimize,
    design,
    simulate,
    adapt,
    synth,
    export,
    compare,
    reproduce,
):
    app.command()(as_command(body, _SOURCES.get(body.__name__, ScenarioName)))


def _spare_the_last_collections() -> None:
    """They would take half a second. pyslang, though, complains of objects that are never freed."""
    if "pyslang" not in sys.modules:
        gc.freeze()


def main() -> None:
    # The matrices are small, so more threads only spin and take the simulator's core.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make a million objects that never die, and the default would search them again and again.
    gc.set_threshold(400_000)
    atexit.register(_spare_the_last_collections)
    # As an exception, so that scratch folders and simulators are cleared away.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    app(prog_name="fxmodel")
