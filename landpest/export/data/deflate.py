"""Compress one tile of a GeoTIFF. ISA-L is several times quicker over it than GDAL."""

from typing import Any

import numpy as np
from isal import isal_zlib
from numpy.typing import NDArray

TILE_CELLS = 512  # along a side


def deflated(cells: NDArray[Any], predicted: bool) -> bytes:
    """Cells that do not fill the tile lie at its top left. ``predicted`` is TIFF's predictor for floats."""
    tile = np.ascontiguousarray(cells)
    if tile.shape != (TILE_CELLS, TILE_CELLS):
        tile = np.pad(tile, [(0, TILE_CELLS - side) for side in tile.shape])
    # At levels 1 and 2, ISA-L's bytes now and then depend on an address in memory. 3 saves a sixth, in thrice the time.
    return isal_zlib.compress((_differences(tile) if predicted else tile).data, 0)


def _differences(tile: NDArray[Any]) -> NDArray[np.uint8]:
    """In each row, the highest bytes first, each less the one before it."""
    rows = tile.view(np.uint8).reshape(*tile.shape, -1)[..., ::-1].transpose(0, 2, 1).reshape(len(tile), -1)
    return np.hstack([rows[:, :1], np.diff(rows)])
