"""Verilator's lint of the Verilog, as Verilog-2005 and with every warning on."""

import subprocess
import sys

from fxmodel.hardware.blocks import BLOCKS
from fxmodel.rtl import FOLDER, Parameters
from hdl_tb.sim.simulators import find_simulator


def lint(block: str, parameters: Parameters) -> str:
    """Verilator's complaints; empty if there are none."""
    command = [
        "verilator",
        "--lint-only",
        "-Wall",
        "--default-language",
        "1364-2005",
        "--top-module",
        BLOCKS[block].module,
    ]
    command += ["--unroll-count", "4096"]
    command += [f"-G{name}={value}" for name, value in parameters.items()]
    done = subprocess.run(
        [*command, *(source.relative_to(FOLDER) for source in BLOCKS[block].sources)],
        cwd=FOLDER,
        env=find_simulator("verilator").environment(),
        capture_output=True,
        text=True,
        check=False,
    )
    return (done.stderr or f"status {done.returncode}") if done.returncode else ""


if __name__ == "__main__":
    complaints = "".join(lint(top, {}) for top in BLOCKS) + lint("receiver", {"MERRY": 0, "MULTIPLIERS": 0})
    complaints += lint("core", {"MERRY": 0})
    complaints += lint("receiver", {"COMPACT": 1}) + lint("core", {"COMPACT": 1})
    print(complaints or "The Verilog's lint is clean")
    sys.exit(bool(complaints))
