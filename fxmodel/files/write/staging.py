"""Output that appears only once all of it has been written."""

import ctypes
import os
import shutil
import signal
import tempfile
from collections.abc import Collection, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from pathlib import Path

from fxmodel.errors import InputError

_AT_FDCWD, _RENAME_EXCHANGE = -100, 2


@contextmanager
def staged(folder: Path, outdated: Collection[Path] = ()) -> Iterator[Path]:
    """Yields a scratch folder whose files move into `folder` if the block ends well.

    Files of the same name are replaced, the `outdated` ones are removed, and no other file is touched.
    """
    anchor = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not anchor.is_dir():
        raise InputError(f"cannot write to {folder}: {anchor} is a file")
    # On the target's file system, so that each move is a rename; and beside it, if it may be swapped whole.
    if anchor == folder and _swappable(folder) and os.access(folder.resolve().parent, os.W_OK):
        anchor = folder.resolve().parent
    try:
        with tempfile.TemporaryDirectory(prefix=".fxmodel-", dir=anchor) as holder:
            scratch = Path(holder) / "new"
            scratch.mkdir()
            yield scratch
            _check_clear(scratch, folder)
            with _uninterrupted():
                _move_in(scratch, folder, set(outdated))
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror or error}") from error


def staged_if_given(folder: Path | str | None) -> AbstractContextManager[Path | None]:
    """As `staged`, for a job whose files are optional. With no folder it yields None."""
    return nullcontext() if folder is None else staged(Path(folder))


def write_new(path: Path, text: str) -> Path:
    """A file for the user to edit, which must never replace one."""
    if path.exists():
        raise InputError(f"{path} already exists; remove it, or name another place with --out")
    with staged(path.parent) as scratch:
        (scratch / path.name).write_text(text, encoding="utf-8")
    return path


@contextmanager
def _uninterrupted() -> Iterator[None]:
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGTERM, signal.SIGHUP})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _check_clear(scratch: Path, folder: Path) -> None:
    for source in scratch.rglob("*"):
        target = folder / source.relative_to(scratch)
        if target.exists() and target.is_dir() != source.is_dir():
            raise InputError(
                f"cannot write {target}: a {'folder' if target.is_dir() else 'file'} is in the way"
            )


def _swappable(folder: Path) -> bool:
    return not (
        folder.is_symlink() or folder.resolve().is_mount() or Path.cwd().is_relative_to(folder.resolve())
    )


def _holds_only_ours(target: Path, source: Path, outdated: set[Path]) -> bool:
    for path in target.iterdir():
        if path.is_dir() and not path.is_symlink():
            if not (any(path.iterdir()) and _holds_only_ours(path, source / path.name, outdated)):
                return False
        elif path not in outdated and not (source / path.name).is_file():
            return False
    return True


def _exchange(source: Path, target: Path) -> bool:
    """In one step, which Linux can do and Python cannot."""
    rename = getattr(ctypes.CDLL(None), "renameat2", None)
    return bool(rename and not rename(_AT_FDCWD, bytes(source), _AT_FDCWD, bytes(target), _RENAME_EXCHANGE))


def _move_in(source: Path, target: Path, outdated: set[Path], nested: bool = False) -> None:
    """A tree that holds nothing of the user's is swapped whole, so that not even a kill leaves a mix."""
    if not target.is_dir():
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.move(source, target)
        return
    is_tree = nested or any(path.is_dir() for path in source.iterdir())
    if is_tree and _swappable(target) and _holds_only_ours(target, source, outdated):
        shutil.copymode(target, source)
        if _exchange(source, target):
            return
    stale = [
        p for p in outdated if p.is_relative_to(target) and not (source / p.relative_to(target)).exists()
    ]
    for path in sorted(source.iterdir(), key=Path.is_file):
        _move_in(path, target / path.name, outdated, nested=True)
    for path in stale:
        path.unlink(missing_ok=True)
        with suppress(OSError):
            path.parent.rmdir()
