import tempfile

import pytest
from jinja2 import Environment

from landpest.export import html
from landpest.export.text.table import TextTable


@pytest.fixture
def render_afresh(tmp_path, monkeypatch):
    """As a new process would, whose temporary folder is tmp_path."""

    def render():
        html._environment.cache_clear()
        return html._environment().get_template("table.html.j2").module.show(TextTable(("<a>",), [("b",)]))

    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    yield render
    html._environment.cache_clear()


def test_a_second_process_compiles_nothing(render_afresh, monkeypatch):
    first = render_afresh()
    monkeypatch.setattr(Environment, "compile", pytest.fail)
    assert render_afresh() == first
    assert "&lt;a&gt;" in first


@pytest.mark.parametrize("kept_bytes", [0, 20, 200])
def test_a_damaged_file_is_made_again(render_afresh, tmp_path, kept_bytes):
    first = render_afresh()
    (file,) = tmp_path.rglob("*.cache")
    file.write_bytes(file.read_bytes()[:kept_bytes])
    assert render_afresh() == first
    assert file.stat().st_size > kept_bytes


def test_no_temporary_folder_is_needed(render_afresh, tmp_path, monkeypatch):
    first = render_afresh()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "gone"))
    assert render_afresh() == first
