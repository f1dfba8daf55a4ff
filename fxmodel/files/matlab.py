"""Which variables of a .mat file are meant: the values, their axis and their sample rate."""

import math
from collections.abc import Mapping
from pathlib import Path

from fxmodel.errors import InputError, warn
from fxmodel.files.headings import Role, role_of

Shapes = Mapping[str, tuple[int, ...]]
_RATE_NAMES = ("fs", "f_s", "sample_rate", "samplerate")


def rate_variable(shapes: Shapes) -> str | None:
    return next(
        (name for name, shape in shapes.items() if name.lower() in _RATE_NAMES and shape == (1, 1)), None
    )


def _axes(shapes: Shapes, values: str) -> dict[str, Role | None]:
    """The vectors as long as this one that are named for time or frequency."""
    vector = [1, math.prod(shapes[values])]
    alike = [name for name, shape in shapes.items() if sorted(shape) == vector != [1, 1]]
    roles = {name: role_of(name) for name in alike if values in alike and name != values}
    return {name: role for name, role in roles.items() if role in ("time", "frequency")}


def values_variable(path: Path, shapes: Shapes, named: str | None, has_axis: bool) -> str:
    names = [name for name, shape in shapes.items() if math.prod(shape) > 1] or list(shapes)
    if named:
        names = [name for name in shapes if name == named]
    elif has_axis and len(names) == 2:
        names = [name for name in names if _axes(shapes, name)] or names
    if len(names) != 1:
        cure = (
            "name one, as in FILE.mat:NAME" if shapes else "save the array by itself, not in a struct or cell"
        )
        raise InputError(f"{path}: its numeric variables are {', '.join(shapes) or 'none'}; {cure}")
    return names[0]


def axis_variable(path: Path, shapes: Shapes, values: str, role: Role) -> str | None:
    axes = _axes(shapes, values)
    fitting = [name for name in axes if axes[name] == role]
    if len(fitting) > 1:
        raise InputError(
            f"{path}: each of {', '.join(fitting)} could be the {role} of {values}; save only one"
        )
    if axes and not fitting:
        warn(f"{path}: {values} is read as values in {role}, so {', '.join(axes)} is not used")
    return fitting[0] if fitting else None
