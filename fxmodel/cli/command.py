"""What every command shares: its first argument, --set, --json, and how it reports."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import wraps
from typing import TYPE_CHECKING, Any

import fxmodel
from fxmodel.cli.assignments import parse_overrides
from fxmodel.cli.console import finish, working
from fxmodel.cli.options import AsJson, Assignments, ScenarioName
from fxmodel.progress import Progress

if TYPE_CHECKING:
    from fxmodel.scenario.schema import Scenario

Reply = tuple[Mapping[str, Any], str]
"""What --json prints, and the summary that is printed without it."""


@dataclass(frozen=True)
class Request:
    source: str | None
    overrides: dict[str, Any]
    progress: Progress

    @property
    def scenario(self) -> "Scenario":
        return fxmodel.load_scenario(self.source, self.overrides)


def _parameter(name: str, annotation: Any, default: Any = None) -> inspect.Parameter:
    kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
    return inspect.Parameter(name, kind, annotation=annotation, default=default)


def as_command(body: Callable[..., Reply], source: Any = ScenarioName) -> Callable[..., None]:
    """`body` takes a `Request` and its own options. `source` annotates the first argument, if any."""

    @wraps(body)
    def command(
        as_json: bool, source: str | None = None, assignments: Assignments = None, **own: Any
    ) -> None:
        with working(as_json) as progress:
            reply = body(Request(source, parse_overrides(assignments or []), progress), **own)
        finish(as_json, *reply)

    # Typer reads the options from the signature.
    shared = [_parameter("source", source), _parameter("assignments", Assignments)] if source else []
    _, *own = inspect.signature(body).parameters.values()
    vars(command)["__signature__"] = inspect.Signature([*shared, *own, _parameter("as_json", AsJson, False)])
    return command
