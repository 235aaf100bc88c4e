"""Small synthetic landscapes, built in memory."""

import numpy as np
import shapely
from geopandas import GeoDataFrame
from rasterio.crs import CRS
from rasterio.transform import Affine

from landpest.landscape.cover import LandCover, StudyArea
from landpest.landscape.grid import Grid

WEST, NORTH = 150_015, 2_190_015


def grid_of(shape, width=30.0, height=30.0):
    return Grid(Affine(width, 0, WEST, 0, -height, NORTH), shape, CRS.from_epsg(5070))


def land_of(*years_of_classes, years=None):
    history = np.array(years_of_classes, np.uint8)
    grid = grid_of(history.shape[1:])
    area = StudyArea("Synthetic", None, shapely.box(*grid.bounds))
    return LandCover(history, years or (None,) * len(history), grid, area, np.ones(grid.shape, bool), True)


def box(top, left, bottom, right):
    """A rectangle between row and column lines of a 30 m grid."""
    return shapely.box(WEST + 30 * left, NORTH - 30 * bottom, WEST + 30 * right, NORTH - 30 * top)


def frame(*polygons, **columns):
    return GeoDataFrame(columns, geometry=list(polygons), crs=5070)


def checkerboard(blocks=4, side=20):
    """Corn and soybean squares between roads, with a wood in one corner."""
    rows, columns = np.indices((blocks * side, blocks * side))
    classes = (1 + (rows // side + columns // side) % 2).astype(np.uint8)
    classes[(rows % side == 0) | (columns % side == 0)] = 8
    classes[-side // 2 :, -side // 2 :] = 4
    return classes
