"""A complete planting plan: the choice, its re-score, and the figures that go with it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from geopandas import GeoDataFrame

from landpest.arrays import Floats, Integers
from landpest.model.money import discount_factors
from landpest.planting.appraisal.compare import (
    CURVE_POINTS,
    by_cost,
    greedy_order,
    mean_benefits,
    simple_orders,
)
from landpest.planting.appraisal.contracts import contract_table
from landpest.planting.appraisal.frontier import frontier
from landpest.planting.appraisal.opinion import second_opinion
from landpest.planting.appraisal.outreach import outreach_list
from landpest.planting.appraisal.reason import reason
from landpest.planting.appraisal.sites import appraise_candidates, appraise_plantings, ranked_sites
from landpest.planting.choice.decision import Decision
from landpest.planting.choice.goals import locks, total_budget
from landpest.planting.choice.problem import NOTHING_USD, Problem
from landpest.planting.sites.costs import break_even_usd_ha_yr, plan_cost_usd
from landpest.records.results import PLANTING_COLUMNS
from landpest.settings import Settings

_LEAST_FRONTIER_USD = 50_000.0


@dataclass(frozen=True)
class PlantingPlan:
    candidates: GeoDataFrame
    plantings: GeoDataFrame
    layers: dict[str, GeoDataFrame]  # contracts, the other model's plan, and perhaps the outreach list
    summary: dict[str, Any]  # summary.json's "plantings", "second_opinion" and "outreach"


def describe_plan(
    decision: Decision,
    sites: GeoDataFrame,
    host: Integers,
    added_share: Floats,
    settings: Settings,
    compare: bool = True,
) -> PlantingPlan:
    """``added_share`` is each field's, from the re-score. The benefits that are reported follow from it."""
    (problem, other), choice = decision.problems, decision.choice
    candidates = appraise_candidates(problem, sites, choice, settings)
    plantings = appraise_plantings(decision, sites, host, settings)
    others = ranked_sites(other, candidates, decision.bests[1], settings).reset_index(drop=True)
    ours = [name for name in PLANTING_COLUMNS if name in others]
    others = others[[*ours, *others.columns.drop(ours)]]
    layers = {"contracts": contract_table(plantings, settings), "second_opinion_plantings": others}
    opinion = second_opinion(decision, sites, float(other.values.gain(added_share).sum()), settings)

    field_gains = problem.values.gain(added_share)
    benefit, cost, area = (
        float(field_gains.sum()),
        plan_cost_usd(plantings, settings),
        plantings["area_ha"].sum(),
    )
    objective = benefit + problem.bonus_of(choice.chosen)
    if settings.goal == "both-models" and opinion["own_share"] and opinion["kept_share"]:
        objective *= min(opinion["kept_share"] / opinion["own_share"], 1)
    bound = max(choice.upper_bound, objective)  # the two routes differ by single-precision rounding
    spilled = (plantings["spillover_share"] * plantings["benefit_usd"]).sum()
    figures = {
        "goal": settings.goal,
        "count": len(plantings),
        "contracts": len(layers["contracts"]),
        "area_ha": area,
        "budget_usd": total_budget(settings),
        "target_area_ha": settings.target_area_ha,
        "cost_usd": cost,
        "contract_cost_usd": layers["contracts"]["contract_cost_usd"].sum(),
        "benefit_usd": benefit,
        "services_usd": plantings["services_usd"].sum(),
        "optimiser_benefit_usd": problem.benefit(choice.chosen),
        "objective_usd": objective,
        "upper_bound_usd": bound,
        "gap": optimality_gap(objective, bound),
        "shortfall": shortfall(objective, bound),
        "benefit_cost_ratio": benefit / cost if cost else None,
        "break_even_usd_ha_yr": float(break_even_usd_ha_yr(cost, benefit, area, settings)) if area else None,
        "spillover_share": spilled / plantings["benefit_usd"].sum() if benefit > 0 else None,
        "fields_gaining": int((field_gains >= NOTHING_USD).sum()),
        "reason": reason(problem, candidates, settings),
        "phases": _phases(plantings, settings),
        **(_comparisons(problem, candidates, benefit, cost, settings) if compare else {}),
    }
    summary = {"plantings": figures, "second_opinion": opinion}
    if compare:
        opinion["frontier"] = frontier(other, sites, figures["frontier"]["most_usd"])
    if settings.participation_rate < 1 and choice.chosen.any():
        layers["outreach"], summary["outreach"] = outreach_list(problem, choice.chosen, sites, settings)
    return PlantingPlan(candidates, plantings, layers, summary)


def shortfall(objective: float, bound: float) -> float | None:
    """How much better the best plan could be, as a share of this one. None if this one brings nothing."""
    if bound - objective < NOTHING_USD:
        return 0.0
    return (bound - objective) / objective if objective >= NOTHING_USD else None


def optimality_gap(objective: float, bound: float) -> float:
    """How much better the best plan could be, as a share of the bound."""
    return (bound - objective) / max(abs(bound), abs(objective)) if bound - objective >= NOTHING_USD else 0.0


def _phases(plantings: GeoDataFrame, settings: Settings) -> list[dict[str, Any]]:
    if settings.budget_per_year_usd is None:
        return []
    phases = []
    for year, discount in enumerate(discount_factors(settings.discount_rate, settings.budget_years), 1):
        sites = plantings[plantings["phase"] == year]
        sums = {name: sites[name].sum() for name in ("area_ha", "cost_usd", "benefit_usd")}
        sums["cost_usd"] = plan_cost_usd(sites, settings)
        present = {f"present_{name}": sums[name] * discount for name in ("cost_usd", "benefit_usd")}
        phases.append({"year": year, "count": len(sites), **sums, **present})
    return phases


def _comparisons(
    problem: Problem, candidates: GeoDataFrame, benefit: float, spent: float, settings: Settings
) -> dict[str, Any]:
    cost, (allowed, locked) = candidates["cost_usd"].to_numpy(float), locks(candidates, settings)
    budgets = np.linspace(0, 2 * (total_budget(settings) or spent or settings.budget_usd), CURVE_POINTS)
    simple = simple_orders(problem, candidates, allowed, locked, settings.seed)
    greedy = greedy_order(problem, cost, budgets[-1], allowed, locked)
    orders = {"optimised_usd": [greedy], **simple}
    curve = {
        name: mean_benefits(by_cost(problem, cost, np.inf), each, budgets) for name, each in orders.items()
    }
    if spent:
        curve["optimised_usd"][CURVE_POINTS // 2] = benefit
    curve["optimised_usd"] = np.maximum.accumulate(curve["optimised_usd"])
    same = np.array([problem.capacity if np.isfinite(problem.capacity) else spent])
    most_usd = max(budgets[-1], _LEAST_FRONTIER_USD)
    unbound = not (locked.any() or problem.contracts or settings.budget_per_year_usd)
    return {
        "comparison": {name: mean_benefits(problem, each, same)[0] for name, each in simple.items()},
        "curve": {"cost_usd": budgets, **curve},
        "frontier": frontier(
            problem, candidates, most_usd, greedy if unbound and most_usd == budgets[-1] else None
        ),
    }
