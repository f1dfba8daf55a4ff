"""The Verilog, in a folder for each block, and what its own text says of each module."""

import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

FOLDER = Path(__file__).parent
MODULES = {path.stem: path for path in sorted(FOLDER.glob("*/*.v"))}
"""Each file holds one module, of the same name."""

Parameters = dict[str, int | str]
"""Values for a module's parameters. One that is wider than 32 bits is a Verilog literal."""

_INSTANCE = re.compile(r"^ +(\w+) (?:#\(|u_\w+ \()", re.MULTILINE)
_PARAMETER = re.compile(r"^ +parameter .*?(\w+) += (.*?),? +// (.*)", re.MULTILINE)
_PORT = re.compile(r"^ +(input|output) +\w+ +(?:\[ *(.*?) *: *0\])? *(\w+),? +// (.*)", re.MULTILINE)


class Parameter(NamedTuple):
    default: str
    about: str


class Port(NamedTuple):
    direction: str
    bits: str
    """A number, or an expression in the parameters."""
    about: str


def _text(module: str) -> str:
    return MODULES[module].read_text(encoding="utf-8")


@cache
def sources_of(module: str) -> tuple[Path, ...]:
    """The files of every module inside this one, and then its own."""
    inner = [name for name in _INSTANCE.findall(_text(module)) if name in MODULES]
    return (*dict.fromkeys(path for name in inner for path in sources_of(name)), MODULES[module])


def parameters_of(module: str) -> dict[str, Parameter]:
    macros = dict(re.findall(r"^`define (\w+) (.*)", _text(module), re.MULTILINE))
    return {
        name: Parameter(macros.get(default.removeprefix("`"), default), about)
        for name, default, about in _PARAMETER.findall(_text(module))
    }


def ports_of(module: str) -> dict[str, Port]:
    def bits(highest: str) -> str:
        stem, offset = re.findall(r"^(.*?)([+-]?\d*)$", highest)[0]
        return str(stem) + f"{int(offset or 0) + 1:{'+' * bool(stem)}}".removeprefix("+0")

    return {name: Port(way, bits(top), about) for way, top, name, about in _PORT.findall(_text(module))}


def defaults_header(module: str, parameters: Parameters) -> str:
    """Macros that, read before a top level's source, become the defaults of its parameters."""
    values = {name: parameter.default for name, parameter in parameters_of(module).items()} | parameters
    macros = [f"`define {module.upper()}_{name} {value}\n" for name, value in values.items()]
    return "".join([f"`define {module.upper()}_DEFAULTS\n", *macros, "\n"])
