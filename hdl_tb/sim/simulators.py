"""Finding a simulator."""

import shutil

from fxmodel.errors import InputError, ToolError
from hdl_tb.sim.ghdl import Ghdl
from hdl_tb.sim.icarus import Icarus
from hdl_tb.sim.simulator import Simulator, python_library
from hdl_tb.sim.verilator import Verilator

_WANTED: dict[type[Verilator | Icarus | Ghdl], str] = {
    Verilator: "Verilator 5.036 or later",
    Icarus: "Icarus Verilog (iverilog)",
    Ghdl: "GHDL",
}
_GETTING_GHDL = "; on Debian or Ubuntu run `apt install ghdl`, and on macOS `brew install ghdl`"


def find_simulator(name: str = "auto", language: str = "verilog") -> Simulator:
    """`auto` is the first that is installed of those that take the language."""
    if not (named := [kind for kind in _WANTED if name in ("auto", kind.name)]):
        raise InputError(f"the simulator must be auto, verilator, icarus or ghdl, not {name!r}")
    if not (kinds := [kind for kind in named if kind.language == language]):
        able = " or ".join(kind.name for kind in _WANTED if kind.language == language)
        raise InputError(f"{name} cannot run {'VHDL' if language == 'vhdl' else 'Verilog'}; use {able}")
    simulator = next(filter(None, (kind.find() for kind in kinds)), None)
    if simulator is None:
        wanted = " or ".join(_WANTED[kind] for kind in kinds)
        raise ToolError(f"{wanted} is needed, and was not found{_GETTING_GHDL * (Ghdl in kinds)}")
    if simulator.name == "verilator":
        for program, description in (("c++", "a C++ compiler (g++)"), ("make", "make")):
            if not shutil.which(program):
                raise ToolError(
                    f"Verilator needs {description}, and none is on the PATH; install it, or use --sim icarus"
                )
    if not python_library():
        raise ToolError("cocotb needs Python's shared library; install it (on Debian, libpython3-dev)")
    return simulator
