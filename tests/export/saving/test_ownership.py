import sqlite3
from contextlib import closing

import pytest

from landpest.export.saving import ownership
from landpest.export.saving.ownership import checksum, is_unchanged


@pytest.fixture
def database(tmp_path):
    path = tmp_path / "a.gpkg"
    change(path, "PRAGMA journal_mode = WAL; CREATE TABLE t (x); CREATE TABLE gpkg_contents (x)")
    change(path, "INSERT INTO t VALUES (0.1)")
    return path


def change(path, script):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(script)


def test_the_rows_of_an_untouched_geopackage_are_not_read_again(database, monkeypatch):
    recorded = checksum(database)
    monkeypatch.setattr(ownership.sqlite3, "connect", pytest.fail)
    assert is_unchanged(database, recorded)


@pytest.mark.parametrize("rows_only", [False, True], ids=["this release", "earlier releases"])
def test_only_a_change_to_the_rows_is_an_edit(database, rows_only):
    recorded = checksum(database).split()[0] if rows_only else checksum(database)
    assert is_unchanged(database, recorded)
    change(database, "INSERT INTO gpkg_contents VALUES (1); VACUUM")
    assert is_unchanged(database, recorded)
    change(database, "UPDATE t SET x = 0.10000000000000002")
    assert not is_unchanged(database, recorded)
    database.write_bytes(b"no database" * 50)
    assert not is_unchanged(database, recorded)


def test_an_edit_that_is_still_in_the_log_is_noticed(database):
    recorded, before = checksum(database), database.read_bytes()
    with closing(sqlite3.connect(database)) as editor:
        editor.executescript("DELETE FROM t")
        assert database.read_bytes() == before
        assert not is_unchanged(database, recorded)
