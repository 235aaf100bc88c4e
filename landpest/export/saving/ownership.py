"""Whether someone has changed a file since landpest wrote it."""

import hashlib
import marshal
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

_OF_ROWS = "rows:"
_SQLITE_HEADER_BYTES = 100  # holds counters that change when QGIS merely opens a GeoPackage
_JOURNALS = ("-wal", "-journal")
_BOOKKEEPING = (
    "gpkg_contents",
    "gpkg_ogr_contents",
    "gpkg_extensions",
    "gpkg_tile_matrix",
    "rtree_",
    "sqlite_",
)


def checksum(path: Path) -> str:
    """A GeoPackage's is of its rows, since QGIS rewrites extents, counts and indexes without being asked.

    That of its bytes follows, which is much quicker to check.
    """
    if path.suffix == ".gpkg":
        with suppress(sqlite3.Error):
            return f"{_OF_ROWS}{_of_rows(path)} {_of_bytes(path)}"
    return _of_bytes(path)


def is_unchanged(path: Path, recorded: str) -> bool:
    if not str(recorded).startswith(_OF_ROWS):
        return recorded == _of_bytes(path)
    of_rows, _, of_bytes = recorded.removeprefix(_OF_ROWS).partition(
        " "
    )  # earlier releases give only the first
    edits_may_be_pending = any(Path(f"{path.resolve()}{suffix}").exists() for suffix in _JOURNALS)
    if of_bytes and not edits_may_be_pending and of_bytes == _of_bytes(path):
        return True
    try:
        return of_rows == _of_rows(path)
    except sqlite3.Error:
        return False


def _of_bytes(path: Path) -> str:
    with path.open("rb") as file:
        file.seek(_SQLITE_HEADER_BYTES if path.suffix == ".gpkg" else 0)
        return hashlib.file_digest(file, "sha256").hexdigest()


def _of_rows(path: Path) -> str:
    digest = hashlib.sha256()
    with closing(sqlite3.connect(path, timeout=0)) as database:
        schema = "SELECT name, type, sql FROM sqlite_master WHERE type IN ('table', 'view') ORDER BY name"
        for name, kind, definition in database.execute(schema).fetchall():
            if name.startswith(_BOOKKEEPING):
                continue
            digest.update(definition.encode())
            if kind == "table":
                rows = database.execute('SELECT * FROM "{}"'.format(name.replace('"', '""')))
                while some := rows.fetchmany(1000):
                    digest.update(marshal.dumps(some, 2))  # version 2 writes equal values as equal bytes
    return digest.hexdigest()
