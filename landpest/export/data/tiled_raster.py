"""Write a Cloud-Optimised GeoTIFF from rows of tiles, in one pass and little memory.

GDAL's own driver needs an uncompressed draft of the whole raster, and takes twice as long.
"""

from collections import deque
from collections.abc import Iterable, Iterator
from itertools import zip_longest
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from rasterio.io import MemoryFile
from rasterio.windows import Window

from landpest.export.data.overviews import HALVED, Cells
from landpest.export.data.rasters import BANDS, describe_band
from landpest.export.data.tiff_layout import Level, write_tiff
from landpest.landscape.grid import Grid
from landpest.model.interface import Wording

TILE = 512  # cells a side

Row = list[Cells | None]  # whole tiles, with no data beyond the grid. None is a tile without any


def write_tiles(path: Path, name: str, grid: Grid, rows: Iterable[Row], wording: Wording) -> None:
    """Write one of the rasters of ``BANDS``."""
    levels = [Level(grid.shape)]
    while max(levels[-1].shape) > TILE:
        height, width = levels[-1].shape
        levels.append(Level((-(-height // 2), -(-width // 2))))
    with MemoryFile() as template, path.with_suffix(".draft").open("w+b") as file:
        with template.open(**_profile(name, grid, 1), crs=grid.crs) as dataset:
            describe_band(dataset, name, wording)
        draft = _Draft(file, name, grid)
        rows = draft.passing(rows, levels[0])
        for level in levels[1:]:
            rows = draft.passing(_overview(rows, name), level)
        deque(rows, maxlen=0)
        write_tiff(path, bytes(template.getbuffer()), levels, file)
    path.with_suffix(".draft").unlink()


def blank_tile(name: str) -> Cells:
    return np.full((TILE, TILE), BANDS[name].nodata, BANDS[name].dtype)


class _Draft:
    """The compressed tiles of all levels, as they come. A tile of a single value is compressed once."""

    def __init__(self, file: BinaryIO, name: str, grid: Grid) -> None:
        self._file, self._name, self._grid = file, name, grid
        self._blank = blank_tile(name)
        self._plain: dict[int, tuple[int, int]] = {}  # by the bits of the value

    def passing(self, rows: Iterable[Row], level: Level) -> Iterator[Row]:
        """Store each row on its way to the next level."""
        for row in rows:
            tiles = [self._blank if tile is None else tile for tile in row]
            places = [self._place_if_plain(tile) for tile in tiles]
            others = iter(self._store([tile for tile, place in zip(tiles, places, strict=True) if not place]))
            level.tiles.extend(place or next(others) for place in places)
            yield row

    def _place_if_plain(self, tile: Cells) -> tuple[int, int] | None:
        bits = tile.view(f"u{tile.itemsize}")  # unlike NaNs, their bits are equal
        value = int(bits[0, 0])
        if not ((bits[-1] == value).all() and (bits == value).all()):
            return None
        if value not in self._plain:
            (self._plain[value],) = self._store([tile])
        return self._plain[value]

    def _store(self, tiles: list[Cells]) -> list[tuple[int, int]]:
        """GDAL compresses faster than Python's zlib, so the tiles are cut from a TIFF of its making."""
        if not tiles:
            return []
        with MemoryFile() as memory:
            with memory.open(**_profile(self._name, self._grid, len(tiles))) as dataset:
                for column, tile in enumerate(tiles):
                    dataset.write(tile[None], window=Window(column * TILE, 0, TILE, TILE))
            start = self._file.tell()
            self._file.write(memory.getbuffer())
            with memory.open() as dataset:
                return [
                    (
                        start + int(dataset.get_tag_item(f"BLOCK_OFFSET_{column}_0", "TIFF", 1)),
                        dataset.block_size(1, 0, column),
                    )
                    for column in range(len(tiles))
                ]


def _overview(rows: Iterable[Row], name: str) -> Iterator[Row]:
    remaining = iter(rows)
    for upper in remaining:
        lower = next(remaining, [])
        yield [_halved(four, name) for four in zip_longest(upper[::2], upper[1::2], lower[::2], lower[1::2])]


def _halved(four: tuple[Cells | None, ...], name: str) -> Cells | None:
    if all(part is None for part in four):
        return None
    tile, halves = blank_tile(name), (slice(TILE // 2), slice(TILE // 2, TILE))
    for (row, column), part in zip(np.ndindex(2, 2), four, strict=True):
        if part is not None:
            tile[halves[row], halves[column]] = HALVED[BANDS[name].resampling](part)
    return tile


def _profile(name: str, grid: Grid, tiles: int) -> dict[str, Any]:
    """Of a GeoTIFF that holds one row of tiles."""
    band = BANDS[name]
    return {
        **{"driver": "GTiff", "width": tiles * TILE, "height": TILE, "count": 1, "transform": grid.transform},
        **{"dtype": band.dtype, "nodata": band.nodata, "tiled": True, "blockxsize": TILE, "blockysize": TILE},
        **{"compress": "DEFLATE", "zlevel": 1, "predictor": 3 if band.smooth else 1, "bigtiff": "NO"},
    }
