"""Advice for every row of a scouting sheet, with each field's own habitat and yield from a run."""

from collections.abc import Callable
from dataclasses import fields as fields_of
from datetime import date
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from landpest.analysis.advice.count_advice import NO_PLAN
from landpest.analysis.advice.outlook import Outlook, outlooks
from landpest.analysis.advice.stage_plan import (
    ADVICE_CAVEAT,
    PLAN_FIGURES,
    PLAN_STAGES,
    injury_figures,
    plan_figures,
    plan_stages,
)
from landpest.analysis.advice.visits import Visits, histories, place_in_season
from landpest.arrays import Flags, Integers
from landpest.errors import InputError
from landpest.ingest.tables.scouting_sheet import ScoutingSheet, read_scouting_sheet
from landpest.measures import MEASURES, line_numbers
from landpest.model.choose import for_stage_model
from landpest.model.field.calendar import LAST_RULE_DAY
from landpest.model.injury import reaches_extension_threshold
from landpest.settings import Settings

if TYPE_CHECKING:
    from landpest.pipeline.advice.run_fields import RunFields

_SHOWN = 5  # of the lines that have one fault
_OUTLOOK_COLUMNS = {f"field_{each.name}": each.name for each in fields_of(Outlook)}
_INPUTS = (
    "line", "field_id", "run_field_id", "stage", "date", "sprayed", "aphids", "enemies", "natural_share",
    "yield_potential_kg_ha",
)  # fmt: skip
_PAPERS = (
    "spray_now", "sprays", "yield_kg_ha", "return_usd_ha", "next_best_sprays", "next_best_cost_usd_ha",
    "no_spray_return_usd_ha", "enemies_worth_usd_ha", "extension_spray_now", "extension_sprays",
    "extension_return_usd_ha", "injury_level", "injury_threshold", "comparison", "caveat",
)  # fmt: skip
_COLUMNS = (*_INPUTS, "latest_visit", *_OUTLOOK_COLUMNS, *_PAPERS, "longitude", "latitude")
_ONLY_IF_GIVEN = ("run_field_id", "date", "sprayed", "longitude", "latitude")


def sheet_advice(
    settings: Settings,
    path: Path,
    fields: "RunFields | None",
    stage: str | None,
    natural_share: float,
    mention: Callable[[str], object],
) -> pd.DataFrame:
    """The sheet's own values come first, then those of the run's field, then the arguments."""
    sheet = read_scouting_sheet(path, _COLUMNS, mention)
    _mention_blanks(path, sheet.counts, settings, fields is not None, stage, mention)
    defaults: dict[str, Any] = {"natural_share": natural_share, "yield_potential_kg_ha": settings.yield_kg_ha}
    counts = sheet.counts.assign(run_field_id=None)
    if fields:
        rows = _locate(path, counts, fields)
        counts["run_field_id"] = fields.table["field_id"].astype(str).to_numpy()[rows]
        defaults = {
            "natural_share": pd.Series(fields.natural_share[rows]),
            "yield_potential_kg_ha": pd.Series(fields.yield_kg_ha[rows]),
        }
    counts = counts.fillna(defaults)
    counts["stage"], day = _placed(settings, path, counts, stage)
    field = _field_numbers(counts, sheet)
    visits, latest = _visits(counts, field, day)
    outlook = outlooks(settings, visits)
    table = counts.join(_papers_plans(settings, counts, day)).assign(
        date=[when and when.isoformat() for when in counts["date"]],
        sprayed=["yes" if spray is True else spray and spray.isoformat() for spray in counts["sprayed"]],
        latest_visit=latest,
        **{column: outlook[name] for column, name in _OUTLOOK_COLUMNS.items()},
    )
    table["field_count_again_days"] = table["field_count_again_days"].astype("Int64")
    table = table[[name for name in _COLUMNS if name not in _ONLY_IF_GIVEN or table[name].notna().any()]]
    table = table.join(sheet.others.rename(columns={name: f"{name}_in_sheet" for name in (*table, "field")}))
    table.attrs["unused_columns"] = [name for name in sheet.others if name not in sheet.owners]
    table.attrs["owner_columns"] = sheet.owners
    table.attrs["fields"] = int(field.max()) + 1
    return table


def as_json(table: pd.DataFrame) -> str:
    """Each row with its plans as lists, and the columns of its outlook as one object, ``field``."""
    plans = {
        name: [plan_stages(plan) if isinstance(plan, str) else None for plan in table[name]]
        for name in PLAN_FIGURES
    }
    outlook = table[list(_OUTLOOK_COLUMNS)].rename(columns=_OUTLOOK_COLUMNS).to_dict("records")
    nested = table.assign(**plans).drop(columns=list(_OUTLOOK_COLUMNS))
    nested.insert(list(nested).index("latest_visit") + 1, "field", pd.Series(outlook, table.index))
    return nested.to_json(orient="records", indent=2)


def _mention_blanks(
    path: Path,
    counts: pd.DataFrame,
    settings: Settings,
    has_run: bool,
    stage: str | None,
    mention: Callable[[str], object],
) -> None:
    """A CSV that was saved from merged cells has a value only in the first of their rows."""
    usual_yield = "the run's" if has_run else MEASURES[settings.units].crop_yield(settings.yield_kg_ha)
    blanks = {
        "field": (counts["field_id"].eq(""), "Each is taken for a field of its own"),
        "yield": (counts["yield_potential_kg_ha"].isna(), f"It is taken to be {usual_yield}"),
        "stage or date": (
            counts["stage"].isna() & counts["date"].isna(),
            f"It is taken to be {stage or 'R1'}",
        ),
    }
    if has_run:  # which finds the field, or refuses the row
        del blanks["field"]
    for name, (blank, remedy) in blanks.items():
        if blank.any() and not blank.all():
            shown = line_numbers(counts["line"][blank].tolist(), _SHOWN)
            mention(f"{path} has no {name} in {shown}. {remedy}. If cells were merged, fill in every row.")


def _locate(path: Path, counts: pd.DataFrame, fields: "RunFields") -> Integers:
    placed = counts[["longitude", "latitude"]].notna().all(axis=1).to_numpy()
    rows, problems = np.full(len(counts), -1), []
    rows[placed] = fields.at(*counts[["longitude", "latitude"]].to_numpy(float)[placed].T)
    for row in np.flatnonzero(rows < 0):
        try:
            if placed[row]:
                raise fields.none_at(counts["longitude"].iat[row], counts["latitude"].iat[row])
            if not (name := counts["field_id"].iat[row]):
                raise InputError(
                    "To find the field in the run, give its field_id, or longitude and latitude."
                )
            rows[row] = fields.named(name)
        except InputError as error:
            problems.append(f"{path}, line {counts['line'].iat[row]}: {error}")
            if len(problems) == _SHOWN:
                break
    if problems:
        raise InputError(*problems)
    return rows


def _placed(
    settings: Settings, path: Path, counts: pd.DataFrame, stage: str | None
) -> tuple[list[str], Integers]:
    """Each row's stage and day after R1."""
    places, problems, place = [], [], cache(partial(place_in_season, settings))
    for line, seen, when, spray in zip(
        *(counts[name] for name in ("line", "stage", "date", "sprayed")), strict=True
    ):
        try:
            places.append(place(seen or stage, when))
        except ValueError as error:
            problems.append(f"{path}, line {line}: date {when} {error}.")
        if isinstance(spray, date) and when is None:
            problems.append(
                f"{path}, line {line}: the spray has a date and the count has none. Add it, or write yes."
            )
    if problems:
        raise InputError(*problems[:_SHOWN])
    return [name for name, _ in places], np.array([day for _, day in places])


def _field_numbers(counts: pd.DataFrame, sheet: ScoutingSheet) -> Integers:
    """A field goes by the sheet's name for it, else by the run's. A row with neither is a field of its own."""
    names = counts["field_id"].str.strip().str.casefold()
    unnamed = counts["run_field_id"].fillna(counts["line"].astype(str)).where(names == "", "")
    keys = zip(names, unnamed, *(sheet.others[name].str.casefold() for name in sheet.owners), strict=True)
    numbers: dict[tuple[str, ...], int] = {}
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys])


def _visits(counts: pd.DataFrame, field: Integers, day: Integers) -> tuple[Visits, Flags]:
    """Dates tell the time between a field's visits if each has one. Otherwise the days after R1 do."""
    dates = np.array([when.toordinal() if when else 0 for when in counts["date"]])
    time = np.where(np.isin(field, field[dates == 0]), day, dates)
    after_count = [
        np.nan if spray is None else 0 if spray is True else (spray - when).days
        for spray, when in zip(counts["sprayed"], counts["date"], strict=True)
    ]
    aphids, enemies, share, potential = (
        counts[name].to_numpy(float)
        for name in ("aphids", "enemies", "natural_share", "yield_potential_kg_ha")
    )
    history, since_spray, latest = histories(field, time, aphids, time + np.array(after_count))
    return Visits(day, history, enemies, share, potential, since_spray), latest


def _papers_plans(settings: Settings, counts: pd.DataFrame, day: Integers) -> pd.DataFrame:
    """Blank outside R1 to R4."""
    parameters, parts = for_stage_model(settings), []
    known = counts[["aphids", "enemies", "natural_share", "yield_potential_kg_ha"]].fillna(0)
    for first, stage in enumerate(PLAN_STAGES):
        rows = known[counts["stage"] == stage]
        figures = plan_figures(parameters, first, *rows.to_numpy(float).T)
        now = np.array([plan.startswith(stage) for plan in figures["sprays"]], bool)
        parts.append(pd.DataFrame({"spray_now": now, **figures}, rows.index))
    plans = pd.concat([part for part in parts if len(part)] or parts[:1]).reindex(counts.index)
    return plans.assign(
        spray_now=plans["spray_now"].astype("boolean" if plans["spray_now"].hasnans else bool),
        extension_spray_now=reaches_extension_threshold(known["aphids"].to_numpy()) & (day <= LAST_RULE_DAY),
        comparison=plans["comparison"].astype(object).where(plans["comparison"].notna(), NO_PLAN),
        caveat=ADVICE_CAVEAT,
        **injury_figures(settings, known["yield_potential_kg_ha"].to_numpy()),
    )
