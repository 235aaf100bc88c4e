"""Each field's thresholds and return, and the county's."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from geopandas import GeoDataFrame

from landpest.arrays import Floats
from landpest.landscape.rotation import soybean_hectares
from landpest.model.choose import for_field_model, for_other_model, model_of, threshold_table, wording_of
from landpest.model.sst_neet import best_thresholds, county_returns, field_thresholds
from landpest.model.value import ValueCurves, value_curves
from landpest.planting.effect.benefit import FieldValues
from landpest.planting.effect.siting import field_values
from landpest.records.results import Results
from landpest.settings import Parameters


@dataclass(frozen=True)
class Returns:
    curves: ValueCurves
    table: pd.DataFrame  # a row for each field


def solve_returns(parameters: Parameters, natural_share: Floats, yield_kg_ha: Floats) -> Returns:
    """``natural_share`` and ``yield_kg_ha`` are (fields,)."""
    curves = solve_curves(parameters, yield_kg_ha)
    value = curves.value(natural_share, yield_kg_ha)
    columns = {
        **_threshold_columns(parameters, natural_share, yield_kg_ha),
        "sprays_per_season": curves.read(curves.sprays, natural_share, yield_kg_ha),
        "return_usd_ha": value,
        "habitat_worth_usd_ha": value - curves.value(0.0, yield_kg_ha),
    }
    return Returns(curves, pd.DataFrame(columns))


def solve_curves(parameters: Parameters, yield_kg_ha: Floats) -> ValueCurves:
    by_threshold = threshold_table(parameters) if parameters.policy == "threshold" else None
    return value_curves(model_of(parameters), np.append(yield_kg_ha, parameters.yield_kg_ha), by_threshold)


def values_by_both(parameters: Parameters, fields: GeoDataFrame) -> tuple[FieldValues, FieldValues]:
    """What more habitat is worth to the fields by the run's model, and by the other at the same prices."""
    yields = fields["yield_kg_ha"].to_numpy(float)
    own, other = (
        field_values(fields, solve_curves(each, yields)) for each in (parameters, for_other_model(parameters))
    )
    return own, other


def values_of_run(run: Results, fields: GeoDataFrame) -> tuple[FieldValues, FieldValues]:
    """The same for some of a run's fields: from its summary, if that has the curves for their yield."""
    stored = run.summary.get("value_curve", {})
    if "second_opinion" not in stored or (fields["yield_kg_ha"] != stored["yield_kg_ha"]).any():
        return values_by_both(run.settings, fields)
    yields, shares = np.array([stored["yield_kg_ha"]]), np.array(stored["natural_share"])
    unknown = np.full((1, shares.size), np.nan)
    own, other = (
        field_values(fields, ValueCurves(yields, shares, np.array([each["return_usd_ha"]]), unknown, unknown))
        for each in (stored, stored["second_opinion"])
    )
    return own, other


def county_thresholds(parameters: Parameters, fields: pd.DataFrame) -> dict[str, dict[str, Any] | None]:
    """Of each kind, the one threshold that serves all fields best, each counting by its area and soybean years."""
    weight = soybean_hectares(fields)
    shares, yields = fields["natural_share"].to_numpy(), fields["yield_kg_ha"].to_numpy()
    figures: dict[str, dict[str, Any] | None] = dict.fromkeys(("thresholds", "count_thresholds"))
    for name, own in _kinds(parameters).items():
        if own is None or weight.sum() == 0:
            continue
        expected = threshold_table(own)
        county = best_thresholds(county_returns(own, expected, shares, yields, weight), own.band_usd_ha)
        by_field = field_thresholds(own, expected, shares, yields)
        figures[f"{name}s"] = {
            "county": county.best,
            "county_low": county.low,
            "county_high": county.high,
            "county_return_usd_ha": county.return_usd_ha,
            "field_return_usd_ha": np.average(by_field.return_usd_ha, weights=weight),
            "lowest": by_field.best.min(),
            "highest": by_field.best.max(),
            "caveat": wording_of(own).threshold_caveat,
        }
    return figures


def value_curve(parameters: Parameters, curves: ValueCurves) -> dict[str, Any]:
    """V(N) at the default yield potential."""
    potential = parameters.yield_kg_ha
    other = solve_curves(for_other_model(parameters), np.array([potential]))
    thresholds = _threshold_columns(parameters, curves.shares, np.full(curves.shares.size, potential))
    return {
        "yield_kg_ha": potential,
        "natural_share": curves.shares,
        "return_usd_ha": curves.value(curves.shares, potential),
        "sprays_per_season": curves.read(curves.sprays, curves.shares, potential),
        "second_opinion": {"return_usd_ha": other.value(curves.shares, potential)},
        **{
            name: None if column.isna().any() else column.to_numpy(int) for name, column in thresholds.items()
        },
    }


def _kinds(parameters: Parameters) -> dict[str, Parameters | None]:
    """What each kind of threshold is solved with. Growers who never spray have none of their own."""
    own = None if parameters.policy == "never" else parameters
    return {"threshold": own, "count_threshold": for_field_model(parameters)}


def _threshold_columns(parameters: Parameters, natural_share: Floats, yield_kg_ha: Floats) -> dict[str, Any]:
    columns = {}
    for name, own in _kinds(parameters).items():
        found = own and field_thresholds(own, threshold_table(own), natural_share, yield_kg_ha)
        values: Any = (found.best, found.low, found.high) if found else [[None] * natural_share.size] * 3
        for ending, column in zip(("", "_low", "_high"), values, strict=True):
            columns[name + ending] = pd.array(column, dtype="Int32")
    return columns
