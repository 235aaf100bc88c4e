"""Join the counties' results into one GeoPackage, five mosaics, a QGIS project, tables and handouts."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from geopandas import GeoDataFrame
from pyogrio import read_dataframe

from landpest.batch.cluster import Cluster
from landpest.batch.county import CountyRun
from landpest.batch.mosaics import sources_checksum, start_mosaics
from landpest.batch.pool import Pooled
from landpest.batch.summary import COUNTY_TABLE, answer, summarise
from landpest.batch.tables import contract_homes, county_row, county_table, own_plan, with_county
from landpest.export.data.csv_table import write_csv
from landpest.export.data.geopackage import write_layer
from landpest.export.data.plan_table import plan_table
from landpest.export.data.summary_file import write_json
from landpest.export.handouts.content import Handout
from landpest.export.handouts.files import write_handouts
from landpest.export.qgis.layers import raster_layers, vector_layers
from landpest.export.qgis.project import write_qgis
from landpest.landscape.grid import Grid
from landpest.model.choose import wording_of
from landpest.pipeline.county.assemble import fields_after
from landpest.pipeline.county.returns import solve_curves
from landpest.planting.effect.siting import field_values
from landpest.records import run_files
from landpest.settings import Settings
from landpest.threads import side_threads

_OF_ONE_RUN = (run_files.REPORT, run_files.SETTINGS, run_files.REACH)
MERGED_FILES = (
    *(name for name in run_files.POSSIBLE_FILES if name not in _OF_ONE_RUN),
    COUNTY_TABLE,
)

_PLAN_LAYERS = ("plantings", "contracts", "second_opinion_plantings")
_FIELDS_AT_ONCE = 250_000  # making a layer is much quicker than adding to one
_FIELDS_FOR_LEGENDS = 500  # of each county
_NULLABLE = {"i": "Int64", "b": "boolean", "O": "string"}  # by NumPy's kinds


def merge(
    counties: list[CountyRun],
    failures: list[dict[str, Any]],
    pooled: Pooled | None,
    settings: Settings,
    grid: Grid,
    out: Path,
    staging: Path,
    cluster: Cluster,
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Write the files that are to replace those in ``out``, and return the table by county and the summary."""
    plan = pooled.layers if pooled else _own_plans(counties, cluster)
    plantings, geopackage = plan["plantings"], staging / run_files.GEOPACKAGE
    mosaics = start_mosaics(counties, grid, plantings.geometry.to_numpy(), out, staging, cluster)

    rows, samples, hosts, gains, waiting = [], [], [], [], []
    uneven, contracts = _uneven_columns(counties), contract_homes(plantings).value_counts()
    for done, county in enumerate(counties):
        cluster.progress("Merging the fields", done / len(counties))
        mosaics.advance()
        fields, other_benefit_usd = _fields(county, pooled)
        fields = fields.assign(
            **{
                name: pd.Series(None, fields.index, kind)
                for name, kind in uneven.items()
                if name not in fields
            }
        )
        waiting.append(fields)
        if county is counties[-1] or sum(map(len, waiting)) >= _FIELDS_AT_ONCE:
            write_layer(geopackage, "fields", pd.concat(waiting), append=done >= len(waiting))
            waiting.clear()
        sites = plantings[plantings["county_fips"] == county.fips]
        rows.append(county_row(county, fields, sites, contracts.get(county.fips, 0), other_benefit_usd))
        samples.append(fields.iloc[:: 1 + len(fields) // _FIELDS_FOR_LEGENDS])
        hosts.append(fields[fields["field_id"].isin(sites["field_id"])].drop(columns="county_fips"))
        gains.append(fields.loc[fields["gain_usd"] != 0, ["gain_usd", "coverage"]])
    outlines = [county.layer("study_area").geometry.iloc[0] for county in counties]
    areas = GeoDataFrame(
        county_table(rows).drop(columns=["status", "message"]), geometry=outlines, crs=plantings.crs
    )
    for name, layer in {"study_area": areas, **plan}.items():
        write_layer(geopackage, name, layer)

    table = county_table([*rows, *failures])
    summary = summarise(counties, table, pd.concat(gains), pooled, settings)
    summary["batch"]["rasters_sha256"] = sources_checksum(counties)
    write_csv(table, staging / COUNTY_TABLE)
    write_csv(plan_table(plantings, pd.concat(hosts)), staging / run_files.PLAN)
    write_json(staging / run_files.SUMMARY, summary)
    name = f"{len(counties)} counties" if len(counties) > 1 else rows[0]["name"]
    handout, wording = Handout(name, settings, summary, plan, answer(summary, settings)), wording_of(settings)
    layers = vector_layers({"study_area": areas, "fields": pd.concat(samples), **plan}, wording)
    with side_threads() as thread:  # while this one keeps the workers busy
        handouts = thread.submit(write_handouts, handout, staging)
        layers += raster_layers(cluster.gather("Writing the mosaics", mosaics), wording)
        cluster.progress("Writing the workbook", None)
        handouts.result()
    write_qgis(staging, f"landpest: {name}", areas.crs, areas.total_bounds, layers, handout)
    return table, summary


def _own_plans(counties: list[CountyRun], cluster: Cluster) -> dict[str, GeoDataFrame]:
    parts: dict[str, list[GeoDataFrame]] = {}
    for layers in cluster.map(
        "Merging the plans", _own_layers, {each.fips: (each,) for each in counties}
    ).values():
        for name, table in layers.items():
            parts.setdefault(name, []).append(table)
    return {name: pd.concat(tables, ignore_index=True) for name, tables in parts.items()}


def _own_layers(county: CountyRun) -> dict[str, GeoDataFrame]:
    field_ids = set(county.columns("fields", ["field_id"])["field_id"].astype(str))
    names = (*_PLAN_LAYERS, *(["outreach"] if "outreach" in county.summary else []))
    return {name: own_plan(county, name, field_ids) for name in names}


def _fields(county: CountyRun, pooled: Pooled | None) -> tuple[GeoDataFrame, float]:
    """With what the merged plan does for each, and what they gain together by the other model."""
    fields = county.layer("fields")
    if not pooled:
        return with_county(fields, county), county.summary["second_opinion"]["benefit_usd"]
    added, other_benefit_usd = np.zeros(len(fields)), 0.0
    if (reached := pooled.fields.get(county.fips)) is not None:
        added[reached.index], other_benefit_usd = reached["added_share"], reached["other_gain_usd"].sum()
    curves = solve_curves(county.settings, fields["yield_kg_ha"].to_numpy())
    fields = fields_after(fields, curves, field_values(fields, curves), added)
    return with_county(fields, county), other_benefit_usd


def _uneven_columns(counties: list[CountyRun]) -> dict[str, Any]:
    """The columns that only some counties' fields have, each with a type that can be empty."""
    tops = [
        read_dataframe(each.geopackage, layer="fields", max_features=1, read_geometry=False)
        for each in counties
    ]
    shared = set.intersection(*(set(top.columns) for top in tops))
    return {
        name: _NULLABLE.get(top[name].dtype.kind, top[name].dtype)
        for top in tops
        for name in top
        if name not in shared
    }
