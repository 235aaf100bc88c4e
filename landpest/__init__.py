"""Spray thresholds and conservation planting maps from the USDA Cropland Data Layer.

The names in ``__all__`` are the public API. They load on first use, so that the command line starts fast.
"""

from importlib import import_module
from typing import Any

from landpest.errors import InputError, LandpestError
from landpest.version import __version__

_HOMES = {
    "Settings": "landpest.settings",
}

__all__ = ["InputError", "LandpestError", "__version__"]
__all__.extend(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'landpest' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted(__all__)
