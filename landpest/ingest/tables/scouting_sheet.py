"""A scouting sheet: one row for each count of aphids."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from datetime import date
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from landpest.analysis.advice.visits import MAX_APHIDS, MAX_ENEMIES
from landpest.arrays import Floats
from landpest.errors import InputError
from landpest.ingest.files import spelling
from landpest.ingest.tables.headings import ENEMIES, PLACE, STAGE
from landpest.ingest.tables.reader import read_table
from landpest.ingest.tables.table import Table
from landpest.model.field.calendar import stage_name
from landpest.units import KG_HA_PER_BU_AC

MAX_ROWS = 10_000

_REQUIRED = {"aphids": ("aphid", "aphids per plant", "aphid count", "soybean aphids", "sba")}
_OPTIONAL = {
    **ENEMIES,
    "field_id": ("field", "id", "field name"),
    **STAGE,
    "date": ("visit date", "scouting date", "date scouted", "sample date", "count date"),
    "sprayed": ("spray date", "date sprayed", "last spray", "last sprayed"),
    **PLACE,
    "yield_potential_kg_ha": (),
    "yield_kg_ha": (),  # beside the potential, as in advice.csv, it is the harvest
    "yield_bu_ac": ("yield potential bu ac", "yield bu acre", "yield bu per acre"),
    "yield": ("yield potential", "expected yield"),  # known only so that it is never passed over in silence
}
_YIELD_KG_HA = 200, 15_000
_OWNERS = {
    "farm",
    "farmname",
    "grower",
    "client",
    "producer",
    "owner",
    "year",
}  # they tell two "North"s apart
_SIGNS_OF_ADVICE = {"line", "next_best_cost_usd_ha", "caveat"}
_YES, _NO = {"yes", "y", "true", "x", "1", "sprayed"}, {"no", "n", "false", "0", "none", "unsprayed"}


@dataclass(frozen=True)
class ScoutingSheet:
    counts: pd.DataFrame  # the known columns, blank where the sheet has no value
    others: pd.DataFrame  # the sheet's other columns, as text
    owners: list[str]  # those of them that say whose field it is


def read_scouting_sheet(
    path: str | Path, result_columns: Collection[str], mention: Callable[[str], object]
) -> ScoutingSheet:
    """If the sheet is earlier advice, its ``result_columns`` are dropped."""
    table = read_table(path, _REQUIRED, _OPTIONAL, max_rows=MAX_ROWS, mention=mention)
    years = _years(table)
    counts = pd.DataFrame(
        {
            "line": table.lines,
            "field_id": table.text("field_id") if "field_id" in table else "",
            "stage": pd.Series(_stages(table), dtype=object),
            "date": pd.Series(_dates(table, years, mention), dtype=object),
            "sprayed": pd.Series(_sprays(table, years), dtype=object),
            "aphids": table.numbers("aphids", minimum=0, maximum=MAX_APHIDS),
            "enemies": _optional(table, "enemies", 0, MAX_ENEMIES),
            "natural_share": _optional(table, "natural_share", 0, 1),
            "yield_potential_kg_ha": _yields(table),
            "longitude": _optional(table, "longitude", -180, 180),
            "latitude": _optional(table, "latitude", -90, 90),
        }
    )
    stale = result_columns if set(table.others) >= _SIGNS_OF_ADVICE else ()
    others = {name: cells for name, cells in table.others.items() if name not in stale}
    owners = [name for name in others if spelling.simplified(name) in _OWNERS]
    return ScoutingSheet(counts, pd.DataFrame(others, index=counts.index), owners)


def _optional(table: Table, name: str, minimum: float, maximum: float) -> Floats:
    if name not in table:
        return np.full(len(table), np.nan)
    return table.numbers(name, minimum=minimum, maximum=maximum, allow_blank=True)


def _yields(table: Table) -> Floats:
    metric = "yield_potential_kg_ha" if "yield_potential_kg_ha" in table else "yield_kg_ha"
    if "yield" in table:
        raise InputError(
            f"{table.path} has a yield column without a unit. Name it yield_bu_ac or yield_kg_ha."
        )
    if metric in table and "yield_bu_ac" in table:
        raise InputError(f"{table.path} has both {metric} and yield_bu_ac. Keep one.")
    if metric in table:
        return _optional(table, metric, *_YIELD_KG_HA)
    return _optional(table, "yield_bu_ac", 3, _YIELD_KG_HA[1] // KG_HA_PER_BU_AC) * KG_HA_PER_BU_AC


def _stages(table: Table) -> list[str | None]:
    if "stage" not in table:
        return [None] * len(table)
    named = cache(stage_name)
    return table.parsed("stage", lambda cell, _: named(cell), allow_blank=True)


def _years(table: Table) -> list[int]:
    """For dates that have none: the sheet's own year, or this one."""
    cells = next((cells for name, cells in table.others.items() if spelling.simplified(name) == "year"), None)
    this = date.today().year
    return [int(cell) if len(cell) == 4 and cell.isdecimal() else this for cell in cells or [""] * len(table)]


def _dates(table: Table, years: list[int], mention: Callable[[str], object]) -> list[date | None]:
    if "date" in table:
        try:
            return table.dates("date", allow_blank=True, years=years)
        except InputError as error:
            if not all(_stages(table)):
                raise
            mention(f"The dates are not used, so visits are placed by their stages. {error.problems[0]}")
    return [None] * len(table)


def _sprays(table: Table, years: list[int]) -> list[date | bool | None]:
    """A spray's date, or True for one at about the time of the visit."""
    if "sprayed" not in table:
        return [None] * len(table)
    words = [cell.strip().casefold() for cell in table.columns["sprayed"]]
    dated = [
        "" if word in _YES | _NO else cell for word, cell in zip(words, table.columns["sprayed"], strict=True)
    ]
    only_dates = Table(
        table.path, table.lines, {**table.columns, "sprayed": dated}, table.others, table.separator
    )
    try:
        dates = only_dates.dates("sprayed", allow_blank=True, years=years)
    except InputError as error:
        raise InputError(*error.problems, "The column sprayed takes yes, no or the spray's date.") from None
    return [True if word in _YES else when for word, when in zip(words, dates, strict=True)]
