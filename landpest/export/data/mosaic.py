"""Join counties' rasters, a row of tiles at a time, into one that need not fit in memory."""

from collections.abc import Generator, Iterator, Mapping
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import shapely
from rasterio.transform import Affine
from rasterio.windows import Window

from landpest.arrays import Integers
from landpest.errors import InputError
from landpest.export.data.class_table import write_class_table
from landpest.export.data.deflate import TILE_CELLS
from landpest.export.data.tiled_raster import Row, blank_tile, write_tiles
from landpest.landscape.classes import count_classes
from landpest.landscape.coverage import Geometries, cell_coverage
from landpest.landscape.grid import Grid
from landpest.limits import MAX_MOSAIC_CELLS
from landpest.model.interface import Wording

_CACHE_BYTES = 256 * 1024**2

Sources = list[tuple[Path, Grid]]


def common_grid(grids: Mapping[str, Grid]) -> Grid:
    """The smallest grid that holds all of these, whose cells must line up."""
    first_name, first = next(iter(grids.items()))
    bounds = np.array([each.bounds for each in grids.values()])
    (west, south), (east, north) = bounds[:, :2].min(axis=0), bounds[:, 2:].max(axis=0)
    shape = round((north - south) / first.cell_height_m), round((east - west) / first.cell_width_m)
    whole = Grid(Affine(first.cell_width_m, 0, west, 0, -first.cell_height_m, north), shape, first.crs)
    for name, grid in grids.items():
        corner = np.array(whole.position(grid.transform.c, grid.transform.f))
        sizes = [(each.cell_width_m, each.cell_height_m) for each in (grid, whole)]
        if (
            grid.crs != whole.crs
            or not np.allclose(sizes[0], sizes[1])
            or np.abs(corner - corner.round()).max() > 1e-3
        ):
            raise InputError(
                f"Counties {first_name} and {name} are finished, but cannot be merged: their rasters have "
                "different cells. Cut them from one state or national file."
            )
    if whole.size > MAX_MOSAIC_CELLS:
        raise InputError(
            f"The counties are finished, but span {whole.size:,} cells, and a mosaic's limit is "
            f"{MAX_MOSAIC_CELLS:,}. Run them as several batches, or raise cell_size_m."
        )
    return whole


def write_mosaic(
    path: Path, name: str, sources: Sources, grid: Grid, plantings: Geometries, wording: Wording
) -> None:
    """Write one of a run's rasters for all counties."""
    counts = count_classes(np.empty((0, 0), np.uint8))
    with rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES), closing(_joined_rows(name, sources, grid)) as joined:
        rows: Iterator[Row] = joined
        if name == "plantings":  # drawn anew, since a pooled plan is not the counties' own
            rows = _planted(rows, plantings, grid)
        elif name == "landcover":
            rows = _counted(rows, counts)
        write_tiles(path, name, grid, rows, wording)
    if name == "landcover":
        write_class_table(path, counts)


def _joined_rows(name: str, sources: Sources, grid: Grid) -> Generator[Row, None, None]:
    """A county's file stays open while rows cross it, so that GDAL unpacks each of its tiles once."""
    corners = np.rint([grid.position(each.transform.c, each.transform.f) for _, each in sources]).astype(int)
    ends, opened = corners + [each.shape for _, each in sources], {}
    with ExitStack() as stack:
        for top in range(0, grid.shape[0], TILE_CELLS):
            row: Row = [None] * -(-grid.shape[1] // TILE_CELLS)
            for source in np.flatnonzero((corners[:, 0] < top + TILE_CELLS) & (ends[:, 0] > top)):
                if source not in opened:
                    opened[source] = stack.enter_context(closing(rasterio.open(sources[source][0])))
                _add_to_row(row, top, opened[source], corners[source], name)
                if ends[source, 0] <= top + TILE_CELLS:
                    opened.pop(source).close()
            yield row


def _add_to_row(row: Row, top: int, raster: Any, corner: Integers, name: str) -> None:
    """Habitat near a border is worth something to each county, so those values add. The others agree."""
    end = corner + raster.shape
    for column in range(corner[1] // TILE_CELLS, -(-end[1] // TILE_CELLS)):
        start = np.array([top, column * TILE_CELLS])
        low, high = np.maximum(start, corner), np.minimum(start + TILE_CELLS, end)
        values = raster.read(1, window=_window(low - corner, high - corner))
        within = _window(low - start, high - start).toslices()
        if (tile := row[column]) is None:
            tile = row[column] = blank_tile(name)
            tile[within] = values
        elif name == "habitat_value":
            np.add(values, tile[within], out=values, where=~np.isnan(tile[within]))
            np.copyto(tile[within], values, where=~np.isnan(values))
        else:
            np.fmax(tile[within], values, out=tile[within])


def _planted(rows: Iterator[Row], plantings: Geometries, grid: Grid) -> Iterator[Row]:
    """The counties' rasters tell only which cells are mapped."""
    tree = shapely.STRtree(plantings)
    for down, row in enumerate(rows):
        for across, tile in enumerate(row):
            if tile is None:
                continue
            tile *= 0
            part = Grid(
                grid.transform @ Affine.translation(across * TILE_CELLS, down * TILE_CELLS),
                tile.shape,
                grid.crs,
            )
            if (near := np.sort(tree.query(shapely.box(*part.bounds)))).size:
                tile += cell_coverage(plantings[near], part).sum(axis=0).reshape(tile.shape).clip(0, 1)
        yield row


def _counted(rows: Iterator[Row], counts: Integers) -> Iterator[Row]:
    for row in rows:
        counts += sum(count_classes(tile) for tile in row if tile is not None)
        yield row


def _window(start: Integers, stop: Integers) -> Window:
    return Window.from_slices((int(start[0]), int(stop[0])), (int(start[1]), int(stop[1])))
