"""The best plan that can be found, with the proof of how good it is."""

import heapq
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from landpest.arrays import Flags, Floats, Integers
from landpest.planting.choice.draft import Draft, improved_plan
from landpest.planting.choice.packages import plan_packages
from landpest.planting.choice.problem import NOTHING_USD, Problem
from landpest.planting.choice.search import greedy_plan
from landpest.planting.proof.bound import Bound, most_added, relax, upper_bound
from landpest.planting.proof.branch import Branch
from landpest.planting.proof.exact import MOST_ENUMERATED, best_subset, solve_with_highs
from landpest.planting.proof.few import has_few, search_few
from landpest.planting.proof.own_splits import OwnSplits, suits_own_prices
from landpest.planting.proof.ranges import narrower_ranges

# Work is counted, not timed, so that the same inputs give the same plan on any machine.
_GOOD_GAP, _GOOD_CONTRACT_GAP = 0.005, 0.015
_AIM = 0.007  # ranges are narrowed to the plans that would beat the best one known by more than this
_FAIR_GAP = 0.009  # splitting at the fields' own prices is slow, and stops here
_CLIMBING_STEPS = 60
_MOST_BRANCHINGS, _MOST_NARROWINGS = 12, 8
_CONTRACT_WORK = 14_000  # branchings times open sites


@dataclass(frozen=True)
class Solution:
    chosen: Flags
    upper_bound: float


def optimise(problem: Problem, time_limit_s: float = 0.0, prove: bool = True) -> Solution:
    """Check the plan with ``problem.allows`` if any contract is required. Without ``prove`` the bound is wider."""
    if problem.sites <= MOST_ENUMERATED:
        chosen = best_subset(problem)
        return Solution(_without_idle(problem, chosen), problem.objective(chosen))
    chosen, root = _search_contracts(problem) if problem.contracts else _search_sites(problem)
    undecided = _Undecided(problem, root, chosen)
    if undecided.problem.sites <= MOST_ENUMERATED:
        undecided.consider(best_subset(undecided.problem))
        bound = undecided.known
    else:
        bound = undecided.bound(_MOST_BRANCHINGS if prove else 0)
        if time_limit_s > 0:
            found, highs_bound = solve_with_highs(undecided.problem, time_limit_s)
            if found is not None:
                undecided.consider(found)
            bound = min(bound, undecided.settled + highs_bound)
    return Solution(_without_idle(problem, undecided.best), max(bound, undecided.known))


def _search_sites(problem: Problem) -> tuple[Flags, Bound]:
    chosen = greedy_plan(problem)
    root = _root_bound(problem, chosen.astype(float))
    undecided = _Undecided(problem, root, chosen)
    undecided.consider(improved_plan(undecided.problem, root.shares[undecided.sites] - 0.3))
    undecided.consider(improved_plan(undecided.problem, chosen[undecided.sites].astype(float)))
    return undecided.best, root


def _search_contracts(problem: Problem) -> tuple[Flags, Bound]:
    root = _root_bound(problem, np.zeros(problem.sites))
    return plan_packages(problem, root.prices, root.shares, root.signed), root


def prove_bound(problem: Problem, chosen: Flags) -> float:
    """An upper bound alone, given a plan that was found another way."""
    return _Undecided(problem, _root_bound(problem, chosen.astype(float)), chosen).bound(_MOST_BRANCHINGS)


def _root_bound(problem: Problem, start: Floats) -> Bound:
    most = most_added(problem)
    return upper_bound(problem, np.zeros_like(most), most, start)


def _without_idle(problem: Problem, chosen: Flags) -> Flags:
    """Diminishing returns can leave an early choice with nothing to add."""
    sites = np.flatnonzero(chosen)
    draft, kept = Draft(problem.among(sites), chosen[sites]), chosen.copy()
    draft.drop_idle()
    kept[sites] = draft.chosen
    if terms := problem.contracts:  # one that needs its idle sites for its least area keeps them
        kept |= chosen & terms.broken(kept)[terms.of_site]
    return kept


class _Undecided:
    """What is still open to a plan that would beat the best one known: the bound settles most sites."""

    def __init__(self, whole: Problem, root: Bound, best: Flags) -> None:
        self.whole, self.root, self.best = whole, root, best
        self.known = self._score(best)
        margin = root.value - self.known if np.isfinite(self.known) else np.inf
        self.fixed = root.cost_of_leaving > max(margin, NOTHING_USD)
        self.sites: Integers
        self.problem, self.sites = whole.narrowed(root.cost_of_taking < margin, self.fixed)
        self.settled = whole.objective(self.fixed)

    def consider(self, among_open: Flags) -> None:
        other = self.fixed.copy()
        other[self.sites] = among_open
        if (score := self._score(other)) > self.known:
            self.best, self.known = other, score

    def bound(self, branchings: int) -> float:
        """Try each way of lowering the bound until it is good enough. Some also yield a better plan."""
        if self.problem.sites == 0:
            return max(self.known, self.settled)
        ceiling, passed_over = self.root.value, -np.inf
        if not self._is_good(ceiling):
            ceiling = min(ceiling, self._through_few())
        if branchings and not self._is_good(ceiling):
            most = most_added(self.problem)
            branch = Branch(np.zeros_like(most), most)
            bound = self._bound_of(branch, self.root.shares[self.sites])
            if not self.problem.contracts:
                branch, bound, passed_over = self._narrowed(branch, bound)
            if bound.value > passed_over:
                ceiling = self._lowered(branch, bound, ceiling, passed_over, branchings)
            ceiling = min(ceiling, max(passed_over, bound.value))
        return max(self.known, ceiling)

    def _through_few(self) -> float:
        problem, shares = self.problem, self.root.shares[self.sites]
        if not has_few(problem, shares):
            return np.inf
        tolerance = _GOOD_GAP / 2 * abs(self.known)
        found, value = search_few(problem, shares, self.known - self.settled, tolerance)
        self.consider(found)
        return self.settled + value

    def _narrowed(self, branch: Branch, bound: Bound) -> tuple[Branch, Bound, float]:
        """The branch that holds all plans but those which bring no more than the figure returned."""
        passed_over = -np.inf
        for _ in range(_MOST_NARROWINGS):
            aim = self.known + _AIM * abs(self.known)
            if bound.value <= aim or bound.overstated.sum() < 0.2 * (bound.value - self.known):
                break
            own = replace(bound, value=bound.value - self.settled)
            branch = Branch(
                *narrower_ranges(self.problem, own, branch.least, branch.most, aim - self.settled)
            )
            before, bound, passed_over = bound.value, self._bound_of(branch, bound.shares), aim
            if before - bound.value < 0.05 * (before - aim):
                break
        return branch, bound, passed_over

    def _lowered(self, branch: Branch, bound: Bound, ceiling: float, floor: float, branchings: int) -> float:
        """Split at the fields' own prices if these gain much over the envelope, and otherwise on the envelope.

        ``floor`` bounds the plans outside the branch.
        """
        within = bound.value
        if within - self.known > _AIM * abs(self.known) and suits_own_prices(self.problem):
            splits = OwnSplits(self.problem, bound.prices, branch.least, branch.most)
            within = min(within, self.settled + splits.bound)
            if bound.value - within >= 0.25 * (bound.value - self.known):
                if min(within, ceiling) > self._fair_bound():
                    self._climb_from(splits.shares)
                    splits.lower_to(self._fair_bound() - self.settled)
                return min(ceiling, max(floor, self.settled + splits.bound))
        if within > floor:
            within = self._branched(branch, bound, min(within, ceiling), branchings)
        return min(ceiling, max(floor, within))

    def _fair_bound(self) -> float:
        return self.known + _FAIR_GAP * abs(self.known)

    def _climb_from(self, shares: Floats) -> None:
        """Follow the true slopes from a blend of plans. Whole neighbourhoods then cross the dip, or fall back."""
        shares = relax(self.problem, self.problem.values.slope, shares, _CLIMBING_STEPS)[1]
        self.consider(improved_plan(self.problem, shares - 0.3))

    def _branched(self, branch: Branch, bound: Bound, ceiling: float, branchings: int) -> float:
        """Keep splitting the branch with the highest bound."""
        if self.problem.contracts:
            branchings = min(branchings, 1 + _CONTRACT_WORK // self.problem.sites)
        tie_break = count(1)
        branches = [(-min(bound.value, ceiling), 0, branch, bound)]
        for _ in range(branchings):
            negative, _, branch, bound = branches[0]
            if self.problem.contracts and not self._is_good(-negative):
                self.consider(
                    plan_packages(self.problem, bound.prices, bound.shares, bound.signed, thorough=False)
                )
            if self._is_good(-negative):
                break
            if not (halves := branch.halves(self.problem, bound, -negative - self.known)):
                break
            heapq.heappop(branches)
            for half in halves:
                found = self._bound_of(half, bound.shares)
                value = min(found.value, -negative)
                if branch.contracts(self.problem) is None and not self._is_good(value):
                    value = min(value, self._without_terms(half))
                heapq.heappush(branches, (-value, next(tie_break), half, found))
        return -branches[0][0]

    def _without_terms(self, branch: Branch) -> float:
        """Once a branch's contracts are settled, their fees are paid and their sites stand alone."""
        terms, signed = self.problem.contracts, branch.contracts(self.problem)
        if not terms or signed is None:
            return np.inf
        room = max(self.problem.capacity - float(terms.size @ signed), 0.0)
        chosen = np.zeros(self.problem.sites, bool)
        alone, sites = replace(self.problem, capacity=room, contracts=None).narrowed(
            signed[terms.of_site], chosen
        )
        solution = optimise(alone, prove=False)
        chosen[sites] = solution.chosen
        self.consider(chosen)
        return self.settled + float(terms.bonus @ signed) + solution.upper_bound

    def _bound_of(self, branch: Branch, start: Floats) -> Bound:
        """Its value counts the settled sites."""
        bound = branch.bound(self.problem, start, stake_usd=10 * abs(self.root.value))
        return replace(bound, value=self.settled + bound.value)

    def _is_good(self, bound: float) -> bool:
        good = _GOOD_CONTRACT_GAP if self.problem.contracts else _GOOD_GAP
        return bound == -np.inf or bound - self.known <= good * abs(bound)

    def _score(self, chosen: Flags) -> float:
        return self.whole.objective(chosen) if self.whole.allows(chosen) else -np.inf
