"""A raster at half its size, for a GIS to draw when zoomed out."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Cells = NDArray[Any]


def halved(values: Cells, resampling: str, nodata: float) -> Cells:
    """A cell for each two by two. ``resampling`` is GDAL's word: NEAREST, MODE, or AVERAGE where NaN is no data."""
    for axis, size in enumerate(values.shape):
        if (
            size % 2
        ):  # an overview covers the same ground, so a filler in the middle displaces the cells least
            values = np.insert(values, size // 2 | 1, nodata, axis)
    if resampling == "NEAREST":
        return values[::2, ::2].copy()
    corners = (values[row::2, column::2].copy() for row in (0, 1) for column in (0, 1))
    return _commonest(list(corners), nodata) if resampling == "MODE" else _mean(corners)


def _mean(corners: Iterable[Cells]) -> Cells:
    total: Any = np.float32(0)
    count: Any = np.uint8(0)
    for corner in corners:
        unknown = np.isnan(corner)
        corner[unknown] = 0
        total, count = total + corner, count + ~unknown
    with np.errstate(invalid="ignore"):
        return np.asarray(total / count)


def _commonest(corners: list[Cells], nodata: float) -> Cells:
    """Of equally common values, the first."""
    best, most = corners[0], np.uint8(0)
    for position, corner in enumerate(corners):
        votes = sum(((corner == later).view(np.uint8) for later in corners[position + 1 :]), np.uint8(1))
        votes = votes * (corner != nodata)
        best, most = np.where(votes > most, corner, best), np.maximum(votes, most)
    return best
