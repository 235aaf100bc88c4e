"""The fractional knapsack: the most value that fits, when any share of an item may be taken."""

from dataclasses import dataclass

import numpy as np

from landpest.arrays import Floats
from landpest.planting.choice.problem import Problem

_MOST_PRICES = 40  # tried in one solve, which ends sooner but for rounding


@dataclass(frozen=True)
class Proof:
    bound: float  # no choice is worth more
    # (sites,): the bound on choices that take the site, or leave it, is lower by at least this.
    cost_of_taking: Floats
    cost_of_leaving: Floats


class Knapsack:
    """A problem's capacity and conflicts, with values that may change.

    Conflicts are kept in part: the sites are divided into groups whose members all conflict, and a group gives one.
    """

    def __init__(self, problem: Problem) -> None:
        self.size, self.capacity = problem.size, problem.capacity + problem.slack
        self._alone = np.bincount(problem.cliques)[problem.cliques] == 1
        # The sites that share a group, in order of it; and for each of them, which group.
        shared = np.flatnonzero(~self._alone)
        self._shared = shared[np.argsort(problem.cliques[shared], kind="stable")]
        first = np.diff(problem.cliques[self._shared], prepend=-1) != 0
        self._starts, self._group = np.flatnonzero(first), np.cumsum(first) - 1

    def prove(self, value: Floats, price: float) -> Proof:
        """It holds whatever the price of a unit of size."""
        net = value - price * self.size
        bound = float(net @ self._best_of_groups(net)) + self._rent(price)
        return Proof(bound, self._regrets(net), np.maximum(net, 0) * self._alone)

    def solve(self, value: Floats) -> tuple[Floats, float]:
        """The best shares of the items, and the price of a unit of size that proves them so."""
        over = self._taken(value, 0.0)
        if self.size @ over <= self.capacity:
            return over, 0.0
        under = self._taken(np.where(self.size == 0, value, 0), 1.0)
        if self.size @ under > self.capacity:  # what is required does not fit, which a high price proves
            return under, 1e9
        # One choice is too large and one fits. Price size so that they tie, and see what is best at that price.
        for _ in range(_MOST_PRICES):
            price = max(float(value @ (over - under)) / float(self.size @ (over - under)), 0.0)
            best = self._taken(value, price)
            if (value - price * self.size) @ (best - under) <= 1e-12 * (np.abs(value) @ over):
                break
            over, under = (best, under) if self.size @ best > self.capacity else (over, best)
        return under + (over - under) * (self.capacity - self.size @ under) / (
            self.size @ (over - under)
        ), price

    def _rent(self, price: float) -> float:
        return price * self.capacity if price else 0.0

    def _taken(self, value: Floats, price: float) -> Floats:
        return self._best_of_groups(value - price * self.size)

    def _best_of_groups(self, net: Floats) -> Floats:
        """(sites,): 1 for the best site of each group, if it is worth anything."""
        taken = (net > 0) & self._alone
        if self._shared.size:
            shared = net[self._shared]
            best = ((shared == self._group_best(shared)) & (shared > 0)).nonzero()[0]
            group, first = self._group[best], np.ones(best.size, bool)
            first[1:] = group[1:] != group[:-1]
            taken[self._shared[best[first]]] = True
        return taken.astype(float)

    def _regrets(self, net: Floats) -> Floats:
        """(sites,): how far each falls short of the best that its group can do."""
        best = net.copy()
        best[self._shared] = self._group_best(net[self._shared])
        return np.asarray(np.maximum(best, 0) - net)

    def _group_best(self, shared: Floats) -> Floats:
        return np.asarray(np.maximum.reduceat(shared, self._starts)[self._group])
