import pytest


@pytest.fixture(autouse=True)
def in_scratch_folder(monkeypatch, tmp_path, no_network):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LANDPEST_CACHE", str(tmp_path / "cache"))
