"""Work on the raster itself: a plan's benefit by a second route, and the worth of habitat anywhere."""

from dataclasses import dataclass

import numpy as np
import shapely

from landpest.arrays import Floats, ranges, sum_by
from landpest.landscape.coverage import Geometries
from landpest.landscape.fields import Fields
from landpest.landscape.grid import Grid
from landpest.landscape.habitat import Habitat
from landpest.planting.effect.benefit import FieldValues

_BOXES_AT_ONCE = 200_000


@dataclass(frozen=True)
class Rescore:
    cover: Floats  # share of each cell under a chosen site
    added_share: Floats  # for each field


def rescore(sites: Geometries, fields: Fields, habitat: Habitat) -> Rescore:
    """Burn the sites into the grid and convolve again, using nothing that the optimiser computed."""
    cover = burn(sites, habitat.grid)
    planted = np.flatnonzero(cover > 0)
    gained = cover.flat[planted] * habitat.gain_from_planting(planted)
    nearby = habitat.blocks.means_around(fields.sampling, planted, gained)
    return Rescore(cover, nearby / habitat.neighbourhood.total)


def burn(sites: Geometries, grid: Grid) -> Floats:
    """The share of each cell under the sites, from GEOS's intersection of each site with each cell near it."""
    west, south, east, north = shapely.bounds(sites).reshape(-1, 4).T
    (top, left), (bottom, right) = grid.cell(west, north), grid.cell(east, south)
    widths = right - left + 1
    counts = widths * (bottom - top + 1)
    shapely.prepare(sites)
    cover = np.zeros(grid.size, np.float32)
    for batch in np.array_split(np.arange(sites.size), 1 + counts.sum() // _BOXES_AT_ONCE):
        site = np.repeat(batch, counts[batch])
        down, across = np.divmod(ranges(np.zeros_like(batch), counts[batch]), widths[site])
        rows, columns = top[site] + down, left[site] + across
        x, y = grid.transform.c + columns * grid.cell_width_m, grid.transform.f - rows * grid.cell_height_m
        boxes = shapely.box(x, y - grid.cell_height_m, x + grid.cell_width_m, y)
        met = shapely.intersects(sites[site], boxes)
        shares = shapely.area(shapely.intersection(sites[site[met]], boxes[met])) / grid.cell_size_m**2
        cells, cell = np.unique((rows * grid.shape[1] + columns)[met], return_inverse=True)
        cover[cells] = np.minimum(cover[cells] + sum_by(cell, shares, cells.size), 1)
    return cover.reshape(grid.shape)


def habitat_value(values: FieldValues, fields: Fields, habitat: Habitat) -> Floats:
    """Discounted dollars that one more hectare of habitat in each cell is worth to the fields in reach."""
    one_hectare = 1 / (habitat.neighbourhood.total * habitat.grid.cell_area_ha)  # as a natural share
    prices = values.gain(one_hectare) / one_hectare
    worth = worth_of_cells(prices / habitat.grid.cell_area_ha, fields, habitat).astype(np.float32, copy=False)
    worth[~habitat.mapped] = np.nan
    return worth


def worth_of_cells(prices: Floats, fields: Fields, habitat: Habitat) -> Floats:
    """What each cell would be worth as habitat, if each field paid its price for a unit of natural share."""
    sampling = fields.sampling
    paid = np.repeat(prices / habitat.neighbourhood.total, np.diff(sampling.indptr))
    paid *= sampling.data
    return habitat.blocks.sums_around(sampling.indices, paid)
