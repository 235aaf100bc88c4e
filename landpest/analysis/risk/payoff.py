"""Decisions under risk (Norton 1979)."""

from dataclasses import dataclass

import numpy as np

from landpest.arrays import Floats


def break_even_threshold(cost: float, price: float, damage_per_pest: float, kill: float) -> float:
    """The pest density at which one treatment saves what it costs, when damage is linear."""
    return cost / (price * damage_per_pest * kill)


@dataclass(frozen=True)
class PayoffMatrix:
    """Each figure but the last has one value for each policy."""

    payoffs: Floats  # (kinds of season, policies)
    chances: Floats

    @property
    def expected(self) -> Floats:
        return np.asarray(self.chances @ self.payoffs)

    @property
    def worst(self) -> Floats:
        return np.asarray(self.payoffs[self.chances > 0].min(axis=0))

    @property
    def greatest_regret(self) -> Floats:
        """The most by which another policy does better, in any kind of season that can occur."""
        regrets = self.payoffs.max(axis=1, keepdims=True) - self.payoffs
        return np.asarray(regrets[self.chances > 0].max(axis=0))

    @property
    def worth_of_foresight(self) -> float:
        """The value of perfect information: what choosing the policy once the kind is known would add."""
        return float(self.chances @ self.payoffs.max(axis=1) - self.expected.max())
