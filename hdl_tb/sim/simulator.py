"""What the runner asks of any simulator, and the environment that it runs in."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib import metadata, util
from importlib.machinery import PathFinder
from pathlib import Path
from typing import ClassVar, Literal, NamedTuple

from filelock import FileLock
from find_libpython import find_libpython

from fxmodel.cache import cache_root, fingerprint
from fxmodel.rtl import Parameters

# Settings of the user's own cocotb work, which could filter or redirect our tests.
_FOREIGN = re.compile(r"COCOTB_|PYTEST_|GPI_|PYGPI_|SIM_CMD_|VERILATOR_ROOT$|(WAVES|GUI|MAKELEVEL|MFLAGS)$")
_PACKAGES = Path(__file__).parents[2]


class Port(NamedTuple):
    direction: str
    """input, output or inout"""
    bits: int
    ranged: bool = False
    """A VHDL integer, which may not be given just any bits."""


class Options(NamedTuple):
    waves: bool = False
    own_clock: bool = False
    """The design makes its clock, so that Python does not set the pace."""
    coverage: bool = False
    foreign: bool = False
    """A user's design, of which every warning is wanted."""
    direct: bool = False
    """The bench may move `clk` by itself, so that no time passes in the simulator."""
    inner_modules: tuple[str, ...] = ()
    """Those besides the top that a direct bench looks into."""


@dataclass(frozen=True)
class PowerUp:
    """What each register with no initial value starts with, in a simulator that has no X."""

    fill: Literal["zeros", "ones", "random"] = "zeros"
    seed: int = 1

    def __str__(self) -> str:
        return f"random state {self.seed}" if self.fill == "random" else self.fill

    def label(self, check: str) -> str:
        return check if self.fill == "zeros" else f"{check} from {self}"


ZEROS = PowerUp()


@dataclass(frozen=True)
class Simulator:
    version: str

    name: ClassVar[str]
    """As cocotb knows it."""
    language: ClassVar[str]
    wave_suffix: ClassVar[str]
    delays_writes: ClassVar[bool] = True
    """Whether it holds a bench's write back until an edge has acted. If not, cocotb must."""

    def build_args(self, options: Options) -> list[str]:
        return []

    def build_files(self, options: Options) -> dict[str, bytes]:
        """Those that `build_args` names, to put in the build's folder."""
        return {}

    def inspect(
        self, folder: Path, top: str, sources: Sequence[Path], parameters: Parameters, options: Options
    ) -> str:
        """A second look at a user's design that was just built. Returns more warnings."""
        return ""

    def run_command(
        self, folder: Path, top: str, parameters: Parameters, power_up: PowerUp, waveform: Path | None
    ) -> list[str]:
        """cocotb's runner knows these too, but its process would take as long as a short run."""
        raise NotImplementedError

    def ports(self, folder: Path, top: str) -> Iterator[tuple[str, Port]]:
        """A bench can reach any wire by its name, so the real ports are read from what was built."""
        raise NotImplementedError

    def other_power_ups(self, random_states: int) -> list[PowerUp]:
        return []

    def scripts(self) -> dict[str, str]:
        """Shell scripts to put first on the PATH."""
        return {"python": f'exec {shlex.quote(sys.executable)} "$@"'}

    def links(self) -> dict[str, Path | None]:
        return {"cocotb": package_folder("cocotb")}

    def tools(self) -> Path:
        """A folder with a plain path, from which make can reach tools whose own paths have spaces."""
        identity = (metadata.version("cocotb"), self, self.links(), self.scripts())
        folder = cache_root() / "tools" / fingerprint(str(part).encode() for part in identity)
        (folder / "bin").mkdir(parents=True, exist_ok=True)
        with FileLock(folder / "lock"):
            if not (folder / "ready").exists():
                for name, target in self.links().items():
                    (folder / name).unlink(missing_ok=True)
                    (folder / name).symlink_to(target or "")
                for name, command in self.scripts().items():
                    (folder / "bin" / name).write_text(f"#!/bin/sh\n{command}\n", encoding="utf-8")
                    (folder / "bin" / name).chmod(0o755)
                (folder / "ready").touch()
        return folder

    def environment(self, options: Options | None = None) -> dict[str, str]:
        kept = {name: value for name, value in os.environ.items() if not _FOREIGN.match(name)}
        path = os.pathsep.join([str(self.tools() / "bin"), os.environ.get("PATH", "")])
        return kept | {"PATH": path, "PYTHONPATH": os.pathsep.join([str(_PACKAGES), *sys.path])}

    def run_environment(self, top: str, results: Path) -> dict[str, str]:
        binding = PathFinder.find_spec("simulator", [str(package_folder("cocotb"))])
        assert binding
        return self.environment() | {
            "GPI_USERS": f"{python_library()};{binding.origin},initialize",
            "PYGPI_PYTHON_BIN": sys.executable,
            "TOPLEVEL_LANG": self.language,
            "COCOTB_TOPLEVEL": top,
            "COCOTB_TEST_MODULES": "hdl_tb.sim.entry",
            "COCOTB_RESULTS_FILE": str(results),
            "COCOTB_TRUST_INERTIAL_WRITES": str(int(self.delays_writes)),
            # The benches have no assert for pytest to rewrite, and doing it doubles their start-up.
            "COCOTB_REWRITE_ASSERTION_FILES": "",
        }


def python_library() -> str | None:
    return os.environ.get("LIBPYTHON_LOC") or find_libpython()


def package_folder(name: str) -> Path | None:
    spec = util.find_spec(name)
    return Path(spec.origin).parent if spec and spec.origin else None


def version_of(*command: str) -> str | None:
    if not shutil.which(command[0]):
        return None
    found = re.search(
        r"\d+\.\d+", subprocess.run(command, capture_output=True, text=True, check=False).stdout
    )
    return found[0] if found else None
