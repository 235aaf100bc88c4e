"""Each way of lowering the bound, against all subsets of small problems."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from scipy.sparse import csc_array

from landpest.planting.choice import optimise as optimiser
from landpest.planting.choice.problem import NO_CONFLICTS, Problem
from landpest.planting.effect.benefit import FieldValues
from landpest.planting.proof import buyers, few, own_prices
from landpest.planting.proof.bound import most_added, upper_bound
from landpest.planting.proof.branch import Branch
from landpest.planting.proof.contract_knapsack import Signing
from landpest.planting.proof.own_splits import OwnSplits
from landpest.planting.proof.ranges import narrower_ranges, ranges_around
from tests.planting.problems import (
    all_plans,
    best_of_all,
    by_contract,
    feasible,
    objective,
    random_problem,
    seeds,
    with_contracts,
)


def with_budget(seed):
    problem = random_problem(3 * seed + 1)
    return replace(problem, bonus=np.random.default_rng(seed).normal(0, 20, problem.sites) * (seed % 2))


@given(seeds)
def test_going_through_few_sites_finds_and_proves_the_best(seed):
    problem = with_budget(seed)
    plan, bound = few.search_few(problem, np.zeros(problem.sites), 0.0, 0.0)
    assert feasible(problem, plan)
    assert (objective(problem, plan), bound) == pytest.approx((best_of_all(problem),) * 2)


def test_plans_that_are_passed_over_stay_under_the_bound(monkeypatch):
    monkeypatch.setattr(few, "_WORK", 1)
    missed = 0
    for problem in map(with_budget, range(40)):
        plan, bound = few.search_few(problem, np.zeros(problem.sites), 0.0, 0.0)
        best = best_of_all(problem)
        assert bound >= best - 1e-6
        missed += objective(problem, plan) < best - 1e-6
    assert missed > 5


def test_narrowed_ranges_hold_every_plan_that_is_worth_having():
    narrowed = 0
    for problem in map(random_problem, range(40)):
        plans, most = all_plans(problem), most_added(problem)
        worth, start, ranges = objective(problem, plans), np.zeros(problem.sites), (0 * most, most)
        beyond = 0.97 * worth.max() - 1
        added = plans[worth > beyond] @ problem.reach.toarray().T
        for _ in range(3):
            bound = upper_bound(problem, *ranges, start)
            ranges = narrower_ranges(problem, bound, *ranges, beyond)
            assert bound.value >= worth.max() - 1e-6
            assert ((ranges[0] - 1e-12 <= added) & (added <= ranges[1] + 1e-12)).all()
        narrowed += (ranges[0] > 0).any() and (ranges[1] < most).any()
    assert narrowed > 3


@given(seeds)
def test_a_branch_of_settled_contracts_is_bounded_without_its_terms(seed):
    problem = with_contracts(seed)
    signed = problem.contracts.required | (np.random.default_rng(seed).random(problem.contracts.count) < 0.5)
    most, nothing = most_added(problem), np.zeros(problem.sites)
    root = replace(upper_bound(problem, 0 * most, most, nothing), value=np.inf, cost_of_taking=nothing)
    undecided = optimiser._Undecided(problem, root, nothing > 0)
    branch = Branch(0 * most, most, Signing(tuple(np.flatnonzero(signed)), most=signed.sum()))
    plans = all_plans(problem)
    within = plans[((by_contract(problem, plans) > 0) == signed).all(axis=1)]
    assert objective(problem, within).max(initial=-np.inf) - 1e-6 <= undecided._without_terms(branch) < np.inf


@pytest.mark.parametrize("in_lots_and_groups", [False, True])
def test_the_fields_own_prices_bound_every_plan_in_range_and_often_more_closely(
    monkeypatch, in_lots_and_groups
):
    if in_lots_and_groups:  # as on a county
        monkeypatch.setattr(buyers, "_LOTS", 4)
        monkeypatch.setattr(own_prices, "_PAIRS_IN_CACHE", 15)
    closer = closer_once_split = 0
    for seed in range(30):
        problem = with_budget(seed) if seed % 5 == 0 else random_problem(seed)
        problem.values.weight[0] *= seed % 7 > 0  # a field that grows no soybean
        plans, most = all_plans(problem), most_added(problem)
        added = plans @ problem.reach.toarray().T
        some = added[np.random.default_rng(seed).integers(len(added))]
        least, most = (0.5 * some, (some + most) / 2) if seed % 4 == 0 else (0 * most, most)
        best = objective(problem, plans[((least <= added) & (added <= most)).all(axis=1)]).max()
        relaxed = upper_bound(problem, least, most, np.zeros(problem.sites))
        splits = OwnSplits(problem, relaxed.prices, least, most)
        whole = splits.bound
        splits.lower_to((whole + best) / 2 + 0.01 * abs(best))
        assert whole >= splits.bound >= best - 1e-6
        closer += whole < relaxed.value
        closer_once_split += splits.bound < whole
    assert closer > 10
    assert closer_once_split > 5


@given(seeds)
def test_one_fields_share_limits_its_neighbours_in_every_plan(seed):
    problem, field = random_problem(3 * seed), seed % 6
    added = all_plans(problem) @ problem.reach.toarray().T
    share = np.random.default_rng(seed).choice(added[:, field])
    most, least = ranges_around(problem, field, share)
    assert (added[added[:, field] <= share] <= most).all()
    assert (added[added[:, field] >= share] >= least).all()
    assert (most[field], least[field]) == pytest.approx((share, share), abs=1e-9)


def dipped_row(seed, sites=14):
    """Fields and sites in a row. Gains flatten and then steepen again, so sites pay best side by side."""
    random, shares = np.random.default_rng(seed), np.linspace(0, 1, 1001)
    slopes = np.interp(shares[1:], [0, 0.01, 0.025, 0.04, 0.08], [3, 0.5, 3, 3, 0])
    distance = np.abs(np.subtract.outer(np.linspace(0, sites, 10), np.arange(sites)))
    reach = csc_array((distance < 3) * random.uniform(0.004, 0.008, distance.shape))
    curves = np.append(0, np.cumsum(slopes))[None]
    values = FieldValues(curves, np.zeros(10, int), random.uniform(0, 0.012, 10), random.uniform(5, 30, 10))
    size = random.uniform(1, 2, sites)
    return Problem(values, reach, size, size.sum() * random.uniform(0.2, 0.6), np.zeros(sites), NO_CONFLICTS)


def test_splitting_across_a_dip_keeps_the_bound_true_and_brings_it_nearer():
    closed = []
    for problem in map(dipped_row, range(6)):
        best, most = best_of_all(problem), most_added(problem)
        relaxed = upper_bound(problem, 0 * most, most, np.zeros(problem.sites))
        splits = OwnSplits(problem, relaxed.prices, 0 * most, most)
        whole = splits.bound
        splits.lower_to(best)
        assert best - 1e-6 <= splits.bound <= whole < relaxed.value
        closed.append((whole - splits.bound) / (whole - best))
    assert np.mean(closed) > 0.1  # with so few sites, most of the gap comes from taking a part of one


def test_no_subset_beats_the_optimisers_bound_across_a_dip(monkeypatch):
    monkeypatch.setattr(optimiser, "MOST_ENUMERATED", 0)
    monkeypatch.setattr(optimiser, "has_few", lambda *_: False)
    monkeypatch.setattr(optimiser._Undecided, "_branched", lambda *_: np.inf)  # it is tested apart
    for problem in map(dipped_row, range(6, 12)):
        solution = optimiser.optimise(problem)
        assert feasible(problem, solution.chosen)
        assert solution.upper_bound >= best_of_all(problem) - 1e-6
