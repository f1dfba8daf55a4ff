"""Icarus Verilog."""

import re
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Self

from cocotb_tools.config import lib_entry

from fxmodel.rtl import Parameters
from hdl_tb.sim.simulator import Port, PowerUp, Simulator, version_of


class Icarus(Simulator):
    name, language, wave_suffix = "icarus", "verilog", "fst"
    delays_writes = False

    @classmethod
    def find(cls) -> Self | None:
        version = version_of("iverilog", "-V") if shutil.which("vvp") else None
        return cls(version) if version else None

    def run_command(
        self, folder: Path, top: str, parameters: Parameters, power_up: PowerUp, waveform: Path | None
    ) -> list[str]:
        dump = [f"+dumpfile_path={waveform}", "-fst"] if waveform else ["-none"]
        # Without -N, Icarus goes on after a $stop.
        return ["vvp", "-m", lib_entry("vpi", self.name), "-N", str(folder / "sim.vvp"), *dump]

    def ports(self, folder: Path, top: str) -> Iterator[tuple[str, Port]]:
        program = (folder / "sim.vvp").read_text(errors="replace")
        # A scope that names no parent is a root.
        scope = re.search(rf'\.scope module, "{top}" "{top}" \d+ \d+;\n((?:\s+\..*\n)*)', program)
        for kind, bits, name in re.findall(r'\.port_info \d+ /(\w+) (\d+) "(.*)"', scope[1] if scope else ""):
            yield name, Port(kind.lower(), int(bits))
