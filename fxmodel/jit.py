"""Compilation with a disk cache that cannot go stale."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from fxmodel.cache import cache_root, fingerprint

Function = TypeVar("Function", bound=Callable[..., Any])


@cache
def _cache_folder(package: Path) -> str:
    # numba notices edits only in a kernel's own file, not in the helpers that it calls.
    sources = sorted(package.glob("*.py"))
    return str(cache_root() / "kernels" / fingerprint(path.read_bytes() for path in sources))


def kernel(function: Function, **options: Any) -> Function:
    """Compile a function. It may call only kernels of its own package."""
    config: Any = numba.config
    previous, config.CACHE_DIR = config.CACHE_DIR, _cache_folder(Path(function.__code__.co_filename).parent)
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy", **options)(function))
    finally:
        config.CACHE_DIR = previous


def lean_kernel(function: Function) -> Function:
    """A kernel that makes no array. It then counts no references, which is most of the cost of a slice."""
    return kernel(function, _nrt=False)


def inlined(function: Function) -> Function:
    """A lean kernel that is compiled into its callers, so that its rows stay in registers."""
    return kernel(function, _nrt=False, forceinline=True)
