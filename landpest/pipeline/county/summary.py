"""The figures of summary.json."""

import platform
from functools import cache
from importlib.metadata import version
from importlib.util import find_spec
from typing import Any

import numpy as np
import pandas as pd
import rasterio

from landpest.landscape.classes import CLASS_NAMES, count_classes
from landpest.landscape.coverage import weighted_sums
from landpest.measures import MEASURES
from landpest.model.choose import wording_of
from landpest.pipeline.county.returns import county_thresholds, value_curve
from landpest.pipeline.county.survey import WELL_COVERED, Survey, crop_cells, soybean_years
from landpest.planting.appraisal.plan import PlantingPlan
from landpest.records.builtin_types import as_builtin_types
from landpest.records.results import FORMAT_VERSION
from landpest.settings import Settings
from landpest.units import M2_PER_HA
from landpest.version import __version__

_NEARLY = 0.95
_LIBRARIES = ("numpy", "scipy", "shapely", "geopandas", "rasterio", "fiona")


def summarise(survey: Survey, fields: pd.DataFrame, plan: PlantingPlan) -> dict[str, Any]:
    inputs, settings = survey.inputs, survey.inputs.settings
    land, grid = inputs.land, inputs.land.grid
    cells = count_classes(survey.habitat.classes[land.inside])
    area_ha, crop = land.study_area.geometry.area / M2_PER_HA, crop_cells(inputs)
    summary = {
        "format_version": FORMAT_VERSION,
        "warnings": [*survey.warnings, *plan_warnings(plan.summary["plantings"], fields, settings)],
        "study_area": {
            "name": land.study_area.name,
            "fips": land.study_area.fips,
            "area_ha": area_ha,
            "mapped_share": min(cells[1:].sum() * grid.cell_area_ha / area_ha, 1.0),
            "cell_size_m": grid.cell_size_m,
            "crs": grid.crs.to_string(),
            "years": land.years,
            "synthetic": land.synthetic,
        },
        "landcover": [
            {"class": int(code), "name": name, "area_ha": cells[code] * grid.cell_area_ha}
            for code, name in CLASS_NAMES.items()
        ],
        "fields": {
            **field_figures(fields),
            "crop_area_held": weighted_sums(survey.fields.coverage, crop).sum() / np.count_nonzero(crop)
            if crop.any()
            else None,
            "low_coverage_share": survey.low_coverage_share,
        },
        **county_thresholds(settings, fields),
        "value_curve": value_curve(settings, survey.returns.curves),
        "candidates": {
            "count": len(plan.candidates),
            "area_ha": plan.candidates["area_ha"].sum(),
            "screen": survey.candidates.steps,
        },
        **plan.summary,
        "plantings": {
            **plan.summary["plantings"],
            "sprayed_ha_avoided": sprayed_ha_avoided(fields, settings),
        },
        "inputs": inputs.sources,
        "versions": versions(),
    }
    return dict(as_builtin_types(summary))


def field_figures(fields: pd.DataFrame) -> dict[str, Any]:
    area = fields["area_ha"]

    def mean(column: str) -> float | None:
        return float(np.average(fields[column], weights=area)) if len(fields) else None

    return {
        "count": len(fields),
        "area_ha": area.sum(),
        "soybean_ha": area[fields["crop"] == "soybean"].sum(),
        "corn_ha": area[fields["crop"] == "corn"].sum(),
        "mean_natural_share": mean("natural_share"),
        **{name: mean(name) for name in ("sprays_per_season", "return_usd_ha", "habitat_worth_usd_ha")},
    }


def sprayed_ha_avoided(fields: pd.DataFrame, settings: Settings) -> float:
    """Hectares of spraying over the horizon, not discounted."""
    seasons = soybean_years(list(fields["crop_record"]), settings.horizon_years, 0.0)
    return float((fields["area_ha"] * fields["sprays_avoided_per_season"] * seasons).sum())


def plan_warnings(plan: dict[str, Any], fields: pd.DataFrame, settings: Settings) -> list[str]:
    total, doubtful = fields["gain_usd"].sum(), fields["gain_usd"][fields["coverage"] < WELL_COVERED].sum()
    warnings = []
    if total > 0 and doubtful > 0.1 * total:
        warnings.append(
            f"{doubtful / total:.0%} of the plan's benefit falls to fields with less than {WELL_COVERED:.0%} of "
            "their surroundings mapped. Run again on a whole raster with its buffer before committing money."
        )
    if (target := settings.target_area_ha) and plan["area_ha"] < _NEARLY * target:
        area = MEASURES[settings.units].area
        warnings.append(
            f"The plan misses its target: it plants {area(plan['area_ha'])} of the {area(target)} asked for, "
            f"{area(target - plan['area_ha'])} short. {plan['reason'] or 'No further site fits.'}"
        )
    if 0 < total < 0.01 * plan["cost_usd"]:
        warnings.append(
            f"The plan returns less than a cent of aphid control for each dollar: by {wording_of(settings).name}, more "
            "habitat hardly helps these fields. Aphid control is a poor guide to siting here."
        )
    return warnings


@cache
def versions() -> dict[str, str]:
    libraries = {name: version(name) for name in _LIBRARIES if find_spec(name)}  # fiona is not everywhere
    return {
        "landpest": __version__,
        "python": platform.python_version(),
        **libraries,
        "gdal": rasterio.__gdal_version__,
    }
