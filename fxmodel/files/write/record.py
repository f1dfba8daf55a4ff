"""A list of what was written in a folder, so that a later write can tell those files from the user's."""

from collections.abc import Iterable
from pathlib import Path

from fxmodel.errors import InputError
from fxmodel.files.nested import parse_json
from fxmodel.files.text import digest, read_text
from fxmodel.files.write.results import write_json

FORMAT = 1


class Record:
    """For output whose names a user may well have too, such as README.md or scenario.toml."""

    def __init__(self, path: Path) -> None:
        self._path, self._folder = path, path.parent
        try:
            stored = parse_json(read_text(path))
            listed = dict(stored["sha256"]) if stored["format"] == FORMAT else {}
        except (InputError, ValueError, KeyError, TypeError):
            listed = {}
        inside = (name for name in listed if not Path(name).is_absolute() and ".." not in Path(name).parts)
        files = (name for name in inside if (self._folder / name).is_file())
        self._intact = {
            name: listed[name] for name in files if digest(self._folder / name).hex() == listed[name]
        }

    @property
    def files(self) -> list[Path]:
        """Those that are still as they were written."""
        return [self._folder / name for name in self._intact]

    def check_free(self, names: Iterable[str]) -> None:
        for name in names:
            if (self._folder / name).is_file() and name not in self._intact:
                raise InputError(
                    f"{self._folder / name} was edited, or is not fxmodel's; remove it, or name another --out"
                )

    def update(self, scratch: Path, dropped: Iterable[Path] = ()) -> None:
        """Adds the files in `scratch`, which are about to move in, and puts the new list beside them."""
        new = {
            p.relative_to(scratch).as_posix(): digest(p).hex()
            for p in sorted(scratch.rglob("*"))
            if p.is_file()
        }
        there = (name for name in new if (self._folder / name).is_file())
        self.check_free(name for name in there if digest(self._folder / name).hex() != new[name])
        gone = {path.relative_to(self._folder).as_posix() for path in dropped}
        kept = {name: known for name, known in self._intact.items() if name not in gone}
        write_json(scratch / self._path.name, {"format": FORMAT, "sha256": kept | new})
