"""One budget over many counties, counting what each site does on both sides of a county line."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame
from scipy.sparse import coo_array, csc_array, vstack

from landpest.arrays import Floats, Integers
from landpest.batch import borders
from landpest.batch.cluster import Cluster
from landpest.batch.county import CountyRun
from landpest.batch.prospects import prospect
from landpest.batch.shortlist import Offers, Shortlist, bound_with_stand_ins
from landpest.batch.tables import merged_field_id, with_county
from landpest.landscape.coverage import Geometries
from landpest.pipeline.county.assemble import in_order
from landpest.pipeline.county.returns import values_by_both
from landpest.planting.appraisal.plan import describe_plan
from landpest.planting.appraisal.sites import host_positions
from landpest.planting.choice.balance import blend
from landpest.planting.choice.decision import Decision, decide
from landpest.planting.choice.goals import locks
from landpest.planting.choice.problem import NOTHING_USD
from landpest.planting.effect.benefit import FieldValues
from landpest.planting.sites.owners import contract_ids, owner_key
from landpest.planting.sites.shapes import conflicts
from landpest.records.results import PLANTING_COLUMNS
from landpest.settings import Settings, changed

_BUDGETS = (10, 60)  # the shortlist's cost in budgets; the second is tried if the first leaves out too much
_LEFT_OUT = 0.005  # the share by which the sites off the list may widen the bound
_MOST_OWN_CURVES = 24  # a county with more yields, as from a map, shares curves with those at its price
_BLENDS = (0.25, 0.5, 0.75)  # weights of the run's model, each of which bounds the goal both-models


@dataclass(frozen=True)
class Pooled:
    layers: dict[str, GeoDataFrame]  # plantings, contracts, the other model's plan, and perhaps outreach
    summary: dict[str, Any]  # "plantings", "second_opinion" and perhaps "outreach"
    # By county, for the fields that the plan may reach, at their positions: added_share and other_gain_usd.
    fields: dict[str, pd.DataFrame]


def pooled_settings(settings: Settings, budget_usd: float) -> Settings:
    goal = "both-models" if settings.goal == "both-models" else "budget"
    return changed(settings, goal=goal, budget_usd=budget_usd, budget_per_year_usd=None, target_area_ha=None)


def pool_budget(counties: list[CountyRun], settings: Settings, cluster: Cluster) -> Pooled:
    """``settings`` are the batch's, with the pooled budget. Prices and yields are each county's own."""
    fields_in = [merged_field_id(name, each) for each in counties for name in each.settings.lock_in_fields]
    settings = changed(settings, lock_in_fields=fields_in)
    offers, most_usd, counts = _prospect(counties, settings, cluster)
    listed = None
    for budgets in _BUDGETS:
        shortlist = Shortlist(offers, most_usd, settings, budgets)
        if listed is not None and (shortlist.listed == listed).all():
            break
        listed = shortlist.listed
        positions = [np.flatnonzero(flags) for flags in np.split(listed, np.cumsum(counts)[:-1])]
        sites = _read_sites(counties, positions, settings, cluster)
        outlines = sites.geometry.to_numpy()
        fields, reach = _reach(counties, sites, np.concatenate(positions), cluster)

        cluster.progress("Choosing plantings with the pooled budget", None)
        values = _values(counties, fields)
        on_list = decide(values, reach, conflicts(outlines), sites, settings)
        decision = _with_whole_bound(on_list, shortlist, sites, settings)
        if decision.choice.upper_bound <= on_list.choice.upper_bound * (1 + _LEFT_OUT):
            break

    added = _added_share(counties, outlines[decision.choice.chosen], fields, cluster)
    plan = describe_plan(decision, sites, host_positions(sites, fields), added, settings, compare=False)
    figures = {**plan.summary["plantings"], "candidates": sum(counts), "shortlisted": len(sites)}
    gains = fields[["county_fips"]].assign(added_share=added, other_gain_usd=values[1].gain(added))
    return Pooled(
        {"plantings": in_order(plan.plantings, ("county_fips", *PLANTING_COLUMNS)), **plan.layers},
        {**plan.summary, "plantings": figures},
        dict(iter(gains.groupby("county_fips"))),
    )


def _prospect(
    counties: list[CountyRun], settings: Settings, cluster: Cluster
) -> tuple[Offers, Floats, list[int]]:
    """All counties' sites in turn, (2, sites) the most that each could bring, and how many each county has."""
    frames = shapely.STRtree([shapely.box(*county.grid.bounds) for county in counties])
    tasks = {
        county.fips: (
            county,
            {
                counties[other].fips: counties[other].geopackage
                for other in frames.query(frame)
                if counties[other] is not county
            },
            settings,
        )
        for county, frame in zip(counties, frames.geometries, strict=True)
    }
    found = cluster.map("Valuing sites across county lines", prospect, tasks)
    most = {fips: np.zeros((2, each.offers.area_ha.size)) for fips, each in found.items()}
    for prospects in found.values():
        for fips, (positions, usd_ha) in prospects.most_usd_ha.items():
            most[fips][:, positions] += usd_ha
    most_usd = np.hstack([each.most_usd + most[fips] * each.offers.area_ha for fips, each in found.items()])
    offers = Offers.joined([each.offers for each in found.values()])
    return offers, most_usd, [each.shape[1] for each in most.values()]


def _read_sites(
    counties: list[CountyRun], listed: Sequence[Integers], settings: Settings, cluster: Cluster
) -> GeoDataFrame:
    tasks = {
        county.fips: (county, positions)
        for county, positions in zip(counties, listed, strict=True)
        if positions.size
    } or {counties[0].fips: (counties[0], np.zeros(0, int))}
    parts = cluster.map("Reading the shortlist", _listed_sites, tasks)
    sites = pd.concat(parts.values(), ignore_index=True).drop(columns="chosen")
    if settings.owner_column:  # one spelling for an owner, in whichever counties
        keys = sites["owner"].map(owner_key, na_action="ignore")
        sites["owner"] = sites["owner"].groupby(keys).transform("first").astype("string")
    return sites.assign(contract_id=contract_ids(sites, settings))


def _listed_sites(county: CountyRun, positions: Integers) -> GeoDataFrame:
    return with_county(county.rows("candidates", positions), county)


def _within_reach(counties: list[CountyRun], outlines: Geometries) -> list[tuple[CountyRun, Integers]]:
    tree = shapely.STRtree(outlines)
    near = [(county, np.sort(tree.query(shapely.box(*county.grid.bounds)))) for county in counties]
    return [(county, sites) for county, sites in near if sites.size]


def _reach(
    counties: list[CountyRun], listed: GeoDataFrame, positions: Integers, cluster: Cluster
) -> tuple[pd.DataFrame, csc_array]:
    """The fields near the sites, county by county. They, like the sites' ``positions``, count within counties."""
    outlines, homes = listed.geometry.to_numpy(), listed["county_fips"].to_numpy()
    near = _within_reach(counties, outlines) or [(counties[0], np.zeros(0, int))]
    tasks = {
        county.fips: (county, outlines[sites], np.where(homes[sites] == county.fips, positions[sites], -1))
        for county, sites in near
    }
    found = cluster.map("Measuring the shortlist's reach", borders.reach_of, tasks)
    tables, blocks = [], []
    for county, sites in near:
        table, block = found.pop(county.fips)
        entries = block.tocoo()
        tables.append(with_county(table, county))
        blocks.append(
            coo_array((entries.data, (entries.row, sites[entries.col])), (len(table), outlines.size))
        )
    return pd.concat(tables), vstack(blocks, format="csc")


def _values(counties: list[CountyRun], fields: pd.DataFrame) -> tuple[FieldValues, FieldValues]:
    """By both models, each field at its own county's price."""
    settings, alike = {each.fips: each.settings for each in counties}, defaultdict(list)
    for fips, rows in fields.groupby("county_fips").indices.items():
        yields = np.unique(fields["yield_kg_ha"].to_numpy()[rows])
        alike[settings[fips].price_usd_kg, *(yields if yields.size <= _MOST_OWN_CURVES else ())].extend(rows)
    parts = [
        values_by_both(settings[fields["county_fips"].iloc[rows[0]]], fields.iloc[rows])
        for rows in alike.values()
    ] or [values_by_both(counties[0].settings, fields)]
    back = np.argsort([row for rows in alike.values() for row in rows])
    own, other = (_joined(of_model).take(back) for of_model in zip(*parts, strict=True))
    return own, other


def _joined(parts: tuple[FieldValues, ...]) -> FieldValues:
    first = np.cumsum([0, *(len(part.curves) for part in parts[:-1])])
    return FieldValues(
        np.vstack([part.curves for part in parts]),
        np.concatenate([part.curve + offset for part, offset in zip(parts, first, strict=True)]),
        np.concatenate([part.natural_share for part in parts]),
        np.concatenate([part.weight for part in parts]),
    )


def _with_whole_bound(
    decision: Decision, shortlist: Shortlist, sites: GeoDataFrame, settings: Settings
) -> Decision:
    """The decision's own bound covers the shortlist alone."""
    problems, weights = decision.problems, [(1.0, 0.0)]
    own, other = (each.objective(best.chosen) for each, best in zip(problems, decision.bests, strict=True))
    if settings.goal == "both-models" and min(own, other) >= NOTHING_USD:
        weights += [(weight, (1 - weight) * own / other) for weight in _BLENDS]
    bounds = []
    for each in weights:
        size, worths = shortlist.stand_ins(each)
        if worths.size:
            problem, chosen = blend(problems, *each), decision.choice.chosen
            bounds.append(bound_with_stand_ins(problem, chosen, *locks(sites, settings), size, worths))
    if not bounds:
        return decision
    # A model to which no site off the list matters is bounded as before.
    bounds += [decision.bests[0].upper_bound] * (len(bounds) < len(weights))
    return replace(decision, choice=replace(decision.choice, upper_bound=min(bounds)))


def _added_share(
    counties: list[CountyRun], chosen: Geometries, fields: pd.DataFrame, cluster: Cluster
) -> Floats:
    tasks = {each.fips: (each, chosen[near]) for each, near in _within_reach(counties, chosen)}
    found = cluster.map("Re-scoring the pooled plan", borders.added_share, tasks)
    added, rows = np.zeros(len(fields)), fields.groupby("county_fips").indices
    for fips, (positions, share) in found.items():
        if positions.size:
            added[rows[fips][fields.index[rows[fips]].get_indexer(positions)]] = share
    return added
