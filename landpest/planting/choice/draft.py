"""Build a plan of sites that stand alone: greedily by gain per unit of size, and then by exchanging sites."""

from collections.abc import Iterator

import numpy as np

from landpest.arrays import Flags, Floats, Integers
from landpest.planting.choice.problem import NOTHING_USD, Problem
from landpest.planting.effect.benefit import ALL, Rows

_SHORTLIST = 24  # sites whose gains are recomputed at each pick
_CONTENDERS = 400  # the best-looking sites, which a long fill picks from until others could match them
_EXCHANGED = 40  # the weakest sites of a plan, which are each tried for an exchange
_ROUNDS = 8

Pick = tuple[int, float]  # a site and its gain


class Draft:
    """A plan being built. Gains are remembered, and recomputed only for the sites that look best."""

    def __init__(self, problem: Problem, start: Flags | None = None, allowed: Flags | None = None) -> None:
        self.problem = problem
        self.chosen = np.zeros(problem.sites, bool) if start is None else start.copy()
        self.added = problem.added_by(self.chosen)
        self.room = problem.capacity + problem.slack - float(problem.size[self.chosen].sum())
        self.barred = problem.rivals @ self.chosen.astype(np.int32) + self.chosen  # by how many reasons
        if allowed is not None:
            self.barred += ~allowed
        self._per_size = 1 / np.maximum(problem.size, 1e-9)
        self._remembered = problem.benefit_alone + problem.bonus
        if self.chosen.any():
            self.refresh()

    def refresh(self, least_per_size: float = -np.inf) -> None:
        sites = np.flatnonzero(~self.chosen & (self._remembered * self._per_size >= least_per_size))
        self._remembered[sites] = self.gains(sites)

    def gains(self, sites: Integers) -> Floats:
        return self.problem.gains(self.added, sites) + self.problem.bonus[sites]

    def losses(self, sites: Integers) -> Floats:
        """What the plan would lose without each of these chosen sites."""
        return self.problem.bonus[sites] - self.problem.gains(self.added, sites, -1)

    def toggle(self, site: int) -> None:
        problem, sign = self.problem, -1 if self.chosen[site] else 1
        entries = slice(problem.reach.indptr[site], problem.reach.indptr[site + 1])
        self.added[problem.reach.indices[entries]] += sign * problem.reach.data[entries]
        if (start := problem.rivals.indptr[site]) < (end := problem.rivals.indptr[site + 1]):
            self.barred[problem.rivals.indices[start:end]] += sign
        self.barred[site] += sign
        self.room -= sign * float(problem.size[site])
        self.chosen[site] = sign > 0

    def fits(self, site: int) -> bool:
        return bool(self.barred[site] == 0 and self.problem.size[site] <= self.room)

    def pick(self, per_size: bool = True, least_usd: float = NOTHING_USD) -> Pick | None:
        """The best site that still fits and gains at least something, with its gain."""
        return self._best_of(self._usable(ALL, least_usd).nonzero()[0], per_size, least_usd)

    def fill(self, least_usd: float = NOTHING_USD, first: Pick | None = None) -> tuple[list[int], float]:
        """Add sites until none fits. Returns them in order, and their gain."""
        taken: list[int] = []
        total, next_refresh, picks = 0.0, 16, self._picks(least_usd)
        while found := first if first and not taken else next(picks, None):
            site, gain = found
            self.toggle(site)
            taken.append(site)
            total += gain
            if len(taken) == next_refresh:  # V is not concave, so gains can also rise, if seldom twofold
                self.refresh(gain * self._per_size[site] / 2 if self.problem.bonus[site] == 0 else -np.inf)
                next_refresh, picks = 2 * next_refresh, self._picks(least_usd)
        return taken, total

    def best_without(self, site: int, only_better: bool = False) -> tuple[float, list[int]]:
        """The change from dropping a chosen site and refilling, and the sites that refill. Leaves no trace.

        With ``only_better`` nothing refills unless it promises to make up the loss.
        """
        loss, remembered = float(self.losses(np.array([site]))[0]), self._remembered
        self.toggle(site)
        self.barred[site] += 1
        options: list[tuple[float, list[int]]] = [(-loss, [])]
        for per_size in (True, False):
            self._remembered = remembered.copy()
            if not (first := self.pick(per_size)):
                break
            if only_better and per_size and first[1] * self._per_size[first[0]] * max(self.room, 1e-9) < loss:
                break
            taken, gain = self.fill(first=first)
            options.append((gain - loss, taken))
            for each in taken:
                self.toggle(each)
        self._remembered = remembered
        self.barred[site] -= 1
        self.toggle(site)
        return max(options)

    def improve(self) -> None:
        """Exchange weak sites until no exchange helps, and drop those that bring nothing."""
        for _ in range(_ROUNDS):
            self.refresh()
            self.fill()
            sites = np.flatnonzero(self.chosen)
            weakest = sites[
                np.argsort(self.losses(sites) * self._per_size[sites], kind="stable")[:_EXCHANGED]
            ]
            exchanges = 0
            for site in weakest:
                change, taken = self.best_without(site, only_better=True)
                if change > 1e-6:
                    exchanges += 1
                    for each in (site, *taken):
                        self.toggle(each)
                    self._remembered[site] = self.gains(np.array([site]))[0]
            if not exchanges:
                break
        self.drop_idle()

    def drop_idle(self) -> None:
        """Diminishing returns can leave an early choice with nothing to add."""
        sites = np.flatnonzero(self.chosen)
        for site in sites[self.losses(sites) < NOTHING_USD]:
            if self.losses(np.array([site]))[0] < NOTHING_USD:
                self.toggle(site)

    def _usable(self, sites: Rows, least_usd: float) -> Flags:
        fitting = (self.barred[sites] == 0) & (self.problem.size[sites] <= self.room)
        return fitting & (self._remembered[sites] >= least_usd)

    def _picks(self, least_usd: float) -> Iterator[Pick]:
        """The best site for its size, again and again. Between picks, sites may only be added."""
        while (sites := self._usable(ALL, least_usd).nonzero()[0]).size:
            rest = -np.inf
            if sites.size > _CONTENDERS:
                scores = self._remembered[sites] * self._per_size[sites]
                rest = np.partition(scores, -_CONTENDERS)[-_CONTENDERS]
                sites = sites[scores >= rest]
            while (found := self._best_of(sites, True, least_usd)) and (
                found[1] * self._per_size[found[0]] >= rest
            ):
                yield found
                sites = sites[self._usable(sites, least_usd)]
            if rest == -np.inf:
                return

    def _best_of(self, sites: Integers, per_size: bool, least_usd: float) -> Pick | None:
        scale = self._per_size[sites] if per_size else np.ones(sites.size)
        # The scores, negated, of the sites whose gains are only remembered; and of those that are recomputed.
        stale, current = -self._remembered[sites] * scale, np.full(sites.size, np.inf)
        left, best = sites.size, 0
        while left:
            some = (
                stale.argpartition(_SHORTLIST)[:_SHORTLIST]
                if left > _SHORTLIST
                else (stale < np.inf).nonzero()[0]
            )
            gains = self._remembered[sites[some]] = self.gains(sites[some])
            stale[some], current[some] = np.inf, np.where(gains >= least_usd, -gains * scale[some], np.inf)
            left, best = left - some.size, int(current.argmin())
            if current[best] <= stale.min():
                break
        if not sites.size or current[best] == np.inf:
            return None
        return int(sites[best]), float(self._remembered[sites[best]])


def improved_plan(problem: Problem, preference: Floats) -> Flags:
    """Take the sites in order of preference, while it is positive and they fit, and then improve."""
    draft = Draft(problem)
    for site in np.argsort(-preference, kind="stable")[: np.count_nonzero(preference > 0)]:
        if draft.fits(site):
            draft.toggle(site)
    draft.drop_idle()
    draft.improve()
    return draft.chosen
