"""Settings from a file and from arguments."""

import tomllib
from pathlib import Path
from typing import Any

from landpest.settings import Settings, build_settings


def load_settings(config: str | Path | None = None, /, **values: Any) -> Settings:
    """Defaults, then the preset, then the settings file, then ``values``."""
    stored = tomllib.loads(Path(config).read_text(encoding="utf-8")) if config else {}
    return build_settings(stored, values)


def parse_assignments(assignments: tuple[str, ...]) -> dict[str, Any]:
    """The values of ``--set key=value`` options."""
    values = {}
    for assignment in assignments:
        key, _, text = assignment.partition("=")
        try:
            values[key] = tomllib.loads(f"value = {text}")["value"]
        except tomllib.TOMLDecodeError:
            values[key] = text
    return values
