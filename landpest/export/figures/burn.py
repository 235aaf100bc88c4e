"""Polygons as the pixels of a map."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from rasterio.features import rasterize

from landpest.landscape.coverage import Geometries, polygon_parts, ring_points
from landpest.landscape.grid import Grid


def burn(
    shapes: Geometries, values: NDArray[Any], grid: Grid, all_touched: bool = False
) -> NDArray[np.uint8]:
    """Each pixel has the value of the last shape that holds its centre, or touches it; 0 if there is none."""
    polygons, owner = polygon_parts(shapes)
    if not len(polygons):
        return np.zeros(grid.shape, np.uint8)
    pairs = zip(_as_geojson(polygons), values[owner].astype(int).tolist(), strict=True)
    return np.asarray(
        rasterize(pairs, grid.shape, transform=grid.transform, all_touched=all_touched, dtype="uint8")
    )


def _as_geojson(polygons: Geometries) -> list[dict[str, Any]]:
    """All at once. rasterio would ask each polygon for its own, which takes ten times as long."""
    points, ring, polygon = ring_points(polygons)
    corners, counts = list(zip(*points.T.tolist(), strict=True)), np.bincount(ring)
    mappings: list[dict[str, Any]] = [{"type": "Polygon", "coordinates": []} for _ in polygons]
    for each, end, count in zip(polygon.tolist(), counts.cumsum().tolist(), counts.tolist(), strict=True):
        mappings[each]["coordinates"].append(corners[end - count : end])
    return mappings
