"""What any sum of money brings in aphid control, when it is spent on the best sites first."""

from dataclasses import replace
from typing import Any

import numpy as np
from pandas import DataFrame

from landpest.arrays import Integers
from landpest.planting.appraisal.compare import by_cost, greedy_order, in_contracts
from landpest.planting.appraisal.sites import gains_in_order
from landpest.planting.choice.problem import Problem

_POINTS = 60


def frontier(
    problem: Problem, sites: DataFrame, most_usd: float, order: Integers | None = None
) -> dict[str, Any]:
    """Rising lists of cost_usd and benefit_usd, which hold up to ``most_usd``. Sites locked out stay out.

    ``order`` is their greedy order with nothing locked in, if it is known already.
    """
    cost, allowed = sites["cost_usd"].to_numpy(float), sites["lock"].to_numpy(object, na_value="") != "out"
    priced = by_cost(problem, cost, most_usd)
    if priced.contracts:
        priced = replace(
            priced, contracts=replace(priced.contracts, required=np.zeros(priced.contracts.count, bool))
        )
    if order is None:
        order = greedy_order(priced, cost, most_usd, allowed, np.zeros_like(allowed))
    order, steps = in_contracts(priced, order)
    spent, gained = (
        np.append(0, np.cumsum(each)) for each in (steps, gains_in_order(problem, order).sum(axis=1))
    )
    marks = np.append(0, most_usd * np.geomspace(1e-6, 1, _POINTS) * (1 + 1e-9))
    kept = np.unique(np.searchsorted(spent, marks, "right") - 1)
    return {"most_usd": most_usd, "cost_usd": spent[kept], "benefit_usd": gained[kept]}


def best_use_usd(curve: dict[str, Any], cost_usd: float) -> float:
    """A part of a site counts in proportion."""
    return float(np.interp(cost_usd, curve["cost_usd"], curve["benefit_usd"]))
