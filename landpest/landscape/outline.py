"""Turn labelled regions into polygons."""

from collections.abc import Callable
from functools import partial
from itertools import chain

import numpy as np
import shapely
from rasterio.features import shapes

from landpest.arrays import Flags, Floats, Integers, ranges
from landpest.landscape.coverage import Geometries
from landpest.landscape.grid import CDL_CELL_M, Grid
from landpest.threads import beside, nothing

_SMOOTHING_CELLS = 1.6  # removes steps of one cell that are up to five cells apart


def outline_regions(
    labels: Integers, grid: Grid, smooth: bool, meanwhile: Callable[[], object] = nothing
) -> Geometries:
    """A polygon for each region, in reading order of its top left corner. Neighbours never overlap.

    GEOS smooths them in one long call, during which ``meanwhile`` is called.
    """
    traced = [
        shape["coordinates"] for shape, _ in shapes(labels.astype(np.int32, copy=False), mask=labels > 0)
    ]
    if not traced:
        return np.array([], dtype=object)
    rings = [ring for polygon in traced for ring in polygon]
    flat = chain.from_iterable(chain.from_iterable(rings))
    corners: Integers = np.fromiter(flat, float).astype(np.int64).reshape(-1, 2)
    ring: Integers = np.repeat(np.arange(len(rings)), [len(ring) for ring in rings])
    if smooth:
        corners, ring = _with_junctions(corners, ring, labels)
    owner = np.repeat(np.arange(len(traced)), [len(polygon) for polygon in traced])
    polygons = shapely.polygons(shapely.linearrings(corners, indices=ring), indices=owner)
    west, north = shapely.bounds(polygons)[:, :2].T
    polygons = polygons[np.lexsort((west, north))]
    if smooth:
        # Finer maps are smoothed as much on the ground, so that their fields have edges as straight.
        tolerance = _SMOOTHING_CELLS * max(1, CDL_CELL_M / grid.cell_size_m)
        polygons = beside(partial(shapely.coverage_simplify, polygons, tolerance), meanwhile)

    def on_the_ground(points: Floats) -> Floats:
        return np.asarray(
            points * (grid.transform.a, grid.transform.e) + (grid.transform.c, grid.transform.f)
        )

    return np.asarray(shapely.transform(polygons, on_the_ground))


def _with_junctions(corners: Integers, ring: Integers, labels: Integers) -> tuple[Integers, Integers]:
    """Add a vertex wherever a neighbour changes along a straight edge, so that neighbours share vertices."""
    moves = np.diff(corners, axis=0, append=corners[-1:])
    moves[np.diff(ring, append=-1) != 0] = 0
    lengths = np.maximum(np.abs(moves).sum(axis=1), 1)
    edge = np.repeat(np.arange(len(corners)), lengths)
    along = ranges(np.zeros_like(lengths), lengths)
    points = np.asarray(corners[edge] + np.sign(moves)[edge] * along[:, None], dtype=np.int64)
    kept = (along == 0) | _is_junction(points, labels)
    return points[kept], ring[edge][kept]


def _is_junction(points: Integers, labels: Integers) -> Flags:
    def label_at(rows: Integers, columns: Integers) -> Integers:
        on_grid = (rows >= 0) & (rows < labels.shape[0]) & (columns >= 0) & (columns < labels.shape[1])
        return np.asarray(labels.take(rows * labels.shape[1] + columns, mode="clip") * on_grid)

    x, y = points.T
    north_west, north_east = label_at(y - 1, x - 1), label_at(y - 1, x)
    south_west, south_east = label_at(y, x - 1), label_at(y, x)
    level = (north_west == north_east) & (south_west == south_east)
    upright = (north_west == south_west) & (north_east == south_east)
    return np.asarray(~(level | upright))
