"""A plan as an office signs it: a row for each contract."""

from typing import Any

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from landpest.landscape.coverage import polygon_parts
from landpest.planting.sites.costs import break_even_usd_ha_yr, per_dollar
from landpest.planting.sites.owners import must_sign
from landpest.settings import Settings

_SUMMED = (
    "area_ha",
    "install_usd",
    "rent_usd_yr",
    "cost_usd",
    "benefit_usd",
    "other_benefit_usd",
    "services_usd",
)


def contract_table(plantings: GeoDataFrame, settings: Settings) -> GeoDataFrame:
    """Ranked by what each brings for its cost, fee included. The sums of its columns are the plan's."""
    table = gather_contracts(plantings, settings)
    worth = per_dollar(
        (table["benefit_usd"] + table["services_usd"]).to_numpy(), table["cost_usd"].to_numpy()
    )
    table = table.iloc[np.argsort(-np.nan_to_num(worth, nan=np.inf), kind="stable")].reset_index(drop=True)
    table.insert(0, "rank", np.arange(1, len(table) + 1))
    return table


def gather_contracts(sites: GeoDataFrame, settings: Settings) -> GeoDataFrame:
    """The contracts of some sites, in the order of their first sites."""
    contract, names = pd.factorize(sites["contract_id"])
    owner = sites["owner"] if settings.owner_column else pd.Series(index=sites.index)

    def listed(column: str) -> pd.Series:
        cells: list[set[Any]] = [set() for _ in names]
        known = sites[column].notna().to_numpy()
        for row, cell in zip(contract[known].tolist(), sites[column][known].tolist(), strict=True):
            cells[row].add(cell)
        return pd.Series([", ".join(map(str, sorted(each))) for each in cells], dtype="str")

    summed = sites[[name for name in _SUMMED if name in sites]].astype(float)
    sums = summed.groupby(contract).sum().mask(summed.isna().groupby(contract).any())
    sums.insert(sums.columns.get_loc("cost_usd"), "contract_cost_usd", settings.contract_cost_usd)
    sums["cost_usd"] += settings.contract_cost_usd
    locked = (
        pd.Series((sites["lock"] == "in").to_numpy() | must_sign(sites, settings)).groupby(contract).any()
    )
    parts, site = polygon_parts(sites.geometry.to_numpy())
    order = np.argsort(contract[site], kind="stable")
    columns = {
        "contract_id": pd.Series(names, dtype="str"),
        "owner": owner.astype("string").groupby(contract).first(),
        "field_ids": listed("field_id"),
        "sites": np.bincount(contract, minlength=names.size),
        "practices": listed("practice"),
        **sums,
        "break_even_usd_ha_yr": break_even_usd_ha_yr(
            sums["cost_usd"], sums["benefit_usd"], sums["area_ha"], settings
        ),
        "lock": pd.Series(np.where(locked, "in", ""), dtype="str"),
    }
    outlines = shapely.multipolygons(parts[order], indices=contract[site][order]) if site.size else parts
    touching = ~shapely.is_valid(outlines)  # the user's own sites may share a border
    outlines[touching] = shapely.make_valid(outlines[touching], method="structure")
    single = shapely.get_num_geometries(outlines) == 1
    return GeoDataFrame(
        columns, geometry=np.where(single, shapely.get_geometry(outlines, 0), outlines), crs=sites.crs
    )
