"""A top module with plain ports around one with SystemVerilog interface ports, which no bench can drive."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from fxmodel.errors import InputError
from fxmodel.rtl import Parameters
from hdl_tb.dut.headers import Header, instance, verilog_header
from hdl_tb.dut.port_map import OUTPUT_ROLES, PortMap, language_of
from hdl_tb.dut.roles import kind_of
from hdl_tb.dut.sources import stored

_TOP = "fxmodel_top"


def _flat_names(header: Header) -> dict[str, str]:
    taken, flat = {signal.name for signal in header.signals} | set(header.interfaces), {}
    for signal in header.signals:
        name = signal.name.replace(".", "_")
        while "." in signal.name and name in taken:
            name += "x"
        taken.add(name)
        flat[signal.name] = name
    return flat


def _wrapper(
    header: Header,
    dut: PortMap,
    flat: Mapping[str, str],
    parameters: Parameters,
    buses: Mapping[str, Parameters],
) -> str:
    roles = dict.fromkeys(dut.constants, "constant") | {
        name: role for role, name in dut.ports.by_role.items()
    }
    reset = flat[dut.ports.reset] if dut.ports.reset else f"!{flat[dut.ports.reset_n or '']}"
    shared = {"clock": flat[dut.ports.clock], "reset": reset, "reset_n": f"!({reset})"}
    ports, assignments, plain = [], [], {}
    connections: dict[str, dict[str, str]] = {name: {} for name in header.interfaces}
    for name, direction, bits in header.signals:
        bus, _, inner = name.rpartition(".")
        if direction is None and name in roles:
            direction = "output" if roles[name] in OUTPUT_ROLES else "input"
        # An interface's own clock and reset are those of the design.
        driver = (
            shared.get(kind_of(inner) or "") if bus and name not in roles and direction != "output" else None
        )
        if not driver and direction:
            ports.append(f"  {direction} wire [{(bits or 1) - 1}:0] {flat[name]}")
        if not bus:
            plain[name] = name
        elif inner in header.interfaces[bus].inputs:
            connections[bus][inner] = driver or flat[name]
        elif driver or direction == "input":
            assignments.append(f"  assign {name} = {driver or flat[name]};\n")
        elif direction:
            assignments.append(f"  assign {flat[name]} = {name};\n")
    made = [
        instance(bus.kind, buses.get(name, {}), name, connections[name])
        for name, bus in header.interfaces.items()
    ]
    design = instance(
        header.top, parameters, "fxmodel_design", plain | {name: name for name in header.interfaces}
    )
    return "".join(
        [f"module {_TOP} (\n", ",\n".join(ports), "\n);\n", *made, *assignments, design, "endmodule\n"]
    )


def wrapped(
    path: Path, dut: PortMap, sources: Sequence[Path], parameters: Parameters, buses: Mapping[str, Parameters]
) -> tuple[PortMap, Path]:
    """The port map of the new top module, and its source."""
    try:
        if language_of(sources) == "vhdl":
            raise InputError(
                "a name with a dot is for a SystemVerilog interface; a VHDL record needs a wrapper"
            )
        header = verilog_header(sources, dut.top, parameters, buses)
        flat = _flat_names(header)
        for role, name in [*dut.ports.by_role.items(), *(("constants", name) for name in dut.constants)]:
            if name not in flat:
                raise InputError(f"{role}: the design has no port {name}; it has {', '.join(flat)}")
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    wrapper = stored(f"{_TOP}.sv", _wrapper(header, dut, flat, parameters, buses).encode())
    return dut.renamed(flat).model_copy(update={"top": _TOP}), wrapper
