"""A closer bound where the envelope bridges a dip: each field pays a price of its own for each site.

Each field then buys, alone, the sites that suit it best, and a knapsack collects what the fields would pay. That
bounds every plan whatever the prices. With one price for all of its share, a field could stop at either side of the
dip for nothing. Here it has to take poor sites to get there, or leave good ones.
"""

from dataclasses import dataclass

import numpy as np

from landpest.arrays import Floats
from landpest.planting.choice.problem import Problem
from landpest.planting.proof.buyers import Buyers
from landpest.planting.proof.knapsack import Knapsack

_PAIRS_IN_CACHE = 50_000
_MOMENTUM = 0.7
_HALVING_STEPS = 8  # after these, a step is half as long as the first


@dataclass(frozen=True)
class Pricing:
    """Prices for the plans that add from ``least`` to ``most`` to each field, and what the fields buy at them."""

    least: Floats
    most: Floats
    prices: list[Floats]  # for each group of buyers
    rate: float  # of a unit of size
    # Means over the last steps.
    shares: Floats  # (sites,)
    supplied: Floats  # (fields,)
    overstated: Floats  # (fields,): what each gains by buying now more and now less


class OwnPrices:
    """The search for prices, and their bound. For a problem without contracts."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self._knapsack, reach = problem, Knapsack(problem), problem.reach.tocsr()
        counts = np.diff(reach.indptr) * (problem.values.weight > 0)
        fields = np.argsort(counts, kind="stable")[np.count_nonzero(counts == 0) :]
        group = np.cumsum(counts[fields]) // _PAIRS_IN_CACHE  # fields of like counts need little padding
        self._groups = [Buyers(problem.values, reach, fields[group == each]) for each in np.unique(group)]
        demand = problem.values.weight @ reach
        self._per_demand = np.divide(1, demand, np.zeros(demand.size), where=demand > 0)

    def first_prices(self, of_fields: Floats) -> tuple[list[Floats], float]:
        """Prices and a rate to start from, given the relaxation's prices of the fields' shares."""
        problem = self.problem
        worth = problem.reach.T @ of_fields + problem.bonus
        rate = self._knapsack.solve(worth)[1]
        # The fields share out each site's net worth, so that between them they pay just what it costs.
        net = (worth - rate * problem.size) * self._per_demand
        return [each.first_prices(of_fields, net) for each in self._groups], rate

    def settle(
        self, start: list[Floats], rate: float, least: Floats, most: Floats, steps: int, first_length: float
    ) -> Pricing:
        """Raise a site's price to the fields that buy it, and lower it to the others."""
        problem, groups = self.problem, self._groups
        level = np.abs(rate * problem.size - problem.bonus) * self._per_demand
        levels = [group.at_places(level) for group in groups]
        prices = [each.copy() for each in start]
        drifts, means = ([np.zeros_like(each) for each in start] for _ in range(2))
        shares, (supplied, gain) = np.zeros(problem.sites), np.zeros((2, most.size))
        averaged, mean_rate, rate_drift = 1 + steps // 5, 0.0, 0.0
        for step in range(steps):
            found = [group.purchases(own, least, most) for group, own in zip(groups, prices, strict=True)]
            wanted = self._per_demand * sum(
                group.demand(own.bought) for group, own in zip(groups, found, strict=True)
            )
            length = (1 - _MOMENTUM) * first_length / (1 + step / _HALVING_STEPS)
            push = rate and rate * length * self._excess(wanted)
            rate_drift = _MOMENTUM * rate_drift + push
            rate += rate_drift
            to_all = push * problem.size * self._per_demand - length * level * wanted
            for group, own, price, drift, scale in zip(groups, found, prices, drifts, levels, strict=True):
                drift *= _MOMENTUM
                drift += own.bought * scale * length + group.at_places(to_all)
                price += drift
            if step >= steps - averaged:
                shares += wanted / averaged
                mean_rate += rate / averaged
                for group, own, price, mean in zip(groups, found, prices, means, strict=True):
                    mean += price / averaged
                    supplied[group.fields] += own.added / averaged
                    gain[group.fields] += own.gain / averaged
        overstated = np.maximum(gain - problem.values.gain(supplied), 0)
        return Pricing(least, most, means, mean_rate, shares, supplied, overstated)

    def bound(self, pricing: Pricing) -> float:
        total, collected = 0.0, self.problem.bonus.astype(float)
        for group, prices in zip(self._groups, pricing.prices, strict=True):
            total += group.most_surplus(prices, pricing.least, pricing.most)
            collected += group.paid(prices)
        total += self._knapsack.prove(collected, self._knapsack.solve(collected)[1]).bound
        return total + 1e-9 * abs(total)

    def _excess(self, wanted: Floats) -> float:
        """How far the sites that are wanted overfill the capacity, as a share of all that any field wants."""
        size, capacity = self.problem.size, self.problem.capacity
        return float((size @ wanted - capacity) / max(size[wanted > 0].sum(), capacity, 1e-9))
