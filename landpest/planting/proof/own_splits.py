"""Lower the bound of the fields' own prices further, by splitting the plans on one field's added share.

At their own prices, fields can still blend a plan that lifts their neighbourhood across the dip with one that does
not. Each half of a split keeps a field, and so its neighbours, to one side.
"""

import heapq
from itertools import count

import numpy as np

from landpest.arrays import Floats
from landpest.planting.choice.problem import Problem
from landpest.planting.proof.own_prices import OwnPrices, Pricing
from landpest.planting.proof.ranges import ranges_around

_WORK = 70_000_000  # steps, times the pairs of a field and a site
_FEWEST_STEPS, _FIRST_STEPS, _SPLIT_STEPS = 20, 50, 20
_FIRST_LENGTH, _SPLIT_LENGTH = 0.15, 0.08
_MOST_SPLITS = 20


def suits_own_prices(problem: Problem) -> bool:
    """Not if the problem is too large, or has contracts or many rival sites, of which a field knows nothing."""
    many_rivals = problem.conflicts.shape[1] > 0.9 * problem.sites
    small = problem.reach.nnz * _FEWEST_STEPS <= _WORK
    return (
        small
        and not (problem.contracts or many_rivals)
        and bool((problem.values.weight @ problem.reach).any())
    )


class OwnSplits:
    """The plans that add between ``least`` and ``most``, in parts. ``prices`` is (fields,), from the relaxation."""

    def __init__(self, problem: Problem, prices: Floats, least: Floats, most: Floats) -> None:
        self._problem, self._own, self._tie_break = problem, OwnPrices(problem), count()
        steps = _WORK // problem.reach.nnz
        self._splits_left = min((steps - _FIRST_STEPS) // (2 * _SPLIT_STEPS), _MOST_SPLITS)
        self._parts: list[tuple[float, int, Pricing]] = []
        start = self._own.first_prices(prices)
        self._add(self._own.settle(*start, least, most, min(steps, _FIRST_STEPS), _FIRST_LENGTH), np.inf)

    @property
    def bound(self) -> float:
        return -self._parts[0][0] if self._parts else -np.inf

    @property
    def shares(self) -> Floats:
        """(sites,): how much of each the fields buy, in the part with the highest bound."""
        return self._parts[0][2].shares

    def lower_to(self, enough: float) -> None:
        """Keep splitting the part with the highest bound, while work is left."""
        while self._splits_left > 0 and self.bound > enough and self._parts[0][2].overstated.any():
            self._splits_left -= 1
            negative, _, part = heapq.heappop(self._parts)
            field = int(part.overstated.argmax())
            # Between what the field buys and the middle of its range, so that neither half is a sliver.
            share = (2 * part.supplied[field] + part.least[field] + part.most[field]) / 4
            at_most, at_least = ranges_around(self._problem, field, share)
            for least, most in (
                (part.least, np.minimum(part.most, at_most)),
                (np.maximum(part.least, at_least), part.most),
            ):
                if (least <= most).all():
                    half = self._own.settle(part.prices, part.rate, least, most, _SPLIT_STEPS, _SPLIT_LENGTH)
                    self._add(half, -negative)

    def _add(self, part: Pricing, ceiling: float) -> None:
        heapq.heappush(self._parts, (-min(self._own.bound(part), ceiling), next(self._tie_break), part))
