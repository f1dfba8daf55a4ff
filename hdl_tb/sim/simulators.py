"""Finding a simulator."""

import os
import shutil

from find_libpython import find_libpython

from fxmodel.errors import InputError, ToolError
from hdl_tb.sim.icarus import Icarus
from hdl_tb.sim.simulator import Simulator
from hdl_tb.sim.verilator import Verilator


def find_simulator(name: str = "auto") -> Simulator:
    """`auto` is Verilator, or Icarus where no Verilator is installed."""
    if name not in ("auto", "verilator", "icarus"):
        raise InputError(f"the simulator must be auto, verilator or icarus, not {name!r}")
    simulator = (Verilator.find() if name != "icarus" else None) or (
        Icarus.find() if name != "verilator" else None
    )
    if simulator is None:
        wanted = {"icarus": "Icarus Verilog (iverilog)", "verilator": "Verilator 5.036 or later"}
        raise ToolError(f"{wanted.get(name) or ' or '.join(wanted.values())} is needed, and was not found")
    if simulator.name == "verilator":
        for program, description in (("c++", "a C++ compiler (g++)"), ("make", "make")):
            if not shutil.which(program):
                raise ToolError(
                    f"Verilator needs {description}, and none is on the PATH; install it, or use --sim icarus"
                )
    if not os.environ.get("LIBPYTHON_LOC") and not find_libpython():
        raise ToolError("cocotb needs Python's shared library; install it (on Debian, libpython3-dev)")
    return simulator
