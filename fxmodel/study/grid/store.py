"""Results on disk, each safe as soon as it is added."""

import json
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from fxmodel.errors import InputError

FORMAT = 1
Result = dict[str, Any]


class Store:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database

    def get(self, identity: str) -> Result | None:
        found = self._database.execute(
            "SELECT result FROM results WHERE identity = ?", (identity,)
        ).fetchone()
        return json.loads(found[0]) if found else None

    def add(self, results: Iterable[tuple[str, Result]]) -> None:
        with self._database:
            rows = ((identity, json.dumps(result)) for identity, result in results)
            self._database.executemany("REPLACE INTO results VALUES (?, ?)", rows)


@contextmanager
def open_store(path: Path) -> Iterator[Store]:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with closing(sqlite3.connect(path, timeout=60)) as database:
            (version,) = database.execute("PRAGMA user_version").fetchone()
            if not database.execute("SELECT 1 FROM sqlite_master").fetchone():
                database.executescript(
                    "BEGIN; CREATE TABLE IF NOT EXISTS results (identity TEXT PRIMARY KEY, result TEXT);"
                    f"PRAGMA user_version = {FORMAT}; COMMIT"
                )
            elif version != FORMAT:
                raise InputError(f"{path}: its format is {version}, and this fxmodel reads format {FORMAT}")
            yield Store(database)
    except (sqlite3.Error, FileExistsError, NotADirectoryError, PermissionError) as error:
        raise InputError(f"cannot keep results in {path}: {error}") from None
