"""What sites do for one county's fields, on whichever side of its border they lie. Run on the workers.

Each field's natural share is in the county's folder, and what a planting adds to it depends only on the land under
the planting. So the county's habitat is never measured again, nor is the reach of its own sites.
"""

import numpy as np
import shapely
from geopandas import GeoDataFrame
from pandas import DataFrame
from scipy.sparse import csc_array, hstack

from landpest.arrays import Flags, Floats, Integers
from landpest.batch.county import CountyRun
from landpest.ingest.saved_run import read_raster
from landpest.landscape.coverage import Geometries
from landpest.landscape.fields import sample_fields
from landpest.landscape.habitat import Habitat, unmeasured_habitat
from landpest.planting.effect.reach import habitat_added, measure_reach
from landpest.planting.effect.rescore import rescore

_VALUED = ["field_id", "area_ha", "soybean_years", "natural_share", "yield_kg_ha"]


def reach_of(county: CountyRun, sites: Geometries, own: Integers) -> tuple[DataFrame, csc_array]:
    """The fields near the sites, indexed by their positions in the county's layer, and (fields, sites) the reach.

    ``own`` has each site's position among the county's candidates, or -1 if it is another county's.
    """
    table, stored = _fields_near(county, sites), county.reach()
    known = (own >= 0) & (stored is not None)
    blocks = [_measured(county, table, sites[~known])]
    if stored is not None:
        blocks.append(stored[:, own[known]][table.index.to_numpy()])
    return DataFrame(table[_VALUED]), hstack(blocks, format="csc")[
        :, np.argsort(np.argsort(known, kind="stable"))
    ]


def _measured(county: CountyRun, table: GeoDataFrame, sites: Geometries) -> csc_array:
    shape = len(table), sites.size
    if sites.size == 0:
        return csc_array(shape)
    near, habitat = np.flatnonzero(is_near(table, sites, county)), stored_habitat(county)
    sampling = sample_fields(table.iloc[near], habitat, county.settings).sampling
    reach = measure_reach(sampling, habitat_added(sites, habitat), habitat)
    return csc_array((reach.data, near[reach.indices], reach.indptr), shape)


def added_share(county: CountyRun, sites: Geometries) -> tuple[Integers, Floats]:
    """The positions of the fields near the sites, and what the re-score adds to each."""
    table, habitat = _fields_near(county, sites), stored_habitat(county)
    return table.index.to_numpy(), rescore(
        sites, sample_fields(table, habitat, county.settings), habitat
    ).added_share


def stored_habitat(county: CountyRun) -> Habitat:
    return unmeasured_habitat(
        read_raster(county.folder / "landcover.tif").values, county.grid, county.settings
    )


def valued_fields(county: CountyRun) -> GeoDataFrame:
    return county.columns("fields", _VALUED, outlines=True)


def _fields_near(county: CountyRun, sites: Geometries) -> GeoDataFrame:
    table = valued_fields(county)
    return table[is_near(table, sites, county)]


def is_near(fields: GeoDataFrame, sites: Geometries, county: CountyRun) -> Flags:
    """By their boxes, with room for the cells that each only touches."""
    margin = county.settings.radius_m + 3 * max(county.grid.cell_width_m, county.grid.cell_height_m)
    reached = shapely.box(*(fields.bounds.to_numpy() + np.array([-margin, -margin, margin, margin])).T)
    near = np.bincount(shapely.STRtree(reached).query(sites)[1], minlength=len(fields)) > 0
    near[:1] = True  # so that land with fields is never taken for land without
    return near
