"""A look into a grid's store from outside."""

import sqlite3
from contextlib import closing, suppress


def stored_points(folder):
    with suppress(sqlite3.Error), closing(sqlite3.connect(folder / "grid.sqlite")) as database:
        return database.execute("SELECT count(*) FROM results").fetchone()[0]
    return 0
