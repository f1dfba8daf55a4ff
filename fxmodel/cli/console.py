"""Progress and errors go to standard error; results go to standard output."""

import json
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from functools import partial
from typing import Any

import typer

from fxmodel.errors import BudgetError, DesignError, FxmodelError, InputWarning, StartupError
from fxmodel.progress import Progress, silent

FAILED = 1
BAD_INPUT = 2
_warnings: list[str] = []


def _gather(show: Callable[..., None], message: Warning | str, category: type[Warning], *place: Any) -> None:
    if issubclass(category, InputWarning):
        _warnings.append(str(message))
    else:
        show(message, category, *place)


@contextmanager
def _bars() -> Iterator[Progress]:
    # Not at the top, where `--help` and every script would wait for them.
    from rich import progress as bars
    from rich.console import Console

    console = Console(stderr=True)
    columns = bars.TextColumn("{task.description}"), bars.BarColumn(), bars.TaskProgressColumn()
    display = bars.Progress(*columns, bars.TimeElapsedColumn(), console=console, transient=True)
    tasks: dict[str, bars.TaskID] = {}

    def report(label: str, done: int, total: int) -> None:
        if label not in tasks:
            tasks[label] = display.add_task(label)
        display.update(tasks[label], completed=done, total=total)

    with display:
        yield report


@contextmanager
def working(as_json: bool) -> Iterator[Progress]:
    """Shows progress bars on a terminal, and turns the user's errors into one line and an exit status."""
    _warnings.clear()
    try:
        with warnings.catch_warnings(), _bars() if sys.stderr.isatty() else nullcontext(silent) as report:
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = partial(_gather, warnings.showwarning)
            yield report
    except FxmodelError as error:
        warned = list(dict.fromkeys(_warnings))
        for line in (*(f"warning: {warning}" for warning in warned), f"error: {error}"):
            print(line, file=sys.stderr)
        missed = (
            {"passed": False, **vars(error)}
            if isinstance(error, StartupError | BudgetError | DesignError)
            else {}
        )
        if as_json:
            print(json.dumps({"error": str(error), **missed, "warnings": warned}))
        raise typer.Exit(FAILED if missed else BAD_INPUT) from None


def finish(as_json: bool, result: Mapping[str, Any], summary: str) -> None:
    if warned := list(dict.fromkeys([*_warnings, *result.get("warnings", ())])):
        result = {**result, "warnings": warned}
    print(json.dumps(result, allow_nan=False) if as_json else summary)
    for warning in warned:
        print(f"warning: {warning}", file=sys.stderr)
    if result.get("passed") is False:
        raise typer.Exit(FAILED)
