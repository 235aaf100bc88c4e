"""The optimiser and its bound, against all subsets of small problems with badly non-concave gains."""

from dataclasses import replace
from itertools import product
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.optimize import linprog

from landpest.planting.choice import draft as drafting
from landpest.planting.choice import optimise as optimiser
from landpest.planting.choice.draft import Draft
from landpest.planting.choice.problem import NOTHING_USD
from landpest.planting.choice.search import greedy_plan, rank_sites
from landpest.planting.proof.envelope import envelope_slopes
from landpest.planting.proof.exact import solve_with_highs
from landpest.planting.proof.knapsack import Knapsack
from tests.planting.problems import best_of_all, feasible, objective, random_problem, seeds


@given(seeds)
def test_small_cases_match_enumeration(seed):
    problem = random_problem(seed)
    solution = optimiser.optimise(problem)
    assert feasible(problem, solution.chosen)
    assert objective(problem, solution.chosen) == pytest.approx(best_of_all(problem), abs=0.03)


@pytest.mark.parametrize("through_few", [True, False])
def test_no_subset_beats_the_bound(monkeypatch, through_few):
    monkeypatch.setattr(
        optimiser, "MOST_ENUMERATED", 0
    )  # so that search, screening and branching do the work
    monkeypatch.setattr(optimiser, "_MOST_BRANCHINGS", 4)
    if not through_few:
        monkeypatch.setattr(optimiser, "has_few", lambda *_: False)
    for problem in map(random_problem, range(16 * through_few, 16 * through_few + 16)):
        solution, best = optimiser.optimise(problem), best_of_all(problem)
        assert feasible(problem, solution.chosen)
        assert solution.upper_bound >= best - 1e-6
        assert optimiser.prove_bound(problem, np.zeros(problem.sites, bool)) >= best - 1e-6


@settings(max_examples=12)
@given(seeds)
def test_highs_finds_and_proves_the_best(seed):
    problem = random_problem(seed)
    plan, bound = solve_with_highs(problem, 60)
    best = best_of_all(problem)
    assert objective(problem, plan) == pytest.approx(best, rel=1e-4, abs=0.01)
    assert bound == pytest.approx(best, rel=1e-4, abs=0.01)


def test_a_time_limit_tightens_the_bound(monkeypatch):
    monkeypatch.setattr(optimiser, "has_few", lambda *_: False)
    problem = random_problem(4, sites=30, fields=4)
    quick, patient = optimiser.optimise(problem), optimiser.optimise(problem, 60)
    assert patient.upper_bound < quick.upper_bound
    assert objective(problem, patient.chosen) >= objective(problem, quick.chosen)
    assert patient.upper_bound == pytest.approx(objective(problem, patient.chosen), rel=1e-4)


@settings(max_examples=8)
@given(seeds)
def test_no_chosen_site_is_idle(seed):
    problem = random_problem(seed, sites=20)
    chosen = optimiser.optimise(problem).chosen
    without_each = chosen & ~np.eye(problem.sites, dtype=bool)[chosen]
    assert (objective(problem, without_each) < objective(problem, chosen)).all()


@given(seeds)
def test_ranked_benefits_add_up_and_refusals_are_real_plans(seed):
    problem = random_problem(3 * seed + 1)
    chosen = greedy_plan(problem)
    order, benefits = rank_sites(problem, chosen)
    assert sorted(order) == list(np.flatnonzero(chosen))
    assert benefits.sum() == pytest.approx(objective(problem, chosen))
    draft = Draft(problem, chosen)
    for site in order:
        change, refill = draft.best_without(site)
        other = chosen.copy()
        other[site], other[refill] = False, True
        assert feasible(problem, other)
        assert change == pytest.approx(objective(problem, other) - objective(problem, chosen), abs=1e-6)


@given(seeds)
def test_with_diminishing_returns_a_fill_takes_the_best_site_each_time(seed):
    problem = random_problem(3 * seed + 1, sites=40)
    curves = np.sqrt(np.linspace(0, 1, 1001)) * [[500], [900]]
    problem = replace(problem, values=replace(problem.values, curves=curves), size=problem.size + 0.1)
    with patch.multiple(drafting, _CONTENDERS=5, _SHORTLIST=2):
        taken, _ = Draft(problem).fill()
    plan = np.zeros(problem.sites, bool)
    for site in [*taken, None]:
        longer = plan | np.eye(problem.sites, dtype=bool)
        gains = (objective(problem, longer) - objective(problem, plan)) * feasible(problem, longer)
        per_size = np.where(gains >= NOTHING_USD, gains / problem.size, 0)
        assert (0 if site is None else per_size[site]) == pytest.approx(per_size.max())
        plan[site] = True


@given(seeds)
def test_benefits_alone_are_shared_only_where_they_still_hold(seed):
    problem, random = random_problem(seed), np.random.default_rng(seed)
    alone = np.eye(problem.sites, dtype=bool)
    assert problem.benefit_alone == pytest.approx(objective(problem, alone) - problem.bonus)
    free = random.random(problem.sites) < 0.8
    for fixed in (np.zeros(problem.sites, bool), alone[0]):
        left, sites = problem.narrowed(free, fixed)
        further = objective(problem, alone[sites] | fixed) - objective(problem, fixed) - problem.bonus[sites]
        assert left.benefit_alone == pytest.approx(further, abs=1e-6)


@given(seeds)
def test_envelope_is_the_least_concave_cover(seed):
    random = np.random.default_rng(seed)
    x, y = np.cumsum(random.random((9, 4)), axis=0), random.normal(size=(9, 4))
    envelope = y[0] + np.cumsum(envelope_slopes(x, y) * np.diff(x, axis=0), axis=0)
    for field, point in product(range(4), range(1, 9)):
        chords = [
            np.interp(x[point, field], x[[left, right], field], y[[left, right], field])
            for left in range(point)
            for right in range(point, 9)
        ]
        assert envelope[point - 1, field] == pytest.approx(max(chords))


@given(seeds)
def test_the_knapsack_matches_a_linear_programme(seed):
    problem = replace(random_problem(3 * seed + 1), conflicts=np.array([[0, 0, 1, 4], [1, 2, 2, 5]]))
    value, knapsack = np.random.default_rng(seed).normal(1, 1, problem.sites), Knapsack(problem)
    groups = [np.isin(np.arange(problem.sites), members) for members in ((0, 1, 2), (4, 5))]
    best = -linprog(-value, [problem.size, *groups], [problem.capacity, 1, 1], bounds=(0, 1)).fun
    shares, price = knapsack.solve(value)
    assert (value @ shares, knapsack.prove(value, price).bound) == pytest.approx((best, best))
