"""The exact share of each cell that each polygon covers.

By Green's theorem, an edge adds its height to every cell to its right. Edges are cut at the cell lines, and a
running sum along each row does the rest, for all polygons at once.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.sparse import csr_array

from landpest.arrays import Floats, Integers, ranges, sum_by
from landpest.landscape.grid import Grid

Geometries = NDArray[Any]  # of shapely geometries

_NOTHING = 1e-7
_CELLS_AT_ONCE = 200_000


def polygon_parts(geometries: Geometries) -> tuple[Geometries, Integers]:
    """The single polygons within some geometries, and the position of the geometry that each came from."""
    parts, owner = geometries, np.arange(len(geometries))
    while (shapely.get_type_id(parts) > shapely.GeometryType.POLYGON).any():  # collections may be nested
        parts, within = _unpacked(parts)
        owner = owner[within]
    polygon = (shapely.get_type_id(parts) == shapely.GeometryType.POLYGON) & ~shapely.is_empty(parts)
    return parts[polygon], owner[polygon]


def _unpacked(geometries: Geometries) -> tuple[Geometries, Integers]:
    """Like ``shapely.get_parts``, but without copying the many geometries that have just one."""
    packed = shapely.get_type_id(geometries) > shapely.GeometryType.POLYGON
    owner = np.repeat(np.arange(packed.size), np.where(packed, shapely.get_num_geometries(geometries), 1))
    parts = geometries[owner]
    parts[packed[owner]] = shapely.get_parts(geometries[packed])
    return parts, owner


def ring_points(polygons: Geometries) -> tuple[Floats, Integers, Integers]:
    """The points of closed rings that have their polygon on the left, each point's ring, and each ring's polygon."""
    holes = shapely.get_num_interior_rings(polygons)
    polygon = np.repeat(np.arange(holes.size), holes + 1)
    rings = polygons[polygon]  # a polygon without holes has the coordinates of its ring
    rings[holes[polygon] > 0] = shapely.get_rings(polygons[holes > 0])
    points, ring = shapely.get_coordinates(rings, return_index=True)
    counts = np.bincount(ring, minlength=rings.size)
    first = (np.cumsum(counts) - counts)[ring]
    x, y = (
        points - points[first]
    ).T  # every ring starts and ends at 0, so the steps between rings add nothing
    anticlockwise = np.bincount(ring[1:], x[:-1] * y[1:] - x[1:] * y[:-1], rings.size) > 0
    backwards = (anticlockwise != (np.diff(polygon, prepend=-1) > 0))[ring]
    position = np.arange(ring.size)
    return points[np.where(backwards, 2 * first + counts[ring] - 1 - position, position)], ring, polygon


def cell_coverage(geometries: Geometries, grid: Grid) -> csr_array:
    """A row for each geometry and a column for each cell, in reading order."""
    owner, (row, next_row), (column, next_column) = _edges(geometries, grid)
    piece, row, next_row, column, next_column = _cut(row, next_row, column, next_column)
    owner = owner[piece]
    piece, column, next_column, row, next_row = _cut(column, next_column, row, next_row)
    owner = owner[piece]

    rows, columns = grid.shape
    cell_row = np.minimum((row + next_row) / 2, rows - 1).astype(np.int64)
    cell_column, offset = np.divmod((column + next_column) / 2, 1)
    width = columns + 2  # room for the step that closes a row at the grid's right edge
    key = (owner * rows + cell_row) * width + cell_column.astype(np.int64)
    height = next_row - row
    crossed, cell = np.unique(key, return_inverse=True)
    # A piece steps up partly in its own cell and partly in the next, which other pieces may cross too.
    places = np.cumsum(np.minimum(np.diff(crossed, prepend=crossed[:1]), 2))
    keys = np.empty(places[-1] + 2 if places.size else 0, np.int64)
    keys[places], keys[places + 1] = crossed, crossed + 1
    step, beyond = places[cell], height * offset
    level = np.cumsum(sum_by(step, height - beyond, keys.size) + sum_by(step + 1, beyond, keys.size))

    covered = np.flatnonzero(level[:-1] > _NOTHING)
    line, first = np.divmod(keys[covered], width)
    counts = keys[covered + 1] - keys[covered]
    narrow = np.int32 if max(grid.size, counts.sum()) < 2**31 else np.int64
    cells = ranges(line % rows * columns + first, counts).astype(narrow)
    ends = np.cumsum(np.append(0, np.bincount(line // rows, counts, len(geometries)))).astype(narrow)
    shares = np.repeat(np.minimum(level[covered], 1.0), counts)
    return csr_array((shares, cells, ends), shape=(len(geometries), grid.size))


def weighted_sums(
    coverage: csr_array, layer: NDArray[Any], place: Callable[[Integers], Integers] = np.asarray
) -> Floats:
    """``coverage @ layer.ravel()``, without a copy of the whole layer in double precision.

    For a coarser layer, ``place`` tells where in it some cells lie.
    """
    sums, flat, ends = np.zeros(coverage.shape[0]), layer.ravel(), coverage.indptr
    cuts = np.searchsorted(ends, np.arange(0, coverage.nnz, _CELLS_AT_ONCE))
    for first, last in pairwise(np.union1d(cuts, [sums.size])):
        part = slice(ends[first], ends[last])
        count = part.stop - part.start
        packed = coverage.data[part], np.arange(count, dtype=ends.dtype), ends[first : last + 1] - part.start
        values = flat.take(place(coverage.indices[part]))
        sums[first:last] = csr_array(packed, shape=(last - first, count)) @ values
    return sums


def mean_where_known(coverage: csr_array, layer: Floats) -> Floats:
    """(geometries,): each one's mean over the cells of a layer that are not NaN; NaN if all are."""
    known = np.isfinite(layer).ravel()
    weight, total = coverage @ known, coverage @ np.where(known, layer.ravel(), 0)
    return np.asarray(np.divide(total, weight, out=np.full(weight.size, np.nan), where=weight > 0))


def _edges(geometries: Geometries, grid: Grid) -> tuple[Integers, Floats, Floats]:
    """Each edge's geometry, its two rows and its two columns. Level edges add nothing and are left out."""
    parts, owner = polygon_parts(geometries)
    bounds = shapely.bounds(parts)
    beyond = ((bounds[:, :2] < grid.bounds[:2]) | (bounds[:, 2:] > grid.bounds[2:])).any(axis=1)
    if beyond.any():
        parts[beyond] = shapely.intersection(parts[beyond], shapely.box(*grid.bounds))
        parts, within = polygon_parts(parts)
        owner = owner[within]
    points, ring, part = ring_points(parts)
    rows, columns = grid.position(points[:, 0], points[:, 1])
    rows, columns = np.clip(rows, 0, grid.shape[0]), np.clip(columns, 0, grid.shape[1])
    start = np.flatnonzero((ring[:-1] == ring[1:]) & (rows[:-1] != rows[1:]))
    ends = np.array([start, start + 1])
    return owner[part[ring[start]]].astype(np.int64), rows[ends], columns[ends]


def _cut(
    start: Floats, end: Floats, other_start: Floats, other_end: Floats
) -> tuple[Integers, Floats, Floats, Floats, Floats]:
    """Cut segments wherever one coordinate is whole: each piece's segment, and its ends in both coordinates."""
    low, high = np.minimum(start, end), np.maximum(start, end)
    first = np.floor(low).astype(np.int64)
    counts = np.maximum(np.ceil(high).astype(np.int64) - first, 1)
    segment = np.repeat(np.arange(start.size), counts)
    line = ranges(first, counts).astype(float)
    start, end, other_start, other_end = (
        start[segment],
        end[segment],
        other_start[segment],
        other_end[segment],
    )
    begins, stops = (np.minimum(np.maximum(each, line), line + 1) for each in (start, end))
    span = np.where(end == start, 1.0, end - start)
    rise = other_end - other_start
    other_begins = other_start + rise * ((begins - start) / span)
    other_stops = other_end - rise * ((end - stops) / span)
    return segment, begins, stops, np.maximum(other_begins, 0), np.maximum(other_stops, 0)
