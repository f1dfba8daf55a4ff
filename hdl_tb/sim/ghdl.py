"""GHDL, for a user's VHDL."""

import re
import subprocess
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Self

from cocotb_tools.config import lib_entry

from fxmodel.errors import ToolError
from fxmodel.rtl import Parameters
from hdl_tb.sim.messages import first_error
from hdl_tb.sim.simulator import Options, Port, PowerUp, Simulator, version_of

_ARGS = ("--std=08", "-frelaxed", "-fsynopsys")
# Every register is U until its reset, and numeric_std would warn of that on each clock.
_QUIET = "--ieee-asserts=disable"


class Ghdl(Simulator):
    name, language, wave_suffix = "ghdl", "vhdl", "vcd"

    @classmethod
    def find(cls) -> Self | None:
        version = version_of("ghdl", "--version")
        return cls(version) if version else None

    def build_args(self, options: Options) -> list[str]:
        return list(_ARGS)

    def inspect(
        self, folder: Path, top: str, sources: Sequence[Path], parameters: Parameters, options: Options
    ) -> str:
        """Generics are set only in a run, so one of no length shows the ports."""
        generics = [f"-g{name}={value}" for name, value in parameters.items()]
        shown = ["--disp-tree=port", "--vcd=ports.vcd", "--stop-time=0ns", _QUIET]
        done = subprocess.run(
            ["ghdl", "-r", "--work=top", *_ARGS, top, *generics, *shown],
            cwd=folder,
            capture_output=True,
            check=False,
        )
        said = (done.stdout + done.stderr).decode(errors="replace")
        if "[entity]" not in said:
            raise ToolError(f"ghdl could not build {top}: {first_error(said)}")
        (folder / "ports.txt").write_text(said, encoding="utf-8")
        return ""

    def run_command(
        self, folder: Path, top: str, parameters: Parameters, power_up: PowerUp, waveform: Path | None
    ) -> list[str]:
        generics = [f"-g{name}={value}" for name, value in parameters.items()]
        run = [f"--vpi={lib_entry('vpi', self.name)}", _QUIET, *[f"--vcd={waveform}"] * bool(waveform)]
        return ["ghdl", "-r", "--work=top", *_ARGS, f"--workdir={folder}", top, *run, *generics]

    def ports(self, folder: Path, top: str) -> Iterator[tuple[str, Port]]:
        dump = (folder / "ports.vcd").read_text(errors="replace")
        own = dump.partition(f"$scope module {top} $end")[2].partition("$scope")[0]
        found = {name: (kind, bits) for kind, bits, name in re.findall(r"\$var (\w+) (\d+) \S+ (\w+)", own)}
        tree = (folder / "ports.txt").read_text(encoding="utf-8")
        for name, mode in re.findall(r"^[+`]-(\w+) \[port (\w+)\]", tree, re.MULTILINE):
            if name in found:
                direction = {"in": "input", "inout": "inout"}.get(mode, "output")
                yield name, Port(direction, int(found[name][1]), ranged=found[name][0] == "integer")
