"""Where compiled kernels and simulator builds are kept between runs."""

import atexit
import hashlib
import os
import re
import shutil
import tempfile
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from platformdirs import user_cache_path


def is_plain(path: Path) -> bool:
    """Whether a path can stand unquoted in a makefile, as Verilator's builds need."""
    return re.fullmatch(r"[A-Za-z0-9_./+-]+", str(path)) is not None


@cache
def cache_root() -> Path:
    """FXMODEL_CACHE or the user's cache folder; failing that, a folder that lasts for this run."""
    folder = Path(os.environ.get("FXMODEL_CACHE") or user_cache_path("fxmodel")).resolve()
    try:
        if is_plain(folder):
            folder.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryFile(dir=folder):
                return folder
    except OSError:
        pass
    folder = Path(tempfile.mkdtemp(prefix="fxmodel-")).resolve()
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def fingerprint(parts: Iterable[bytes]) -> str:
    """A short folder name that changes when any part does."""
    digest = hashlib.sha256()
    for part in parts:
        digest.update(hashlib.sha256(part).digest())
    return digest.hexdigest()[:20]
