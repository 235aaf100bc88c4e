"""An upper bound that no plan can beat, although V is not concave.

Put any price on each field's added share. A plan's objective is then the sum of two parts: each field's gain less
the price of its share, and each site's bonus plus the price of the shares that it supplies. The first part is at
most its maximum over the range that the field can reach, and the second at most a fractional knapsack. That holds
for all prices, so the bound does not rest on how well they are found. They come from the relaxation in which each
gain is replaced by its concave envelope.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from landpest.arrays import Floats, Integers
from landpest.planting.choice.problem import Problem
from landpest.planting.proof.contract_knapsack import ContractKnapsack, Signing
from landpest.planting.proof.envelope import Envelope
from landpest.planting.proof.knapsack import Knapsack

_ITERATIONS, _CONTRACT_ITERATIONS = 60, 30
_CONTRACT_ROOM, _FEWEST_CONTRACTS = 5, 30
_ROUNDING = 1 + 1e-9
ANY_SIGNING = Signing()


@dataclass(frozen=True)
class Bound:
    value: float
    shares: Floats  # of each site, in the relaxation
    cost_of_taking: Floats  # the bound on plans that take the site is lower by at least this
    cost_of_leaving: Floats
    supplied: Floats  # natural share that the relaxation adds to each field
    prices: Floats  # of a unit of each field's share
    signed: Floats  # share of each contract, in the relaxation
    overstated: Floats  # how far the bound lies above each field's true gain there


def most_added(problem: Problem) -> Floats:
    """No field gets more natural share than from all sites, or from the whole capacity spent as well as its best."""
    reach, fields = problem.reach, problem.reach.shape[0]
    from_all = reach @ np.ones(problem.sites)
    if not np.isfinite(problem.capacity):
        return np.asarray(from_all * _ROUNDING)
    free, best_per_size = problem.size == 0, np.zeros(fields)
    per_size = np.repeat(np.divide(1, problem.size, np.zeros(free.size), where=~free), np.diff(reach.indptr))
    per_size *= reach.data
    np.maximum.at(best_per_size, reach.indices, per_size)
    bought = best_per_size * problem.capacity + problem.added_by(free)
    return np.asarray(np.minimum(from_all, bought) * _ROUNDING)


def upper_bound(
    problem: Problem, least: Floats, most: Floats, start: Floats, signing: Signing = ANY_SIGNING
) -> Bound:
    """Bound the plans that add between ``least`` and ``most`` to each field. ``start`` guesses the sites' shares."""
    envelope = Envelope(problem.values, least, most)
    iterations = _CONTRACT_ITERATIONS if problem.contracts else _ITERATIONS
    prices, shares, signed = relax(problem, envelope.slope, start, iterations, signing)
    knapsack, value = _knapsack(problem, signing), problem.reach.T @ prices + problem.bonus
    proof = knapsack.prove(value, knapsack.solve(value)[1])
    field_part = envelope.surplus(prices)
    total = float(field_part.sum()) + proof.bound
    supplied = (problem.reach @ shares).clip(least, most)
    overstated = field_part + prices * supplied - problem.values.gain(supplied)
    total *= _ROUNDING if total > 0 else 1 / _ROUNDING
    return Bound(
        total, shares, proof.cost_of_taking, proof.cost_of_leaving, supplied, prices, signed, overstated
    )


def relax(
    problem: Problem,
    slope_at: Callable[[Floats], Floats],
    start: Floats,
    iterations: int,
    signing: Signing = ANY_SIGNING,
) -> tuple[Floats, Floats, Floats]:
    """Prices, and shares of sites and contracts, near the relaxation's best: by Frank-Wolfe steps."""
    supplied = problem.reach @ start
    sites = promising_sites(problem, problem.reach.T @ slope_at(supplied) + problem.bonus, start, signing)
    working = problem.among(sites)
    knapsack, supply = _knapsack(working, signing), working.reach.T
    taken, prices = np.zeros(knapsack.size.size), np.zeros(supplied.size)
    taken[: sites.size] = start[sites]
    for iteration in range(iterations):
        slope = slope_at(supplied)
        prices += (slope - prices) * 3 / (iteration + 3)  # slopes jump at corners; their running mean settles
        target, _ = knapsack.solve(supply @ slope + working.bonus)
        step = 2 / (iteration + (2 if problem.contracts else 8))  # the start tells nothing of its contracts
        taken += (target - taken) * step
        supplied += (working.reach @ target[: sites.size] - supplied) * step
    shares = np.zeros(problem.sites)
    shares[sites] = taken[: sites.size]
    return prices, shares, taken[sites.size :]


def promising_sites(
    problem: Problem, value: Floats, start: Floats, signing: Signing = ANY_SIGNING
) -> Integers:
    """The sites that could fill the capacity several times over, and those of the start."""
    order = np.argsort(-value / np.maximum(problem.size, 1e-9), kind="stable")
    if not (terms := problem.contracts):
        size = problem.size / (1 + np.diff(problem.rivals.indptr))  # rivals share their place
        count = np.searchsorted(np.cumsum(size[order]), 4 * problem.capacity) + 200
        return np.union1d(order[:count], np.flatnonzero(start))
    roomy = ContractKnapsack(problem, Signing(signing.musts, signing.must_nots))
    roomy.capacity *= _CONTRACT_ROOM
    wanted = (roomy.solve(value)[0][problem.sites :] > 0) | terms.signed(start > 0.01)
    best_first = terms.of_site[order[roomy.possible[terms.of_site[order]]]]
    wanted[best_first[np.sort(np.unique(best_first, return_index=True)[1])[:_FEWEST_CONTRACTS]]] = True
    return np.flatnonzero(wanted[terms.of_site])


def _knapsack(problem: Problem, signing: Signing) -> Knapsack:
    return ContractKnapsack(problem, signing) if problem.contracts else Knapsack(problem)
