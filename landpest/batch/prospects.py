"""The most that each site could bring one county's fields, whatever else is planted. Run on the workers."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyogrio
import shapely
from geopandas import GeoDataFrame
from numpy.lib.stride_tricks import sliding_window_view

from landpest.arrays import Floats, Integers, ranges
from landpest.batch.borders import is_near, stored_habitat, valued_fields
from landpest.batch.county import CountyRun
from landpest.batch.shortlist import Offers, offers_of
from landpest.landscape.blocks import Blocks
from landpest.landscape.convolve import Neighbourhood
from landpest.landscape.fields import sample_fields
from landpest.landscape.grid import Grid
from landpest.pipeline.county.returns import values_by_both
from landpest.settings import Settings

_NOISE = 1e-5  # of the highest worth: more than a convolution in single precision errs by
_BLOCKS_IN_RADIUS = 40  # so coarse a bound is wider by about 3%


@dataclass(frozen=True)
class Prospects:
    offers: Offers  # the county's own sites
    most_usd: Floats  # (2, own sites): by either model, from their stored reach
    # For sites without a stored reach, by county: their positions, and (2, sites) the most for a hectare of each.
    most_usd_ha: dict[str, tuple[Integers, Floats]]


def prospect(county: CountyRun, neighbours: dict[str, Path], pooled: Settings) -> Prospects:
    """``neighbours`` are GeoPackages, by their counties' codes."""
    table, reach, offers = valued_fields(county), county.reach(), offers_of(county, pooled)
    slopes = np.array([values.steepest_slope() for values in values_by_both(county.settings, table)])
    found = {
        fips: pyogrio.read_bounds(path, layer="candidates", bbox=county.grid.bounds)
        for fips, path in neighbours.items()
    }
    if reach is None:
        found[county.fips] = pyogrio.read_bounds(county.geopackage, layer="candidates")
    found = {fips: (keys, boxes) for fips, (keys, boxes) in found.items() if keys.size}
    parts = _most_per_hectare(county, table, slopes, [boxes for _, boxes in found.values()])
    return Prospects(
        offers,
        np.zeros((2, offers.area_ha.size)) if reach is None else slopes @ reach,
        {fips: (keys - 1, part) for (fips, (keys, _)), part in zip(found.items(), parts, strict=True)},
    )


def _most_per_hectare(
    county: CountyRun, table: GeoDataFrame, slopes: Floats, groups: list[Floats]
) -> list[Floats]:
    """For each group of boxes (4, boxes), (2, boxes) the most that a hectare planted within one could bring."""
    if not groups:
        return []
    extents = np.array([shapely.box(*each[:2].min(axis=1), *each[2:].max(axis=1)) for each in groups])
    near, habitat, grid = is_near(table, extents, county), stored_habitat(county), county.grid
    sampling, blocks = sample_fields(table[near], habitat, county.settings).sampling, _coarser(habitat.blocks)
    per_ha = (habitat.gain_from_planting(np.arange(grid.size)) / grid.cell_area_ha).astype(np.float32)
    worth = []
    for slope in slopes:
        paid = np.repeat(slope[near] / habitat.neighbourhood.total, np.diff(sampling.indptr)) * sampling.data
        cells = blocks.sums_around(sampling.indices, paid).ravel()
        worth.append((cells + _NOISE * cells.max()) * per_ha)
    highest = _highest_within(np.hstack(groups), worth, grid)
    return np.split(highest, np.cumsum([each.shape[1] for each in groups])[:-1], axis=1)


def _coarser(blocks: Blocks) -> Blocks:
    """Larger blocks, of which two weigh on each other as much as any two of their parts do."""
    side = max(min(blocks.neighbourhood.half) // _BLOCKS_IN_RADIUS, 1)
    weights = blocks.neighbourhood.weights
    for half in blocks.neighbourhood.half:
        rim = -half % side + side - 1
        padded = np.pad(weights, ((rim, rim), (0, 0)))
        weights = sliding_window_view(padded, 2 * side - 1, axis=0)[::side].max(axis=-1).T
    return Blocks(blocks.side * side, blocks.cells, Neighbourhood(weights))


def _highest_within(boxes: Floats, layers: list[Floats], grid: Grid) -> Floats:
    """(layers, boxes): the highest cell that each box touches. ``boxes`` is (4, boxes), and a layer (cells,)."""
    (top, left), (bottom, right) = grid.cell(boxes[0], boxes[3]), grid.cell(boxes[2], boxes[1])
    heights = bottom - top + 1
    starts = ranges(top, heights) * grid.shape[1] + np.repeat(left, heights)
    runs = np.column_stack([starts, starts + np.repeat(right - left + 1, heights)])
    order = np.argsort(starts)  # reduceat also covers the gaps between runs, which this keeps short
    highest = np.empty((len(layers), starts.size))
    for row, layer in zip(highest, layers, strict=True):
        row[order] = np.maximum.reduceat(np.pad(layer, (0, 1)), runs[order].ravel())[::2]
    return np.asarray(np.maximum.reduceat(highest, np.cumsum(heights) - heights, axis=1))
