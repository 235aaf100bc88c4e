"""Join counties' rasters, a block at a time, into one that need not fit in memory."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import shapely
from numpy.typing import NDArray
from rasterio.transform import Affine
from rasterio.windows import Window

from landpest.errors import InputError
from landpest.export.data.class_table import write_class_table
from landpest.export.data.rasters import BANDS, copy_as_cog, describe_band
from landpest.landscape.classes import count_classes
from landpest.landscape.coverage import Geometries, cell_coverage
from landpest.landscape.grid import Grid
from landpest.limits import MAX_MOSAIC_CELLS
from landpest.model.interface import Wording

_BLOCK_CELLS = 2048
_SAMPLED_CELLS = 200_000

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
) -> NDArray[Any]:
    """Write one of a run's rasters for all counties, and return a sample of its cells for the legend."""
    band, draft = BANDS[name], path.with_suffix(".draft")
    height, width = grid.shape
    layout = {"crs": grid.crs, "transform": grid.transform, "dtype": band.dtype, "nodata": band.nodata}
    storage = {"tiled": True, "blockxsize": 512, "blockysize": 512, "sparse_ok": True, "bigtiff": "yes"}
    samples, every = [], 1 + sum(each.size for _, each in sources) // _SAMPLED_CELLS
    counts = count_classes(np.empty((0, 0), np.uint8))
    with rasterio.Env(GDAL_CACHEMAX=256 * 1024**2):
        with rasterio.open(draft, "w", "GTiff", width, height, 1, **layout, **storage) as mosaic:
            describe_band(mosaic, name, wording)
            for window, block in _blocks(name, sources, grid):
                if name == "plantings":  # drawn anew, since a pooled plan is not the counties' own
                    part = Grid(mosaic.window_transform(window), block.shape, grid.crs)
                    near = plantings[shapely.intersects(plantings, shapely.box(*part.bounds))]
                    block = 0 * block + cell_coverage(near, part).sum(axis=0).reshape(block.shape).clip(0, 1)
                mosaic.write(block.astype(band.dtype, copy=False), 1, window=window)
                samples.append(block.ravel()[::every].copy())
                if name == "landcover":
                    counts += count_classes(block)
        copy_as_cog(draft, path, name)
    with draft.open("ab") as file:  # GDAL does not report every failed write to a full disk; Python does
        file.write(bytes(2**20))
    draft.unlink()
    if name == "landcover":
        write_class_table(path, counts)
    return np.concatenate(samples)


def _blocks(name: str, sources: Sources, grid: Grid) -> Iterator[tuple[Window, NDArray[Any]]]:
    """Habitat near a border is worth something to each county, so those values add. The others agree."""
    band = BANDS[name]
    corners = [np.rint(grid.position(each.transform.c, each.transform.f)).astype(int) for _, each in sources]
    for top in range(0, grid.shape[0], _BLOCK_CELLS):
        for left in range(0, grid.shape[1], _BLOCK_CELLS):
            start = np.array([top, left])
            stop, block = np.minimum(start + _BLOCK_CELLS, grid.shape), None
            for (path, source), corner in zip(sources, corners, strict=True):
                low, high = np.maximum(start, corner), np.minimum(stop, corner + source.shape)
                if (low >= high).any():
                    continue
                if block is None:
                    block = np.full(stop - start, band.nodata, band.dtype)
                with rasterio.open(path) as raster:
                    values = raster.read(1, window=_window(low - corner, high - corner))
                part = block[_window(low - start, high - start).toslices()]
                joined = np.fmax(part, values)
                part[:] = (
                    np.where(np.isnan(part + values), joined, part + values)
                    if name == "habitat_value"
                    else joined
                )
            if block is not None:
                yield _window(start, stop), block


def _window(start: NDArray[Any], stop: NDArray[Any]) -> Window:
    return Window.from_slices((int(start[0]), int(stop[0])), (int(start[1]), int(stop[1])))
