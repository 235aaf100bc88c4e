"""A raster at half its size, for a GIS to draw when zoomed out."""

from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

Cells = NDArray[Any]

_BAND = 128  # rows


def halved(values: Cells, resampling: str, nodata: float) -> Cells:
    """A cell for each two by two. ``resampling`` is GDAL's word.

    It is NEAREST; MODE, where 0 is no data and has no vote; or AVERAGE, where NaN is no data and is left out.
    """
    # In bands, which stay in the processor's cache and need little memory.
    parts = np.split(values, [_middle(len(values))]) if len(values) % 2 else [values]
    bands = (part[top : top + _BAND] for part in parts for top in range(0, len(part), _BAND))
    return np.vstack([_halved_band(band, resampling, nodata) for band in bands])


def _middle(size: int) -> int:
    """Where an odd side takes its filler. An overview covers the same ground, so the middle displaces least."""
    return size // 2 | 1


def _halved_band(cells: Cells, resampling: str, nodata: float) -> Cells:
    rows, columns = cells.shape
    if rows % 2:
        cells = np.insert(cells, rows, nodata, 0)
    if columns % 2:
        cells = np.insert(cells, _middle(columns), nodata, 1)
    if resampling == "NEAREST":
        return cells[::2, ::2].copy()
    return _mode(cells) if resampling == "MODE" else _average(cells)


def _average(cells: Cells) -> Cells:
    unknown = np.isnan(cells)
    if not unknown.any():
        return _sums(cells) / 4
    with np.errstate(invalid="ignore"):
        return np.asarray(_sums(np.where(unknown, 0, cells)) / _sums((~unknown).view(np.uint8)))


def _sums(cells: Cells) -> Cells:
    rows = cells[::2] + cells[1::2]
    return np.asarray(rows[:, ::2] + rows[:, 1::2])


def _mode(cells: Cells) -> Cells:
    """Of classes that tie, the first in reading order wins."""
    corners = [cells[row::2, column::2].copy() for row, column in np.ndindex(2, 2)]
    choices = [(one * (one == other)) for one, other in combinations(corners, 2)] + corners
    mode = choices[0]
    for choice in choices[1:]:
        mode += choice * (mode == 0)
    return np.asarray(mode)
