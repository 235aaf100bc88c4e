"""Imports run one way (docs/background/development.md), and the public names resolve."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import landpest

PACKAGE = Path(landpest.__file__).parent
BASE = {
    "errors",
    "units",
    "limits",
    "version",
    "arrays",
    "measures",
    "progress",
    "settings",
    "threads",
    "start_up",
}
DATA = {"records"}
CORE = {"model", "landscape", "planting"}
STAGES = DATA | CORE | {"analysis", "ingest", "export"}
MAY_IMPORT = {
    **dict.fromkeys(BASE, frozenset()),
    "model": set(),
    "plugin": set(),
    "landscape": set(),
    **dict.fromkeys(DATA, frozenset({"landscape"})),
    "planting": DATA | CORE,
    "analysis": DATA | CORE,
    "ingest": DATA | CORE | {"analysis"},
    "export": DATA | CORE | {"analysis"},
    "sample": STAGES,
    "pipeline": STAGES,
    "batch": STAGES | {"pipeline"},
    "studies": STAGES | {"pipeline"},
    "api": STAGES | {"pipeline"},
}


def imported_places(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        else:
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        yield from (name.split(".")[1] for name in names if name.startswith("landpest."))


def test_imports_run_one_way():
    wrong = []
    for path in PACKAGE.rglob("*.py"):
        place = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        if place not in ("cli", "__init__", "__main__"):
            allowed = BASE | MAY_IMPORT[place] | {place}
            wrong += [(path.name, other) for other in imported_places(path) if other not in allowed]
    assert wrong == []


def test_help_loads_no_heavy_library():
    code = "import sys; from landpest.cli import main; main(['--help'], standalone_mode=False); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert "landpest.cli.batch" in loaded
    assert not {"numpy", "pydantic", "rich"} & set(loaded)


@pytest.mark.parametrize("name", landpest.__all__)
def test_each_public_name_resolves_and_is_documented(name):
    assert getattr(landpest, name).__doc__
    assert f"`{name}" in (Path(__file__).parents[1] / "docs" / "reference" / "library.md").read_text(
        encoding="utf-8"
    )
