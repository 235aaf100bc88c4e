"""Spray thresholds and conservation planting maps from the USDA Cropland Data Layer.

The names in ``__all__`` are the public API. They load on first use, so that the command line starts fast.
"""

from importlib import import_module
from typing import Any

from landpest.errors import InputError, LandpestError
from landpest.version import __version__

_HOMES = {
    "Run": "landpest.api",
    "run": "landpest.api",
    "check": "landpest.api",
    "open_run": "landpest.api",
    "read_landcover": "landpest.api",
    "natural_share": "landpest.api",
    "find_fields": "landpest.api",
    "solve_thresholds": "landpest.api",
    "plan_plantings": "landpest.api",
    "run_batch": "landpest.batch",
    "fetch": "landpest.ingest.download",
    "advise": "landpest.advising",
    "advise_sheet": "landpest.advising",
    "spray_chart": "landpest.advising",
    "layout_curves": "landpest.analysis.farm_layouts",
    "study_2013": "landpest.studies.county",
    "study_2014": "landpest.studies.county",
    "reproduce": "landpest.studies.registry",
    "write_sample": "landpest.sample",
}

__all__ = ["InputError", "LandpestError", "__version__"]
__all__.extend(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'landpest' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted(__all__)
