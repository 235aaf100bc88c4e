"""Narrow the share that each field can get from a plan that is worth having. Its envelope then lies closer."""

import numpy as np
from scipy.sparse import csr_array

from landpest.arrays import Floats, sum_by
from landpest.planting.choice.problem import NOTHING_USD, Problem
from landpest.planting.proof.bound import Bound

_HALVINGS = 11
_LOG_PRICES = (-36.0, 0.0)  # of a dollar, in natural share
_MULTIPLES = (0.25, 0.5, 0.75, 0.9, 1.0, 1.1, 1.3, 2.0)
_ROUNDING_SHARE = 1e-12


def narrower_ranges(
    problem: Problem, bound: Bound, least: Floats, most: Floats, beyond_usd: float
) -> tuple[Floats, Floats]:
    """The ranges of those plans within ``least`` and ``most`` that bring more than ``beyond_usd``.

    Each site that such a plan takes or leaves against the relaxation costs it a part of the bound, and together
    they cannot cost more than the margin. Not for contracts, whose sites share such costs.
    """
    margin = bound.value - beyond_usd + NOTHING_USD
    fields = np.flatnonzero(bound.overstated > 0.1 * bound.overstated.mean())
    reach, least, most = problem.reach.tocsr()[fields], least.copy(), most.copy()
    most[fields] = np.minimum(most[fields], _most_bought(reach, bound.cost_of_taking, margin))
    surely = reach.sum(axis=1) - _most_bought(reach, bound.cost_of_leaving, margin)
    least[fields] = np.clip(surely, least[fields], np.maximum(most[fields], least[fields]))
    return np.minimum(least, most), most


def _most_bought(reach: csr_array, cost: Floats, money: float) -> Floats:
    """For each row, a bound on the share that the money buys. It holds at any price; halving finds a good one."""
    rows = reach.shape[0]
    row, costs = np.repeat(np.arange(rows), np.diff(reach.indptr)), cost[reach.indices]
    low, high = (np.full(rows, each) for each in _LOG_PRICES)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        over = sum_by(row, costs * (reach.data > np.exp(middle)[row] * costs), rows) > money
        low, high = np.where(over, middle, low), np.where(over, high, middle)
    price = np.exp(high)
    return np.asarray(
        (sum_by(row, np.maximum(reach.data - price[row] * costs, 0), rows) + price * money) * (1 + 1e-9)
    )


def ranges_around(problem: Problem, field: int, share: float) -> tuple[Floats, Floats]:
    """(fields,): the most that each gets if one field gets at most ``share``, and the least if it gets at least that.

    Neighbours share most of their sites. Each gets a multiple of the one field's share, give or take the rest.
    """
    own = problem.reach[[field]].tocsr()
    shared, from_all = problem.reach[:, own.indices], problem.reach @ np.ones(problem.sites)
    beside = np.repeat(own.data, np.diff(shared.indptr))
    most, least = from_all, np.zeros_like(from_all)
    for multiple in _MULTIPLES:
        common = sum_by(shared.indices, np.minimum(shared.data, multiple * beside), from_all.size)
        most = np.minimum(most, multiple * share + from_all - common)
        least = np.maximum(least, multiple * (share - own.data.sum()) + common)
    return most + _ROUNDING_SHARE, np.maximum(least - _ROUNDING_SHARE, 0)
