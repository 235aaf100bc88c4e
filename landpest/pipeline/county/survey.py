"""All that is known of the land before any site is chosen."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from landpest.arrays import Floats
from landpest.landscape.classes import LandClass
from landpest.landscape.fields import Fields, draw_fields, field_yields, measure_fields
from landpest.landscape.habitat import Habitat, measure_habitat, unmeasured_habitat
from landpest.landscape.rotation import soybean_chances
from landpest.model.money import discount_factors
from landpest.pipeline.county.head_start import prepare_tables
from landpest.pipeline.county.idle_settings import idle_settings
from landpest.pipeline.county.returns import Returns, solve_returns
from landpest.planting.sites.candidates import Candidates, find_candidates
from landpest.progress import Progress, silent
from landpest.records.inputs import MASK_REMEDY, Inputs
from landpest.threads import nothing, side_threads

WELL_COVERED = 0.9  # of a cell's reach is mapped
_WORTH_A_WARNING = 0.005


@dataclass(frozen=True)
class HabitatSurvey:
    habitat: Habitat
    low_coverage_share: float | None  # of the corn and soybean cells
    warnings: list[str]


@dataclass(frozen=True)
class Survey:
    inputs: Inputs
    habitat: Habitat  # without its shares, which would take much memory for the rest of the run
    natural_share: (
        Floats  # of the cells inside: in the buffer it rests on a neighbourhood that the grid cuts short
    )
    low_coverage_share: float | None
    fields: Fields
    returns: Returns
    candidates: Candidates
    warnings: list[str]


def survey_land(
    inputs: Inputs, progress: Progress = silent, meanwhile: Callable[[], object] = nothing
) -> Survey:
    settings, land = inputs.settings, inputs.land
    progress("Measuring habitat", None)
    with side_threads() as pool:
        measuring, solving = pool.submit(survey_habitat, inputs), pool.submit(prepare_tables, settings)
        progress("Drawing fields", None)
        outlines = draw_fields(land, settings, meanwhile) if inputs.fields is None else inputs.fields
        measured = measuring.result()
        fields = measure_fields(outlines, land, measured.habitat, settings, inputs.existing)
        progress("Solving thresholds", None)
        solving.result()
    table = fields.table
    table["yield_kg_ha"] = field_yields(fields, inputs.yield_kg_ha, settings.yield_kg_ha)
    table["soybean_years"] = soybean_years(
        list(table["crop_record"]), settings.horizon_years, settings.discount_rate
    )

    returns = solve_returns(settings, table["natural_share"].to_numpy(), table["yield_kg_ha"].to_numpy())
    table[returns.table.columns] = returns.table

    progress("Laying out candidate sites", None)
    candidates = find_candidates(table, measured.habitat, inputs)
    warnings = [
        *inputs.warnings,
        *idle_settings(inputs),
        *measured.warnings,
        *_field_warnings(inputs, fields, measured),
    ]
    habitat = unmeasured_habitat(measured.habitat.classes, land.grid, settings)
    share = np.where(land.inside, measured.habitat.natural_share, np.float32(np.nan))
    return Survey(inputs, habitat, share, measured.low_coverage_share, fields, returns, candidates, warnings)


def soybean_years(records: list[str], horizon_years: int, discount_rate: float) -> np.ndarray:
    """Each field's discounted years of soybean within the horizon."""
    discounts = discount_factors(discount_rate, horizon_years)
    of_record = {record: soybean_chances(record, horizon_years) @ discounts for record in set(records)}
    return np.array([of_record[record] for record in records], dtype=float)


def crop_cells(inputs: Inputs) -> np.ndarray:
    classes = inputs.land.classes
    return np.asarray(
        inputs.land.inside & ((classes == LandClass.CORN.value) | (classes == LandClass.SOYBEAN.value))
    )


def survey_habitat(inputs: Inputs) -> HabitatSurvey:
    settings, land = inputs.settings, inputs.land
    habitat = measure_habitat(land.classes, land.grid, settings, inputs.existing)
    nearby = habitat.mapped_nearby[crop_cells(inputs)]
    if nearby.size == 0:
        return HabitatSurvey(
            habitat, None, [f"The land cover of {land.study_area.name} has no corn or soybean."]
        )
    low = float(np.mean(nearby < WELL_COVERED * habitat.neighbourhood.total))
    if low < _WORTH_A_WARNING:
        return HabitatSurvey(habitat, low, [])
    if any(MASK_REMEDY in warning for warning in inputs.warnings):  # no buffer would mend that
        return HabitatSurvey(habitat, low, [])
    county, year = land.study_area.fips or "COUNTY", land.years[-1] or "YEAR"
    warning = (
        f"{low:.0%} of the corn and soybean has less than {WELL_COVERED:.0%} of the land within "
        f"{settings.radius_m / 1000:g} km mapped, usually because the raster has no buffer beyond the border. "
        "Natural shares there rest on the mapped part alone (see each field's coverage). For the buffer, use a "
        f"state or national CDL, or `landpest fetch --county {county} --year {year}`."
    )
    return HabitatSurvey(habitat, low, [warning])


def _field_warnings(inputs: Inputs, fields: Fields, measured: HabitatSurvey) -> Iterator[str]:
    count = len(fields.table) + fields.under_plantings
    if inputs.fields is not None and count < len(inputs.fields):
        yield (
            f"{len(inputs.fields) - count:,} of your {len(inputs.fields):,} fields are left out: they bore neither "
            "corn nor soybean in any year on record, or the raster does not map them."
        )
    elif count == 0 and measured.low_coverage_share is not None:
        yield f"No patch of corn or soybean is as large as a field ({inputs.settings.min_field_ha:g} ha)."
    if fields.under_plantings:
        yield f"Fields that lie under existing plantings do not count as crop: {fields.under_plantings:,}."
