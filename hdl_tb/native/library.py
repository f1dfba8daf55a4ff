"""Builds `fxmodel_core` with Verilator into a shared library, and stands in for the model's interface."""

import ctypes
import shutil
import subprocess
import weakref
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from filelock import FileLock

from fxmodel.arrays import Ints
from fxmodel.cache import cache_root, fingerprint
from fxmodel.errors import StartupError, ToolError
from fxmodel.hardware.blocks import CORE, MERRY
from fxmodel.hardware.core_model import Outputs, register_at
from fxmodel.hardware.design import Design
from fxmodel.hardware.registers import Field
from hdl_tb.sim.simulator import Options
from hdl_tb.sim.simulators import find_simulator

_HARNESS = Path(__file__).with_name("harness.cpp")
_ARGS = ("--cc", "--exe", "--build", "-O3", "-CFLAGS", "-fPIC", "-LDFLAGS", "-shared", "-o", "core.so")
# Conda's compiler has a newer C++ runtime than Python has loaded. Not every compiler can link its own in.
_OWN_RUNTIME = ("-LDFLAGS", "-static-libstdc++ -static-libgcc -Wl,--exclude-libs,ALL")
_SPARE_CLOCKS = 16


def _compile(command: list[str], folder: Path, environment: Mapping[str, str] | None) -> None:
    for attempt in ([*command, *_OWN_RUNTIME], command):
        with (log := folder / "build.log").open("wb") as output:
            done = subprocess.run(
                attempt, cwd=folder, env=environment, stdout=output, stderr=output, check=False
            )
        if not done.returncode:
            return
    raise ToolError(f"verilator could not build {CORE.module} (see {log})")


def build_library(design: Design, replacements: Mapping[str, Path] | None = None) -> Path:
    """Its folder's name follows from everything that goes into it."""
    verilator = find_simulator("verilator")
    sources = [*((replacements or {}).get(source.name, source) for source in CORE.sources), _HARNESS]
    values = [f"-G{name}={value}" for name, value in CORE.parameters(design).items()]
    command = ["verilator", *_ARGS, *verilator.build_args(Options()), "--top-module", CORE.module, *values]
    texts = [source.read_bytes() for source in sources]
    folder = cache_root() / "cores" / fingerprint([*texts, repr((verilator, command, _OWN_RUNTIME)).encode()])
    folder.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(folder.with_suffix(".lock")):
        if not (folder / "core.so").exists():
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir()
            for source, text in zip(sources, texts, strict=True):
                (folder / source.name).write_bytes(text)
            command += ["-MAKEFLAGS", "OPT_FAST=-O2", *(source.name for source in sources)]
            _compile(command, folder, verilator.environment())
            (folder / "obj_dir" / "core.so").rename(folder / "core.so")
    return folder / "core.so"


class VerilatedCore:
    """It takes samples at the fastest steady pace that the core can keep up."""

    def __init__(self, design: Design, replacements: Mapping[str, Path] | None = None, seed: int = 1) -> None:
        path, settings = build_library(design, replacements), design.whole
        try:
            self.build, self._library = path.parent.name, ctypes.CDLL(str(path))
        except OSError as error:
            raise ToolError(f"the core that Verilator built cannot be loaded: {error}") from None
        self._bench = self._function("new", 0)(seed)
        weakref.finalize(self, self._function("delete", 0), self._bench)
        self._write, self._read, self._feed = (
            self._function(*f) for f in (("write", 2), ("read", 3), ("feed", 3))
        )
        self._idle, self._tones, self._messages = (
            self._function(name, 1) for name in ("idle", "tones", "messages")
        )
        self._pins = self._function("pins", 0)
        update = MERRY.latency(design) + _SPARE_CLOCKS if design.merry else 0
        self.pace = max(design.phases, update // (settings.prefix.size + settings.prefix.prefix) + 1)
        self._drain, self._fed = max(CORE.latency(design) + _SPARE_CLOCKS, update), False
        self._part_bits = -(-settings.feq.out.bits // 8) * 8
        self._in_mask = (1 << -(-design.teq.in_bits // 8) * 8) - 1

    def _function(self, name: str, numbers: int) -> Any:
        """Pointers pass as numbers, which ctypes converts fastest."""
        function = getattr(self._library, f"bench_{name}")
        function.argtypes, function.restype = [ctypes.c_int64] * (numbers + 1), ctypes.c_int64
        return function

    @property
    def clocks(self) -> int:
        return int(self._function("clocks", 0)(self._bench))

    def stall_sink(self) -> None:
        self._function("stall", 1)(self._bench, 1)

    def read_many(self, address: int, count: int) -> Ints:
        words = np.empty(count, np.int64)
        self._read(self._bench, address, count, words.ctypes.data)
        return words

    def write(self, address: int, word: int) -> None:
        if self._write(self._bench, address, word):
            name = register_at(address)[0].name
            cause = f"the Verilog does not take a write to {name}"
            raise StartupError("mismatch", cause, matches_model=False, register=name)

    def feed(self, codes: Ints) -> None:
        words, self._fed = np.ascontiguousarray(codes & self._in_mask, np.int64), True
        self._feed(self._bench, words.ctypes.data, words.size, self.pace)

    def _taken(self, function: Any) -> Ints:
        words = np.empty(function(self._bench, 0), np.int64)
        function(self._bench, words.ctypes.data)
        return words

    def settle(self) -> Outputs:
        self._idle(self._bench, self._drain if self._fed else 2)
        self._fed, (data, flags), bits = False, self._taken(self._tones).reshape(-1, 2).T, self._part_bits
        tones = Field(0, bits, True).value_in(data[:, None] >> np.array([0, bits]))
        return Outputs(
            tones, flags, self._taken(self._messages).tolist(), *divmod(self._pins(self._bench), 1 << 11)
        )
