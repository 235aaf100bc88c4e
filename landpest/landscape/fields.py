"""The fields of a run: their outlines, crops and yield potential, and the natural share around each."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import shapely
from geopandas import GeoDataFrame
from scipy.sparse import csr_array

from landpest.arrays import Floats
from landpest.errors import InputError
from landpest.landscape.cover import LandCover
from landpest.landscape.coverage import Geometries, cell_coverage, polygon_parts, weighted_sums
from landpest.landscape.habitat import Habitat
from landpest.landscape.outline import outline_regions
from landpest.landscape.planted import without_plantings
from landpest.landscape.rotation import crop_records, latest_crop
from landpest.limits import MAX_FIELDS
from landpest.settings import LandscapeSettings
from landpest.threads import nothing
from landpest.units import M2_PER_HA


@dataclass(frozen=True)
class Fields:
    """The matrices have a row for each row of the table, and a column for each cell of the grid."""

    table: GeoDataFrame
    coverage: csr_array  # share of the cell that lies in the field
    sampling: csr_array  # where the field's natural share is measured; each row sums to 1
    under_plantings: int = 0  # how many more there would be, but for existing plantings

    def mean(self, layer: Floats) -> Floats:
        return weighted_sums(self.sampling, layer)


def draw_fields(
    land: LandCover, settings: LandscapeSettings, meanwhile: Callable[[], object] = nothing
) -> GeoDataFrame:
    """Field outlines from the land cover alone. ``meanwhile`` is called if there is a wait."""
    # These are slow to load, and a saved run has its fields already.
    from landpest.landscape.delineate import label_fields
    from landpest.landscape.regions import region_sizes

    labels = label_fields(land, settings)
    count = np.count_nonzero(region_sizes(labels))
    if count > MAX_FIELDS:
        raise InputError(
            f"{land.study_area.name} has {count:,} fields, and the limit is {MAX_FIELDS:,}. "
            "Choose one --county, or use `landpest batch` for many."
        )
    smooth = settings.field_method == "split"
    outlines = outline_regions(labels, land.grid, smooth, meanwhile)
    if smooth:
        outlines = _within(_no_larger(outlines, settings.max_field_ha * M2_PER_HA), land.study_area.geometry)
        outlines = outlines[shapely.area(outlines) >= settings.min_field_ha * M2_PER_HA]
    return GeoDataFrame(geometry=outlines, crs=land.grid.crs.to_wkt())


def _no_larger(outlines: Geometries, most_m2: float) -> Geometries:
    """Smoothing can take a field just past the largest size. Shave it back."""
    while (over := shapely.area(outlines) > most_m2).any():
        depth = (shapely.area(outlines[over]) - most_m2) / shapely.length(outlines[over]) + 0.1
        outlines[over] = shapely.buffer(outlines[over], -depth, join_style="mitre")
    return outlines


def _within(outlines: Geometries, area: shapely.Geometry) -> Geometries:
    """End fields at the boundary itself, so that those of neighbouring counties never overlap."""
    shapely.prepare(area)
    crossing = ~shapely.covers(area, outlines)
    outlines[crossing] = shapely.intersection(outlines[crossing], area)
    return polygon_parts(outlines)[0]


def measure_fields(
    outlines: GeoDataFrame,
    land: LandCover,
    habitat: Habitat,
    settings: LandscapeSettings,
    existing: GeoDataFrame | None = None,
) -> Fields:
    """Keep the outlines that bear corn or soybean on mapped land, and measure them.

    They lose the land under ``existing`` plantings, and the column planted_ha says how much.
    """
    gone = np.zeros(len(outlines), bool)
    if existing is not None:
        whole = outlines.geometry.to_numpy()
        left = without_plantings(whole, existing.geometry.to_numpy(), settings.min_field_ha * M2_PER_HA)
        gone = shapely.is_empty(left)
        # Those that are gone stay until the fields are numbered, so that the others keep their ids.
        outlines = outlines.set_geometry(np.where(gone, whole, left), crs=outlines.crs)
        outlines["planted_ha"] = (shapely.area(whole) - shapely.area(left)) / M2_PER_HA
    coverage = cell_coverage(outlines.geometry.to_numpy(), land.grid)
    records = crop_records(land, coverage)
    if "crop_record" in outlines:
        own = outlines["crop_record"].fillna("")
        records = [given if given.strip("-") else seen for given, seen in zip(own, records, strict=True)]
    table = outlines.assign(crop=[latest_crop(record) for record in records], crop_record=records)
    kept = np.flatnonzero(table["crop"].notna().to_numpy() & (weighted_sums(coverage, habitat.mapped) > 0))
    table = table.iloc[kept].reset_index(drop=True).astype({"crop": "str", "crop_record": "str"})
    if "field_id" not in table:
        table["field_id"] = np.arange(1, len(table) + 1)
    table = table[~gone[kept]].reset_index(drop=True)
    table["area_ha"] = shapely.area(table.geometry.to_numpy()) / M2_PER_HA
    fields = place_fields(table, habitat, settings, coverage[kept[~gone[kept]]])
    return replace(fields, under_plantings=int(gone[kept].sum()))


def place_fields(
    table: GeoDataFrame, habitat: Habitat, settings: LandscapeSettings, coverage: csr_array | None = None
) -> Fields:
    """Give known fields the natural share and coverage that a habitat map implies."""
    fields = sample_fields(table.copy(), habitat, settings, coverage)
    fields.table["natural_share"] = fields.mean(habitat.natural_share)
    fields.table["coverage"] = np.minimum(fields.mean(habitat.mapped_nearby) / habitat.neighbourhood.total, 1)
    return fields


def sample_fields(
    table: GeoDataFrame, habitat: Habitat, settings: LandscapeSettings, coverage: csr_array | None = None
) -> Fields:
    """Find the cells of known fields, and leave their table as it is."""
    outlines = table.geometry.to_numpy()
    if coverage is None:
        coverage = cell_coverage(outlines, habitat.grid)
    sampling = coverage.copy()
    sampling.data *= habitat.mapped.ravel()[sampling.indices]
    if settings.share_at == "centroid":
        sampling = _at_centroids(sampling, outlines, habitat)
    sampling.eliminate_zeros()
    sampling.data /= np.repeat(sampling.sum(axis=1), np.diff(sampling.indptr))
    return Fields(table, coverage, sampling)


def _at_centroids(sampling: csr_array, outlines: Geometries, habitat: Habitat) -> csr_array:
    """A field whose centroid is unmapped keeps the mean over its cells."""
    centres = shapely.get_coordinates(shapely.centroid(outlines))
    cells = np.ravel_multi_index(habitat.grid.cell(centres[:, 0], centres[:, 1]), habitat.grid.shape)
    mapped = habitat.mapped.ravel()[cells]
    sampling.data *= np.repeat(~mapped, np.diff(sampling.indptr))
    return sampling + csr_array(
        (mapped.astype(float), cells, np.arange(cells.size + 1)), shape=sampling.shape
    )


def field_yields(fields: Fields, yield_map: Floats | None, default_kg_ha: float) -> Floats:
    """Whole kg/ha: the field's own column, else its mean on the yield map, else the default."""
    yields = np.full(len(fields.table), default_kg_ha)
    if yield_map is not None:
        known = np.isfinite(yield_map).ravel()
        weight = fields.coverage @ known
        total = fields.coverage @ np.where(known, yield_map.ravel(), 0)
        yields[weight > 0] = np.rint(total[weight > 0] / weight[weight > 0])
    if "yield_kg_ha" in fields.table:
        own = fields.table["yield_kg_ha"].to_numpy(float, na_value=np.nan)
        yields = np.where(np.isnan(own), yields, np.rint(own))
    return yields
