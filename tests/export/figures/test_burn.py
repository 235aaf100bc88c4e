import numpy as np
import pytest
import shapely
from rasterio.crs import CRS
from rasterio.transform import Affine

from landpest.export.figures.burn import burn
from landpest.landscape.grid import Grid

GRID = Grid(Affine(10, 0, 0, 0, -10, 300), (30, 40), CRS.from_epsg(5070))
RING = shapely.Point(121, 152).buffer(100) - shapely.Point(131, 142).buffer(40)
PAIR = shapely.box(182, 101, 263, 149) | shapely.box(351, 251, 450, 350)


def test_a_pixel_has_the_value_of_the_last_shape_that_holds_its_centre():
    x, y = np.meshgrid(np.arange(5, 400, 10), np.arange(295, 0, -10))
    expected = np.where(shapely.contains_xy(PAIR, x, y), 9, 3 * shapely.contains_xy(RING, x, y))
    shapes = np.array([RING, shapely.Polygon(), PAIR])
    np.testing.assert_array_equal(burn(shapes, np.uint8([3, 5, 9]), GRID), expected)


@pytest.mark.parametrize(("all_touched", "pixels"), [(False, 0), (True, 3)])
def test_a_strip_between_the_centres_shows_only_where_it_touches(all_touched, pixels):
    assert burn(np.array([shapely.box(11, 11, 39, 13)]), np.ones(1), GRID, all_touched).sum() == pixels


def test_no_shapes():
    assert not burn(np.array([], object), np.array([]), GRID).any()
