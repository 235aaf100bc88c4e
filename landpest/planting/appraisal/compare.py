"""Benefit against budget, for the optimiser and for two simpler ways of choosing."""

from dataclasses import replace

import numpy as np
from pandas import DataFrame

from landpest.arrays import Flags, Floats, Integers, sum_by
from landpest.planting.choice.contracts import AREA_ROUNDING_HA
from landpest.planting.choice.draft import Draft
from landpest.planting.choice.problem import Problem
from landpest.planting.choice.search import greedy_plan, rank_sites

RANDOM_DRAWS = 20
CURVE_POINTS = 21  # from nothing to twice the plan's budget, which is the middle point
_FILLERS = 100  # sites further down the order that are tried for the money that is left


def simple_orders(
    problem: Problem, sites: DataFrame, allowed: Flags, locked: Flags, seed: int
) -> dict[str, list[Integers]]:
    """Orders in which the simpler ways would take the sites. They honour the locks too."""
    free, random = np.flatnonzero(allowed & ~locked), np.random.default_rng(seed)
    share = sites["natural_share"].to_numpy(float, na_value=np.inf)[free]
    area = sites["area_ha"].to_numpy(float)[free]
    wide_first = -area if problem.contracts else free  # with a fee to spread, anyone would take the widest
    orders = {
        "random_usd": [random.permutation(free) for _ in range(RANDOM_DRAWS)],
        "lowest_share_usd": [free[np.lexsort((wide_first, share))]],
    }
    return {
        name: [_without_overlaps(problem, np.append(np.flatnonzero(locked), order)) for order in drawn]
        for name, drawn in orders.items()
    }


def greedy_order(
    problem: Problem, cost_usd: Floats, most_usd: float, allowed: Flags, locked: Flags
) -> Integers:
    """The sites that ``most_usd`` buys for aphid control alone, best first."""
    priced = by_cost(problem, cost_usd, most_usd)
    if not priced.contracts:
        taken, _ = Draft(priced, locked, allowed).fill(least_usd=1e-9)  # the simpler ways take such sites too
        return np.append(np.flatnonzero(locked), taken).astype(int)
    free, positions = priced.narrowed(allowed, locked)
    chosen = locked.copy()
    chosen[positions] = greedy_plan(free)
    whole, members = priced.by_contract(chosen, priced.contracts.of_site)
    order = rank_sites(whole, np.ones(whole.sites, bool), phase=2 - (locked @ members > 0))[0]
    return np.asarray(members[:, order].indices, dtype=int)


def by_cost(problem: Problem, cost_usd: Floats, budget_usd: float) -> Problem:
    """The same sites and contracts, under a budget for aphid control alone."""
    contracts = problem.contracts and replace(problem.contracts, size_per_usd=1.0, loss_per_usd=0.0)
    return problem.with_terms(
        size=cost_usd, capacity=budget_usd, bonus=np.zeros(problem.sites), contracts=contracts
    )


def in_contracts(problem: Problem, order: Integers) -> tuple[Integers, Floats]:
    """An order as contracts allow it to be followed, and the size that each step of it takes.

    A contract's sites follow its first. That one bears the fee, and all that the least area needs.
    """
    if not (terms := problem.contracts):
        return order, problem.size[order]
    _, first, which = np.unique(terms.of_site[order], return_index=True, return_inverse=True)
    order = order[np.argsort(first[which], kind="stable")]
    contract, area, size = terms.of_site[order], terms.area_ha[order], problem.size[order]
    opens, before = np.diff(contract, prepend=-1) != 0, np.cumsum(area) - area
    needed = opens | (
        before - before[opens][np.cumsum(opens) - 1] < terms.least_ha[contract] - AREA_ROUNDING_HA
    )
    opening = sum_by(contract, size * needed, terms.count) + terms.size
    possible = (sum_by(contract, area, terms.count) >= terms.least_ha - AREA_ROUNDING_HA) & (
        opening <= problem.capacity
    )
    steps = np.where(opens, opening[contract], size * ~needed)
    return order[possible[contract]], steps[possible[contract]]


def mean_benefits(problem: Problem, orders: list[Integers], capacities: Floats) -> Floats:
    """The benefit of going down each order until each capacity is used up, averaged over the orders."""
    total = np.zeros(capacities.size)
    for drawn in orders:
        order, size = in_contracts(replace(problem, capacity=capacities.max()), drawn)
        count = np.searchsorted(np.cumsum(size), capacities.max()) + _FILLERS
        order, size = order[:count], size[:count]
        contract = problem.contracts.of_site[order] if problem.contracts else order
        taken = np.column_stack([_fitting(size, contract, capacity) for capacity in capacities])
        total += problem.values.gain((problem.reach[:, order] @ taken).T).sum(axis=1)
    return total / len(orders)


def _fitting(sizes: Floats, contract: Integers, capacity: float) -> Flags:
    """A site that does not fit is passed over, and so are the later sites of its contract."""
    taken = np.cumsum(sizes) <= capacity
    left, first, closed = capacity - sizes[taken].sum(), int(taken.sum()), -1
    rest = slice(first, first + _FILLERS)
    smallest = sizes[rest].min(initial=np.inf)
    for position, (size, own) in enumerate(
        zip(sizes[rest].tolist(), contract[rest].tolist(), strict=True), first
    ):
        if left < smallest:
            break
        if size <= left and own != closed:
            taken[position] = True
            left -= size
        else:
            closed = own
    return taken


def _without_overlaps(problem: Problem, order: Integers) -> Integers:
    """The sites that overlap none that is kept before them, found a round of first comers at a time."""
    place = np.full(problem.sites, -1)
    place[order] = np.arange(order.size)
    pairs = np.sort(place[problem.conflicts], axis=0)
    pairs, dropped = pairs[:, pairs[0] >= 0], np.zeros(order.size, bool)
    while pairs.size:
        waiting = np.bincount(pairs[1], minlength=order.size) > 0
        dropped[pairs[1, ~waiting[pairs[0]]]] = True
        pairs = pairs[:, ~dropped[pairs].any(axis=0)]
    return np.asarray(order[~dropped])
