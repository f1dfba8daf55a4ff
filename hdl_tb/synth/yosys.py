"""Runs the YoWASP builds of Yosys and nextpnr, which can see only the folder that they start in."""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from importlib import metadata, util
from pathlib import Path
from typing import NoReturn

from filelock import FileLock

from fxmodel.cache import cache_root
from fxmodel.errors import ToolError
from fxmodel.rtl import Parameters, sources_of


def version(package: str) -> str:
    if util.find_spec(package) is None:
        raise ToolError(f"{package.replace('_', '-')} is needed; in the checkout, run pip install '.[synth]'")
    return metadata.version(package)


@contextmanager
def workspace(sources: Sequence[Path], replacements: Mapping[str, Path] | None = None) -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="fxmodel-") as folder:
        for source in sources:
            shutil.copyfile((replacements or {}).get(source.name, source), Path(folder) / source.name)
        yield Path(folder)


def _launch(package: str, arguments: Sequence[str], folder: Path) -> subprocess.CompletedProcess[str]:
    code = f"import sys, {package}; sys.exit({package}.{package.replace('yowasp', 'run')}(sys.argv[1:]))"
    command = [sys.executable, "-c", code, *arguments]
    return subprocess.run(
        command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, check=False
    )


@cache
def _compile(package: str) -> None:
    """A first call writes the compiled tool in place, which would kill another that had begun to run it."""
    version(package)
    with FileLock(cache_root() / f"{package}.lock"), workspace([]) as folder:
        _launch(package, ["-V"], folder)


def run_tool(package: str, arguments: Sequence[str], folder: Path) -> subprocess.CompletedProcess[str]:
    _compile(package)
    return _launch(package, arguments, folder)


def raise_failure(package: str, done: subprocess.CompletedProcess[str]) -> NoReturn:
    lines = done.stdout.splitlines() or [f"status {done.returncode}"]
    raise ToolError(
        f"{package.replace('_', '-')}: {next((line for line in lines if 'ERROR' in line), lines[-1])}"
    )


def must_run(package: str, arguments: Sequence[str], folder: Path) -> None:
    if (done := run_tool(package, arguments, folder)).returncode:
        raise_failure(package, done)


def elaborate(top: str, parameters: Parameters) -> str:
    """The start of a script."""
    # Yosys takes no minus sign here.
    values = {name: f"32'sh{v & 0xFFFFFFFF:x}" if isinstance(v, int) else v for name, v in parameters.items()}
    overrides = " ".join(f"-set {name} {value}" for name, value in values.items())
    read = f"read_verilog -defer {' '.join(source.name for source in sources_of(top))}"
    return f"{read}; chparam {overrides} {top}; hierarchy -check -top {top}; rename -top {top}"
