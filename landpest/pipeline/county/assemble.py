"""Put a run's tables and rasters into the form that users get."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from geopandas import GeoDataFrame
from numpy.typing import NDArray
from scipy.sparse import csc_array

from landpest.arrays import Floats, sum_by
from landpest.landscape.classes import LandClass
from landpest.landscape.fields import Fields
from landpest.landscape.grid import Grid, Raster
from landpest.model.value import ValueCurves
from landpest.pipeline.county.summary import summarise
from landpest.pipeline.county.survey import Survey
from landpest.planting.appraisal.plan import PlantingPlan
from landpest.planting.effect.benefit import FieldValues
from landpest.planting.effect.rescore import Rescore, habitat_value
from landpest.records.results import CANDIDATE_COLUMNS, FIELD_COLUMNS, PLANTING_COLUMNS, Results
from landpest.records.run_files import RASTERS


def land_rasters(
    survey: Survey, values: FieldValues, finished: Callable[[str, Raster], object] | None
) -> dict[str, Raster]:
    """The rasters that do not depend on the plan."""
    habitat, fields, rasters = survey.habitat, survey.fields, {}

    def add(name: str, layer: NDArray[Any]) -> None:
        rasters[name] = Raster(layer, habitat.grid)
        if finished:
            finished(name, rasters[name])

    add("natural_share", survey.natural_share)
    add("landcover", habitat.classes)
    add("habitat_value", habitat_value(values, fields, habitat))
    add("threshold", paint(fields, fields.table["threshold"].to_numpy(float, na_value=np.nan), habitat.grid))
    return rasters


def assemble(
    survey: Survey,
    values: FieldValues,
    plan: PlantingPlan,
    scored: Rescore,
    reach: csc_array,
    rasters: dict[str, Raster],
) -> Results:
    """``rasters`` are those of ``land_rasters``. The plantings' still needs ``blank_unmapped``."""
    inputs, habitat, area = survey.inputs, survey.habitat, survey.inputs.land.study_area
    fields = fields_after(survey.fields.table, survey.returns.curves, values, scored.added_share)
    layers = {**rasters, "plantings": Raster(scored.cover, habitat.grid)}
    study_area = GeoDataFrame(
        {"name": [area.name], "fips": [area.fips or ""]}, geometry=[area.geometry], crs=fields.crs
    )
    return Results(
        settings=inputs.settings,
        study_area=study_area,
        fields=fields,
        candidates=in_order(plan.candidates, CANDIDATE_COLUMNS),
        plantings=in_order(plan.plantings, PLANTING_COLUMNS),
        rasters={name: layers[name] for name in RASTERS},
        summary=summarise(survey, fields, plan),
        extra_layers={name: in_order(table, ()) for name, table in plan.layers.items()}
        | ({} if inputs.existing is None else {"existing": inputs.existing}),
        reach=reach,
    )


def blank_unmapped(results: Results) -> Results:
    """In place. Until then the plantings' raster is nearly all zeros, which take no memory."""
    unmapped = results.rasters["landcover"].values == LandClass.NO_DATA.value
    results.rasters["plantings"].values[unmapped] = np.nan
    return results


def fields_after(
    fields: GeoDataFrame, curves: ValueCurves, values: FieldValues, added_share: Floats
) -> GeoDataFrame:
    """The fields with what the plan does for each."""
    after = np.minimum(values.natural_share + added_share, 1)
    sprays_after = curves.read(curves.sprays, after, fields["yield_kg_ha"].to_numpy())
    table = fields.assign(
        natural_share_after=after,
        gain_usd=values.gain(added_share),
        sprays_avoided_per_season=fields["sprays_per_season"] - sprays_after,
    )
    return in_order(table, FIELD_COLUMNS)


def in_order(table: GeoDataFrame, ours: Sequence[str]) -> GeoDataFrame:
    """Our columns, then the user's, then the geometry."""
    geometry = table.geometry.name
    return table[[*ours, *(name for name in table.columns if name not in (*ours, geometry)), geometry]]


def paint(fields: Fields, values: Floats, grid: Grid) -> Floats:
    """A cell that fields mostly cover takes the value of the one that covers most of it."""
    cells, shares = fields.coverage.indices, fields.coverage.data
    painted = np.repeat(values.astype(np.float32), np.diff(fields.coverage.indptr))
    layer, whole = np.full(grid.size, np.nan, np.float32), shares > 1 - 1e-6
    edge = np.flatnonzero(~whole)
    order = edge[np.argsort((shares[edge] * 255).astype(np.uint8), kind="stable")]
    layer[cells[order]] = painted[order]  # the last assigned wins
    shared, cell = np.unique(cells[edge], return_inverse=True)
    layer[shared[sum_by(cell, shares[edge], shared.size) < 0.5 - 1e-9]] = np.nan
    layer[cells[whole]] = painted[whole]
    return layer.reshape(grid.shape)
