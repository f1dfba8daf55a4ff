"""Whether a port map fits the real ports of a design's top module."""

import re
from collections.abc import Iterator, Mapping
from difflib import get_close_matches

from hdl_tb.dut.port_map import OUTPUT_ROLES, PortMap
from hdl_tb.sim.runner import Build

_WORDS = ("out_data", "out_re", "out_im")
# These may share a bus, as each has a strobe of its own.
_SHARED = {"in_data", "coef_data", "table_data"}, {"coef_addr", "table_addr"}


def misfits(dut: PortMap, built: Build, needed_bits: Mapping[str, int]) -> Iterator[str]:
    """Each way in which the port map does not fit the design."""
    ports, driven = built.ports, dict[str, str]()
    for name in re.findall(r"warning: parameter (\w+) not found", built.log):
        yield f"parameters: the design has no parameter {name}"
    for role, name in [*dut.ports.by_role.items(), *(("constants", name) for name in dut.constants)]:
        if name not in ports:
            like = get_close_matches(name, ports, cutoff=0.4) or list(ports)
            yield f"{role}: the design has no port {name}; it has {', '.join(like) or 'none'}"
            continue
        (direction, bits, _), wanted = ports[name], "output" if role in OUTPUT_ROLES else "input"
        if direction not in (wanted, "inout"):
            yield f"{role} must be an {wanted} of the design, and {name} is an {direction}"
        if bits < needed_bits.get(role, 1):
            yield f"{role} has {bits} bits, and the vectors need {needed_bits[role]}"
        if wanted == "output" and role not in _WORDS and bits > 1:
            yield f"{role} must be one bit, and {name} has {bits}"
        if role == "constants" and not -(1 << bits - 1) <= dut.constants[name] < 1 << bits:
            yield f"constants: {dut.constants[name]} does not fit in the {bits} bits of {name}"
        first = driven.setdefault(name, role) if wanted == "input" else role
        if first != role and not any({first, role} <= roles for roles in _SHARED):
            yield f"{first} and {role} both drive the port {name}"


def unnamed_inputs(dut: PortMap, built: Build) -> list[str]:
    named = {*dut.ports.by_role.values(), *dut.constants}
    return [name for name, port in built.ports.items() if port.direction == "input" and name not in named]
