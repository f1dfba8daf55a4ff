"""The ports and parameters that a top module declares, read with no simulator."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from fxmodel.errors import InputError
from fxmodel.files.text import read_text
from fxmodel.rtl import Parameters

_DIRECTIONS = {"in": "input", "out": "output", "buffer": "output"}


class Signal(NamedTuple):
    name: str
    """One of an interface port is written as port.signal."""
    direction: str | None
    """None in an interface that has no modport."""
    bits: int | None
    """None for a word whose width is not worked out."""


class Interface(NamedTuple):
    kind: str
    inputs: list[str]
    """The ports of the interface itself, such as its clock."""


@dataclass
class Header:
    top: str
    signals: list[Signal] = field(default_factory=list)
    parameters: dict[str, str] = field(default_factory=dict)
    """Each one's default."""
    interfaces: dict[str, Interface] = field(default_factory=dict)


def instance(kind: str, parameters: Parameters, name: str, connections: Mapping[str, str]) -> str:
    values, wires = (
        ", ".join(f".{key}({value})" for key, value in d.items()) for d in (parameters, connections)
    )
    return f"  {kind} {f'#({values}) ' if values else ''}{name} ({wires});\n"


def _choose(top: str | None, found: Sequence[str], what: str) -> str:
    if top in found or (top is None and len(found) == 1):
        return top or found[0]
    problem = f"the sources have no {what} {top}" if top else f"name the top {what} with --top"
    raise InputError(f"{problem}; they have {', '.join(found) or 'none'}")


def _elaborated(sources: Sequence[Path], top: str | None, more: str = "") -> Any:
    import pyslang
    from pyslang import ast, syntax

    options, texts = ast.CompilationOptions(), pyslang.SourceManager()
    options.topModules = {top} if top else set()
    options.flags = ast.CompilationFlags.AllowTopLevelIfacePorts | ast.CompilationFlags.IgnoreUnknownModules
    compilation = ast.Compilation(pyslang.Bag([options]))
    # As one file, so that a macro reaches the files after its own, as it does in the simulators.
    whole = "".join(f'`include "{source}"\n' for source in sources) + more
    compilation.addSyntaxTree(syntax.SyntaxTree.fromText(whole, texts))
    for problem in compilation.getParseDiagnostics():
        if problem.isError() and not compilation.getRoot().topInstances:
            place = (
                f"{Path(texts.getFileName(problem.location)).name}:{texts.getLineNumber(problem.location)}"
            )
            raise InputError(f"{place}: {pyslang.DiagnosticEngine(texts).formatMessage(problem)}")
    return compilation


def _direction(port: Any) -> str:
    return _DIRECTIONS.get(port.direction.name.lower(), "inout")


def _header(top: str, body: Any) -> Header:
    header = Header(
        top, parameters={p.name: str(getattr(p, "value", "")) for p in body.parameters if not p.isLocalParam}
    )
    for port in body.portList:
        if port.kind.name != "InterfacePort":
            header.signals.append(Signal(port.name, _direction(port), port.type.bitWidth or None))
            continue
        bus, modport = port.connection
        if port.interfaceDef is None or bus is None or bus.kind.name != "Instance":
            raise InputError(f"the port {port.name} must name one interface that is among the sources")
        own = [inner.name for inner in bus.body.portList if _direction(inner) == "input"]
        listed = {
            inner.name: _direction(inner) for inner in modport or () if inner.kind.name == "ModportPort"
        }
        ways = listed | dict.fromkeys(own, "input")
        header.interfaces[port.name] = Interface(port.interfaceDef.name, own)
        header.signals += [
            Signal(f"{port.name}.{inner.name}", ways.get(inner.name), inner.type.bitWidth or None)
            for inner in bus.body
            if inner.kind.name in ("Net", "Variable") and (inner.name in ways or modport is None)
        ]
    return header


def verilog_header(
    sources: Sequence[Path], top: str | None, parameters: Parameters, interfaces: Mapping[str, Parameters]
) -> Header:
    """The widths are those at the given parameters of the module and of its interfaces."""
    compilation = _elaborated(sources, top)
    if not (roots := {root.name: root for root in compilation.getRoot().topInstances}):
        _choose(top, [found.name for found in compilation.getDefinitions()], "module")
    top = _choose(top, list(roots), "module")
    header = _header(top, roots[top].body)
    if unknown := [name for name in interfaces if name not in header.interfaces]:
        raise InputError(f"interfaces: {top} has no interface port {unknown[0]}")
    if not (parameters or interfaces):
        return header
    buses = [
        instance(bus.kind, interfaces.get(name, {}), name, {}) for name, bus in header.interfaces.items()
    ]
    design = instance(top, parameters, "fxmodel_design", {name: name for name in header.interfaces})
    compilation = _elaborated(
        sources, "fxmodel_top", f"module fxmodel_top;\n{''.join(buses)}{design}endmodule\n"
    )
    return _header(top, compilation.getRoot().topInstances[0].body.find("fxmodel_design").body)


def _declarations(entity: str, clause: str) -> Iterator[tuple[str, str]]:
    """Each name of a generic or port clause, with what follows its colon."""
    start = re.search(rf"\b{clause}\s*\(", entity, re.IGNORECASE)
    text, depth = "", 1
    for character in entity[start.end() :] if start else "":
        depth += {"(": 1, ")": -1}.get(character, 0)
        if not depth:
            break
        text += character
    for declaration in filter(str.strip, text.split(";")):
        names, _, rest = declaration.partition(":")
        yield from ((name.split()[-1], " ".join(rest.split())) for name in names.split(",") if name.strip())


def vhdl_header(sources: Sequence[Path], top: str | None) -> Header:
    text = re.sub(r"--[^\n]*|/\*.*?\*/", "", "\n".join(map(read_text, sources)), flags=re.DOTALL)
    found = re.findall(r"\bentity\s+(\w+)\s+is\b(.*?)\bend\b", text, re.IGNORECASE | re.DOTALL)
    entities = {name.lower(): body for name, body in found}
    unused = [
        name for name in entities if not re.search(rf"(?i):\s*(entity\s+\w+\.|component\s+)?{name}\b", text)
    ]
    name = _choose(top and top.lower(), list(entities) if top else unused, "entity")
    generics = _declarations(entities[name], "generic")
    header = Header(name, parameters={generic: rest.partition(":=")[2].strip() for generic, rest in generics})
    for port, rest in _declarations(entities[name], "port"):
        mode, single = rest.split()[0].lower(), re.search(r"(?i)\b(std_u?logic|bit|boolean)\b", rest)
        direction = "inout" if mode == "inout" else _DIRECTIONS.get(mode, "input")
        header.signals.append(Signal(port, direction, 1 if single else None))
    return header
