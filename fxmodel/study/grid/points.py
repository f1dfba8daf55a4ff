"""The points of a grid, made one at a time."""

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

import fxmodel
from fxmodel.cache import fingerprint
from fxmodel.files.text import digest, split_variable
from fxmodel.scenario.load import load_scenario
from fxmodel.scenario.schema import Scenario

DESIGN_SECTIONS = ("link", "channel", "noise", "teq")
QUANTIZER_KEYS = {"quantizer", "max_terms"}
Values = dict[str, Any]
"""A value for each of the grid's keys."""


def changes_design(key: str) -> bool:
    section, _, name = key.partition(".")
    return key == "bits.design" or (section in DESIGN_SECTIONS and name not in QUANTIZER_KEYS)


@cache
def code_version() -> str:
    """Changes with any edit of the package, since a version number need not."""
    sources = sorted(Path(fxmodel.__file__).parent.rglob("*.py"))
    return fingerprint(path.read_bytes().replace(b"\r", b"") for path in sources)


@dataclass(frozen=True)
class Grid:
    base: Scenario
    axes: Mapping[str, Sequence[Any]]

    @classmethod
    def of(cls, scenario: Scenario) -> "Grid":
        return cls(load_scenario(scenario, {"study": {}}), scenario.study.grid)

    def __len__(self) -> int:
        return math.prod(map(len, self.axes.values()))

    def points(self, by_design: bool = False) -> Iterator[Values]:
        """The last key changes fastest. With `by_design`, points that share a design come together."""
        keys = sorted(self.axes, key=lambda key: by_design and not changes_design(key))
        for values in product(*(self.axes[key] for key in keys)):
            named = dict(zip(keys, values, strict=True))
            yield {key: named[key] for key in self.axes}


def file_digests(scenario: Scenario) -> tuple[bytes, ...]:
    return tuple(
        digest(split_variable(path)[0]) for path in (scenario.channel.file, scenario.noise.file) if path
    )


def identity(scenario: Scenario) -> str:
    """Of everything that a point's result depends on."""
    settings = json.dumps(scenario.model_dump(mode="json"), sort_keys=True)
    return fingerprint([code_version().encode(), settings.encode(), *file_digests(scenario)])
