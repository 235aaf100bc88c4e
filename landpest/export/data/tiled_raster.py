"""Write a Cloud-Optimised GeoTIFF that need not fit in memory, from rows of tiles."""

from collections import deque
from collections.abc import Iterable, Iterator
from itertools import chain, zip_longest
from pathlib import Path
from typing import BinaryIO

import numpy as np

from landpest.export.data.deflate import TILE_CELLS, deflated
from landpest.export.data.overviews import Cells, halved
from landpest.export.data.rasters import BANDS, first_cell
from landpest.export.data.tiff_layout import Level, tiff_parts
from landpest.landscape.grid import Grid
from landpest.model.interface import Wording

_Place = tuple[int, int]  # a tile's start and size in the draft
Row = list[Cells | None]  # whole tiles, with no data beyond the grid. None is a tile without any


def write_tiles(path: Path, name: str, grid: Grid, rows: Iterable[Row], wording: Wording) -> None:
    """Write one of the rasters of ``BANDS``."""
    shapes = [grid.shape]
    while max(shapes[-1]) > TILE_CELLS:
        height, width = shapes[-1]
        shapes.append((-(-height // 2), -(-width // 2)))
    places: list[list[_Place]] = [[] for _ in shapes]
    with path.with_suffix(".draft").open("w+b") as file, path.open("wb") as tiff:
        draft = _Draft(file, name)
        rows = draft.passing(rows, places[0])
        for of_overview in places[1:]:
            rows = draft.passing(_overview(rows, name), of_overview)
        deque(rows, maxlen=0)
        levels = [Level(shape, [size for _, size in own]) for shape, own in zip(shapes, places, strict=True)]
        tiles = map(draft.read, chain(*reversed(places)))
        tiff.writelines(tiff_parts(first_cell(name, grid, wording), levels, tiles))
    path.with_suffix(".draft").unlink()


def blank_tile(name: str) -> Cells:
    return np.full((TILE_CELLS, TILE_CELLS), BANDS[name].nodata, BANDS[name].dtype)


class _Draft:
    """The compressed tiles of all levels, as they come. A tile of a single value is compressed once."""

    def __init__(self, file: BinaryIO, name: str) -> None:
        self._file, self._smooth, self._blank = file, BANDS[name].smooth, blank_tile(name)
        self._plain: dict[int, _Place] = {}  # by the bits of the value

    def passing(self, rows: Iterable[Row], places: list[_Place]) -> Iterator[Row]:
        """Store each row on its way to the next level, and note where."""
        for row in rows:
            places += (self._place(self._blank if tile is None else tile) for tile in row)
            yield row

    def read(self, place: _Place) -> bytes:
        self._file.seek(place[0])
        return self._file.read(place[1])

    def _place(self, tile: Cells) -> _Place:
        bits = tile.view(f"u{tile.itemsize}")  # unlike NaNs, their bits are equal
        value = int(bits[0, 0])
        if not ((bits[-1] == value).all() and (bits == value).all()):
            return self._store(tile)
        if value not in self._plain:
            self._plain[value] = self._store(tile)
        return self._plain[value]

    def _store(self, tile: Cells) -> _Place:
        return self._file.tell(), self._file.write(deflated(tile, self._smooth))


def _overview(rows: Iterable[Row], name: str) -> Iterator[Row]:
    remaining = iter(rows)
    for upper in remaining:
        lower = next(remaining, [])
        yield [
            _from_four(four, name) for four in zip_longest(upper[::2], upper[1::2], lower[::2], lower[1::2])
        ]


def _from_four(four: tuple[Cells | None, ...], name: str) -> Cells | None:
    if all(part is None for part in four):
        return None
    tile, halves = blank_tile(name), (slice(TILE_CELLS // 2), slice(TILE_CELLS // 2, TILE_CELLS))
    for (row, column), part in zip(np.ndindex(2, 2), four, strict=True):
        if part is not None:
            tile[halves[row], halves[column]] = halved(part, BANDS[name].resampling, BANDS[name].nodata)
    return tile
