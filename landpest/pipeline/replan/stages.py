"""A new plan's stages, in order. The land, the fields' outlines, the candidates and their reach are the run's."""

import logging
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from geopandas import GeoDataFrame

from landpest.export.saving.ownership import is_unchanged
from landpest.ingest.saved_run import read_run
from landpest.landscape.cover import LandCover, StudyArea
from landpest.landscape.fields import sample_fields
from landpest.landscape.grid import Raster
from landpest.landscape.habitat import unmeasured_habitat
from landpest.model.value import ValueCurves
from landpest.pipeline.county.assemble import blank_unmapped, fields_after, in_order, paint
from landpest.pipeline.county.returns import solve_returns, values_by_both, values_of_run
from landpest.pipeline.county.survey import soybean_years
from landpest.pipeline.replan.settings import revised_settings
from landpest.pipeline.replan.summary import revised_summary
from landpest.pipeline.replan.tables import own_costs, own_yields, revised_sites
from landpest.pipeline.risk.layers import without_risk
from landpest.planting.appraisal.plan import describe_plan
from landpest.planting.appraisal.sites import host_positions
from landpest.planting.choice.decision import decide
from landpest.planting.effect.benefit import FieldValues
from landpest.planting.effect.rescore import habitat_value, rescore
from landpest.planting.effect.siting import Siting
from landpest.planting.sites.shapes import conflicts
from landpest.progress import Progress, silent
from landpest.records import run_files
from landpest.records.inputs import Inputs
from landpest.records.own_files import read_record, split_sets
from landpest.records.results import CANDIDATE_COLUMNS, PLANTING_COLUMNS, Results
from landpest.settings import Parameters, Settings
from landpest.threads import side_threads
from landpest.version import __version__

_log = logging.getLogger("landpest")
_OF_THE_VALUES = (*Parameters.model_fields, "horizon_years")
_Returns = tuple[GeoDataFrame, ValueCurves, tuple[FieldValues, FieldValues]]  # fields, and their curves


def replan_stages(
    source: Results | str | Path, changes: dict[str, Any], progress: Progress = silent
) -> Results:
    progress("Opening the run", None)
    saved = source if isinstance(source, Results) else _opened(Path(source).expanduser())
    run = without_risk(saved)
    inputs = _inputs(run, changes)
    settings, sites = inputs.settings, revised_sites(run, inputs.settings, inputs.land)

    progress("Solving thresholds", None)
    same_values = _is_current(run) and all(
        getattr(settings, key) == getattr(run.settings, key) for key in _OF_THE_VALUES
    )
    table, curves, values = _stored_returns(run) if same_values else _solved_returns(run, settings)

    progress("Measuring the map again", None)
    siting = _siting(run, table, progress)
    fields, habitat = siting.fields, siting.habitat

    progress("Choosing plantings", None)
    decision = decide(values, siting.reach, siting.conflicts, sites, settings)

    progress("Re-scoring the plan", None)
    scored = rescore(sites.geometry.to_numpy()[decision.choice.chosen], fields, habitat)
    plan = describe_plan(decision, sites, host_positions(sites, table), scored.added_share, settings)
    table = fields_after(table, curves, values[0], scored.added_share)
    drawn = {"plantings": scored.cover}
    if not same_values:
        drawn["threshold"] = paint(fields, table["threshold"].to_numpy(float, na_value=np.nan), habitat.grid)
        drawn["habitat_value"] = habitat_value(values[0], fields, habitat)
    if "risk" in saved.summary:
        _log.warning("The risk analysis was of the earlier plan, and is left out. Run `landpest risk` again.")
    results = Results(
        settings=settings,
        study_area=run.study_area,
        fields=table,
        candidates=in_order(plan.candidates, CANDIDATE_COLUMNS),
        plantings=in_order(plan.plantings, PLANTING_COLUMNS),
        rasters=run.rasters | {name: Raster(layer, habitat.grid) for name, layer in drawn.items()},
        summary=revised_summary(run, inputs, table, None if same_values else curves, plan),
        extra_layers={name: in_order(layer, ()) for name, layer in plan.layers.items()}
        | ({} if inputs.existing is None else {"existing": inputs.existing}),
        reach=siting.reach,
        raster_files={name: file for name, file in run.raster_files.items() if name not in drawn},
    )
    return blank_unmapped(results)


def _solved_returns(run: Results, settings: Settings) -> _Returns:
    table = run.fields.assign(
        yield_kg_ha=own_yields(run, settings).fillna(settings.yield_kg_ha),
        soybean_years=soybean_years(
            list(run.fields["crop_record"]), settings.horizon_years, settings.discount_rate
        ),
    )
    returns = solve_returns(settings, table["natural_share"].to_numpy(), table["yield_kg_ha"].to_numpy())
    table[returns.table.columns] = returns.table
    return table, returns.curves, values_by_both(settings, table)


def _stored_returns(run: Results) -> _Returns:
    """The summary has the curves for the default yield alone."""
    stored = run.summary["value_curve"]
    if (run.fields["yield_kg_ha"] != stored["yield_kg_ha"]).any():
        return _solved_returns(run, run.settings)
    yields, shares = np.array([stored["yield_kg_ha"]]), np.array(stored["natural_share"])
    value, sprays = (np.array([stored[key]]) for key in ("return_usd_ha", "sprays_per_season"))
    unknown = np.full_like(value, np.nan)
    return run.fields, ValueCurves(yields, shares, value, sprays, unknown), values_of_run(run, run.fields)


def _siting(run: Results, table: GeoDataFrame, progress: Progress) -> Siting:
    cover = run.rasters["landcover"]
    habitat = unmeasured_habitat(cover.values, cover.grid, run.settings)
    if run.reach is None:
        return Siting.of(habitat, sample_fields(table, habitat, run.settings), run.candidates, progress)
    with side_threads() as pool:
        overlapping = pool.submit(conflicts, run.candidates.geometry.to_numpy())
        fields = sample_fields(table, habitat, run.settings)
        return Siting(habitat, fields, run.candidates, run.reach, overlapping.result())


def _opened(path: Path) -> Results:
    """With its GeoTIFFs as they are, since most need not be written anew."""
    run, folder = read_run(path), path.parent if path.is_file() else path
    digest = split_sets(read_record(folder), [run_files.SETTINGS])[0].get(run_files.SETTINGS)
    if digest and (file := folder / run_files.SETTINGS).is_file() and not is_unchanged(file, digest):
        _log.warning(
            "%s has been edited, but replan starts from the settings that made the run. Give your changes with "
            "--set, or use `landpest run --config`.",
            file,
        )
    names = run_files.RASTERS if _is_current(run) else ()
    return replace(run, raster_files={name: (folder / f"{name}.tif").read_bytes() for name in names})


def _is_current(run: Results) -> bool:
    return bool(run.summary.get("versions", {}).get("landpest") == __version__)


def _inputs(run: Results, changes: dict[str, Any]) -> Inputs:
    """What a whole run would have read, as far as the new plan and its warnings need it."""
    about, cover = run.summary["study_area"], run.rasters["landcover"]
    area = StudyArea(about["name"], about["fips"], run.study_area.geometry.iloc[0])
    inside = np.isfinite(run.rasters["natural_share"].values)
    land = LandCover(
        cover.values[None], tuple(about["years"][-1:]), cover.grid, area, inside, about["synthetic"]
    )
    settings, notes = revised_settings(run, land, changes)
    fields: GeoDataFrame | None = None
    if settings.fields:
        mapped = settings.yield_map and not any(
            "yield of its own" in each for each in run.summary["warnings"]
        )
        fields = run.fields.assign(yield_kg_ha=np.nan if mapped else own_yields(run, settings))
    candidates = run.candidates.assign(cost_usd=own_costs(run)) if settings.candidates else None
    existing = run.extra_layers.get("existing")
    return Inputs(
        settings, land, fields, existing, candidates, sources=notes.sources, warnings=notes.warnings
    )
