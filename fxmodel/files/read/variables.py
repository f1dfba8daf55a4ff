"""A file's named variables, and what its scalars state about the values."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from fxmodel.errors import InputError, warn
from fxmodel.files.read.text_tables.preamble import names_rate, rate_named, same_rate


@dataclass(frozen=True)
class Variable:
    shape: tuple[int, ...]
    blocks: Callable[[], Iterator[NDArray[Any]]]
    """Consecutive rows."""
    streamed: bool = False

    @classmethod
    def whole(cls, shape: tuple[int, ...], load: Callable[[], Any]) -> Self:
        return cls(shape, lambda: iter([np.atleast_1d(load())]))

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def is_vector(self) -> bool:
        return max(self.shape, default=1) == self.size > 1

    def scalar(self) -> float:
        (block,) = self.blocks()
        return float(block.real.item())


Variables = Mapping[str, Variable]


def stated_rate(path: Path, variables: Variables) -> float | None:
    scalars = {name: each.scalar() for name, each in variables.items() if each.size == 1 and names_rate(name)}
    rates = {name: rate for name, value in scalars.items() if (rate := rate_named(name, value))}
    first = next(iter(rates.values()), None)
    if first and len(rates) > 1 and not all(same_rate(rate, first) for rate in rates.values()):
        raise InputError(f"{path}: {' and '.join(rates)} give different sample rates")
    return first


def stated_bits(path: Path, variables: Variables, values: str) -> int | None:
    for name, variable in variables.items():
        if name.lower() == f"{values.lower()}_bits" and variable.size == 1:
            if not (bits := variable.scalar()).is_integer():
                raise InputError(f"{path}: {name} is {bits:g}, which is no width")
            return int(bits)
    return None


def warn_of_unused(path: Path, variables: Variables, values: str) -> None:
    """A scalar such as gain or scale may be meant to apply. A count that fits says nothing new."""
    unused = [
        name
        for name, each in variables.items()
        if each.size == 1
        and name.lower() not in (values.lower(), f"{values.lower()}_bits")
        and not (rate_named(name, each.scalar()) or each.scalar() in (1, variables[values].size))
    ]
    if unused:
        warn(f"{path}: only {values} is read, not {', '.join(unused[:8])}; to confirm, add :{values}")
