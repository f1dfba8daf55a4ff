"""A file's named variables: which hold the values and their axis, and what the scalars state about them."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from fxmodel.errors import InputError, warn
from fxmodel.files.read.text_tables.headings import Role, role_of
from fxmodel.files.read.text_tables.preamble import names_rate, rate_named, same_rate

# As `export` and pyfda name them.
TEQ_NAME = re.compile(r"(?i)(\w+_)?teq|ba")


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


def _axes(variables: Variables, values: str) -> dict[str, Role | None]:
    """The vectors as long as this one that are named for time, frequency or tone."""
    size = variables[values].size
    alike = [name for name, each in variables.items() if each.is_vector and each.size == size]
    roles = {name: role_of(name) for name in alike if values in alike and name != values}
    return {name: role for name, role in roles.items() if role in ("time", "frequency", "tone")}


def values_variable(path: Path, variables: Variables, named: str | None, has_axis: bool) -> str:
    """Coefficients are the values that have no axis."""
    names = [name for name, each in variables.items() if each.size > 1]
    names = names or [name for name in variables if not names_rate(name)]
    if named:
        names = [name for name in variables if name == named]
    elif not has_axis:
        names = list(filter(TEQ_NAME.fullmatch, variables)) or names
    elif len(names) == 2:
        names = [name for name in names if _axes(variables, name)] or names
    if len(names) != 1:
        cure = (
            f"name one, as in {path.name}:NAME" if variables else "save the array alone, in no struct or cell"
        )
        raise InputError(f"{path}: its numeric variables are {', '.join(variables) or 'none'}; {cure}")
    return names[0]


def axis_variable(path: Path, variables: Variables, values: str, role: Role) -> str | None:
    axes = _axes(variables, values)
    fitting = [name for name in axes if axes[name] == role]
    fitting = fitting or [name for name in axes if (axes[name], role) == ("tone", "frequency")]
    if len(fitting) > 1:
        raise InputError(
            f"{path}: each of {', '.join(fitting)} could be the {role} of {values}; save only one"
        )
    if axes and not fitting:
        warn(f"{path}: {values} is read as values in {role}, so {', '.join(axes)} is not used")
    return fitting[0] if fitting else None
