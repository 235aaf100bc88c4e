"""Figures as strict JSON."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from landpest.plain import plain


def write_json(path: Path, figures: Mapping[str, Any]) -> None:
    text = json.dumps(plain(figures), indent=2, allow_nan=False)
    path.write_text(text + "\n", encoding="utf-8", newline="\n")
