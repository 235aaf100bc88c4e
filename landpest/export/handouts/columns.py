"""The plan's tables as people read them: in the run's units and in dollars a year, under plain headings."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd
from geopandas import GeoDataFrame

from landpest.export.data.plan_table import coordinates
from landpest.export.handouts.content import Handout
from landpest.measures import counted
from landpest.planting.sites.costs import annuity

# fmt: off
SITES = (
    "rank", "county_fips", "site_id", "contract_id", "owner", "field_id", "practice", "area", "length", "width",
    "latitude", "longitude", "install_usd", "rent_usd_yr", "cost_usd", "benefit_usd", "other_benefit_usd",
    "services_usd", "benefit_cost_ratio", "break_even", "loss_if_refused_usd", "phase", "lock",
)
CONTRACTS = (
    "rank", "county_fips", "contract_id", "owner", "field_ids", "sites", "practices", "area", "install_usd",
    "contract_cost_usd", "rent_usd_yr", "benefit_a_year", "other_benefit_a_year", "services_a_year", "break_even",
    "cost_usd", "benefit_usd", "other_benefit_usd", "services_usd", "latitude", "longitude", "lock",
)
OUTREACH = (
    "order", "county_fips", "contract_id", "owner", "field_ids", "in_plan", "sites", "area", "cost_usd",
    "benefit_usd", "chance_needed", "expected_benefit_usd", "latitude", "longitude",
)
# fmt: on

_ONLY_IF_USED = ("owner", "lock", "phase", "contract_cost_usd", "services_usd", "length_m", "width_m")


@dataclass(frozen=True)
class Form:
    """How a kind of number is shown."""

    decimals: int = 0
    factor: float = 1.0  # times the stored value gives the one shown
    prefix: str = ""
    is_share: bool = False
    adds_up: bool = False

    def spell(self, stored: float | None) -> str:
        if stored is None or pd.isna(stored):
            return ""
        shown = round(stored * self.factor * (100 if self.is_share else 1), self.decimals)
        digits = f"{abs(shown):,.{self.decimals}f}"
        return f"{'-' if shown < 0 else ''}{self.prefix}{digits}{'%' if self.is_share else ''}"


WHOLE, RATIO, DEGREES, SHARE = Form(), Form(2), Form(5), Form(is_share=True)
DOLLARS = Form(prefix="$", adds_up=True)


@dataclass(frozen=True)
class Column:
    source: str  # the layer's column
    heading: str
    form: Form | None = None  # None for ids and words

    def spell(self, stored: Any) -> str:
        return self.form.spell(stored) if self.form else as_text(stored)


def described_columns(handout: Handout) -> dict[str, Column]:
    """Every column that a table may have, by the name that SITES, CONTRACTS and OUTREACH use."""
    measures, years = handout.measures, handout.settings.horizon_years
    yearly = replace(DOLLARS, factor=1 / annuity(handout.settings))
    length, over = Form(factor=1 / measures.m_per_length), f"over {counted(years, 'year')}"
    own, other = (f"Aphid control by {name}" for name in handout.model_names)
    as_stored = (
        *(Column(name, heading) for name, heading in _WORDS.items()),
        Column("sites", "Sites", Form(adds_up=True)),
        Column("latitude", "Latitude", DEGREES),
        Column("longitude", "Longitude", DEGREES),
        Column("install_usd", "Installing, once", DOLLARS),
        Column("contract_cost_usd", "Contract cost, once", DOLLARS),
        Column("rent_usd_yr", "Rent a year", DOLLARS),
        Column("cost_usd", f"Cost {over}", DOLLARS),
        Column("benefit_usd", f"{own}, {over}", DOLLARS),
        Column("other_benefit_usd", f"{other}, {over}", DOLLARS),
        Column("services_usd", f"Other services {over}", DOLLARS),
        Column("benefit_cost_ratio", "Aphid control / cost", RATIO),
        Column("loss_if_refused_usd", "Loss if refused", Form(prefix="$")),
        Column("chance_needed", "Chance of being asked", SHARE),
        Column("expected_benefit_usd", "Expected aphid control", DOLLARS),
    )
    return {column.source: column for column in as_stored} | {
        "area": Column(
            "area_ha", f"Area ({measures.area_unit})", Form(2, 1 / measures.ha_per_area, adds_up=True)
        ),
        "length": Column("length_m", f"Length ({measures.length_unit})", length),
        "width": Column("width_m", f"Width ({measures.length_unit})", length),
        "benefit_a_year": Column("benefit_usd", f"{own}, a year", yearly),
        "other_benefit_a_year": Column("other_benefit_usd", f"{other}, a year", yearly),
        "services_a_year": Column("services_usd", "Other services a year", yearly),
        "break_even": Column(
            "break_even_usd_ha_yr",
            f"Break-even ($/{measures.area_unit} a year)",
            Form(factor=measures.ha_per_area, prefix="$"),
        ),
    }


def table_of(
    handout: Handout, layer: str, names: Sequence[str], most_rows: int | None = None
) -> tuple[list[Column], GeoDataFrame]:
    """Those of the named columns that the layer has a use for, and its rows in order."""
    rows = handout.layers[layer]
    rows = rows.sort_values([key for key in ("order", "rank") if key in rows][:1], kind="stable")[:most_rows]
    if "latitude" in names:
        rows = rows.assign(**coordinates(rows))
    columns = map(described_columns(handout).__getitem__, names)
    return [
        column
        for column in columns
        if column.source in rows and (column.source not in _ONLY_IF_USED or handout.has(layer, column.source))
    ], rows


def as_text(value: Any) -> str:
    """An id or a word. Whole numbers turn into floats in a column that has gaps."""
    if pd.isna(value):
        return ""
    if pd.api.types.is_bool(value):
        return "yes" if value else "no"
    return f"{value:.0f}" if isinstance(value, float) and value.is_integer() else str(value)


_WORDS = {
    "rank": "Rank",
    "order": "Order",
    "county_fips": "County",
    "site_id": "Site",
    "contract_id": "Contract",
    "owner": "Owner",
    "field_id": "Field",
    "field_ids": "Fields",
    "practice": "Practice",
    "practices": "Practices",
    "in_plan": "In the plan",
    "phase": "Year",
    "lock": "Lock",
}
