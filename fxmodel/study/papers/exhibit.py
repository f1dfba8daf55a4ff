"""A paper's table or figure, as data."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from fxmodel.design.designer import Design, design_for_line
from fxmodel.design.judge import Formula
from fxmodel.line.binder import Binder
from fxmodel.line.build import build_binder
from fxmodel.line.model import Line
from fxmodel.scenario.load import load_scenario
from fxmodel.scenario.receiver_sections import Teq

Cell = str | int | float


@dataclass(frozen=True)
class Claim:
    """What the paper says, and whether our figures bear it out."""

    says: str
    found: str
    holds: bool


@dataclass(frozen=True)
class Figure:
    caption: str
    x_label: str
    y_label: str
    curves: Mapping[str, tuple[Sequence[float], Sequence[float]]]
    log_y: bool = False


@dataclass(frozen=True)
class Exhibit:
    title: str
    setup: str
    table: Sequence[Sequence[Cell]] = ()
    """The first row is the heading."""
    figures: Sequence[Figure] = ()
    claims: Sequence[Claim] = ()


def binder_of(name: str, keys: Mapping[str, Any]) -> Binder:
    return build_binder(load_scenario(name, keys).line)


def line_of(name: str, keys: Mapping[str, Any]) -> Line:
    return binder_of(name, keys).apart[0]


def csa_lines(keys: Mapping[str, Any]) -> list[Line]:
    return [line_of(f"csa{loop}", keys) for loop in range(1, 9)]


def general_design(line: Line, formula: Formula, **keys: Any) -> Design:
    """The papers' TEQs are not held symmetric."""
    return design_for_line(line, Teq(symmetric=False, **keys), formula=formula)


def curve(x: Iterable[float], y: Iterable[float]) -> tuple[list[float], list[float]]:
    return [float(value) for value in x], [float(value) for value in y]
