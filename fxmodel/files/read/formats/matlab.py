"""Which variables of a MATLAB file, or of one like it, are meant: the values, their axis and their rate."""

import re
from pathlib import Path

from fxmodel.errors import InputError, warn
from fxmodel.files.read.text_tables.headings import Role, role_of
from fxmodel.files.read.text_tables.preamble import names_rate
from fxmodel.files.read.variables import Variables

# As `export` and pyfda name them.
TEQ_NAME = re.compile(r"(?i)(\w+_)?teq|ba")


def _axes(variables: Variables, values: str) -> dict[str, Role | None]:
    """The vectors as long as this one that are named for time, frequency or tone."""
    alike = [
        name for name, each in variables.items() if each.is_vector and each.size == variables[values].size
    ]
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
