"""Output that appears only once all of it has been written."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from fxmodel.errors import InputError


@contextmanager
def staged(folder: Path) -> Iterator[Path]:
    """Yields a scratch folder whose files move into `folder` if the block ends well.

    Files of the same name are replaced, and no other file is touched.
    """
    anchor = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not anchor.is_dir():
        raise InputError(f"cannot write to {folder}: {anchor} is a file")
    try:
        # On the same file system as the target, so that each move is a rename.
        with tempfile.TemporaryDirectory(prefix=".fxmodel-", dir=anchor) as scratch:
            yield Path(scratch)
            _move_in(Path(scratch), folder)
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror or error}") from error


def _move_in(scratch: Path, folder: Path) -> None:
    moves = [(path, folder / path.relative_to(scratch)) for path in sorted(scratch.rglob("*"))]
    for source, target in moves:
        if target.exists() and target.is_dir() != source.is_dir():
            raise InputError(
                f"cannot write {target}: a {'folder' if target.is_dir() else 'file'} is in the way"
            )
    for source, target in moves:
        if source.is_file():
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.move(source, target)
