"""What planners ask of each site: its rank, its return, whom it serves, and what its refusal would lose."""

import numpy as np
import pandas as pd
from geopandas import GeoDataFrame
from scipy.sparse import csr_array

from landpest.arrays import Flags, Floats, Integers, sum_by
from landpest.planting.choice.decision import Decision
from landpest.planting.choice.draft import Draft
from landpest.planting.choice.goals import Choice, locks
from landpest.planting.choice.packages import PackageDraft
from landpest.planting.choice.problem import Problem
from landpest.planting.choice.search import rank_sites
from landpest.planting.sites.costs import break_even_usd_ha_yr, per_dollar
from landpest.settings import Settings

_SUBSTITUTES = 1000  # the best sites outside the plan, among which a refused site's money is spent again


def appraise_candidates(
    problem: Problem, sites: GeoDataFrame, choice: Choice, settings: Settings
) -> GeoDataFrame:
    """Each site's benefit were it the only one."""
    return _with_benefit(sites, problem.benefit_alone, settings).assign(chosen=choice.chosen)


def ranked_sites(problem: Problem, sites: GeoDataFrame, choice: Choice, settings: Settings) -> GeoDataFrame:
    """A plan's sites by rank, each with what it adds to those before it. The index holds their positions."""
    order, _ = rank_sites(
        problem, choice.chosen, sites["cost_usd"].to_numpy(float), choice.phase, count_bonus=True
    )
    table = _with_benefit(
        sites.iloc[order].set_axis(order), gains_in_order(problem, order).sum(axis=1), settings
    )
    return table.assign(rank=np.arange(1, order.size + 1), phase=choice.phase[order])


def appraise_plantings(
    decision: Decision, sites: GeoDataFrame, host: Integers, settings: Settings
) -> GeoDataFrame:
    """``host`` is each site's position among the fields, or -1."""
    (problem, other), chosen = decision.problems, decision.choice.chosen
    table = ranked_sites(problem, sites, decision.choice, settings)
    order, benefit = table.index.to_numpy(int), table["benefit_usd"].to_numpy()
    gains = gains_in_order(problem, order).tocoo()
    at_home = sum_by(gains.row, gains.data * (gains.col == host[order][gains.row]), order.size)
    return table.reset_index(drop=True).assign(
        other_benefit_usd=gains_in_order(other, order).sum(axis=1),
        spillover_share=1 - per_dollar(at_home, benefit),
        loss_if_refused_usd=_refusal_losses(problem, order, chosen, locks(sites, settings)[0]),
    )


def gains_in_order(problem: Problem, order: Integers) -> csr_array:
    """(sites, fields): what each field gains from each site, once those before it are in."""
    by_field = problem.reach[:, order].tocsr()
    by_field.sort_indices()
    counts = np.diff(by_field.indptr)
    running = np.append(0, np.cumsum(by_field.data))
    after = running[1:] - np.repeat(running[by_field.indptr[:-1]], counts)
    fields = np.repeat(np.arange(counts.size), counts)
    gains = problem.values.gain(after, fields) - problem.values.gain(
        np.maximum(after - by_field.data, 0), fields
    )
    return csr_array((gains, (by_field.indices, fields)), by_field.shape[::-1])


def host_positions(sites: pd.DataFrame, fields: pd.DataFrame) -> Integers:
    return np.asarray(
        pd.Index(fields["field_id"].astype(object)).get_indexer(sites["field_id"].astype(object))
    )


def _with_benefit(sites: GeoDataFrame, benefit: Floats, settings: Settings) -> GeoDataFrame:
    cost, area = sites["cost_usd"].to_numpy(float), sites["area_ha"].to_numpy(float)
    return sites.assign(
        benefit_usd=benefit,
        benefit_cost_ratio=per_dollar(benefit, cost),
        break_even_usd_ha_yr=break_even_usd_ha_yr(cost, benefit, area, settings),
    )


def _refusal_losses(problem: Problem, order: Integers, chosen: Flags, allowed: Flags) -> Floats:
    """Where contracts set terms, a site is refused with its whole contract."""
    outside = np.flatnonzero(allowed & ~chosen)
    gains = problem.gains(problem.added_by(chosen), outside) + problem.bonus[outside]
    best = outside[np.argsort(-gains / np.maximum(problem.size[outside], 1e-9), kind="stable")[:_SUBSTITUTES]]
    if not (terms := problem.contracts):
        sites = np.append(order, best)
        draft = Draft(problem.among(sites), chosen[sites])
        return np.array([max(-draft.best_without(position)[0], 0.0) for position in range(order.size)])
    sites = np.flatnonzero(
        chosen | (allowed & np.isin(terms.of_site, terms.of_site[best[: _SUBSTITUTES // 3]]))
    )
    near = problem.among(sites)
    value = near.reach.T @ near.values.slope(problem.reach @ chosen) + near.bonus
    packages, losses = PackageDraft(near, value, chosen[sites]), np.zeros(terms.count)
    for contract in np.unique(terms.of_site[order]).tolist():
        losses[contract] = packages.state.objective - packages.without(contract, may_return=False).objective
    return np.maximum(losses[terms.of_site[order]], 0)
