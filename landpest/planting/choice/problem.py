"""The choice of sites, as numbers alone."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy.sparse import csc_array, csr_array

from landpest.arrays import Flags, Floats, Integers, ranges, sum_by
from landpest.planting.choice.contracts import Contracts
from landpest.planting.effect.benefit import ALL, FieldValues, Rows

NOTHING_USD = 0.01  # a site that adds less brings nothing
NO_CONFLICTS = np.zeros((2, 0), int)

_ENTRIES_IN_CACHE = 16_000


@dataclass(frozen=True)
class Problem:
    """Maximise the fields' gains plus the chosen sites' bonuses, while their sizes fit the capacity.

    A size is a cost or an area. No two sites of a conflicting pair may both be chosen.
    """

    values: FieldValues
    reach: csc_array  # (fields, sites): natural share added
    size: Floats  # (sites,)
    capacity: float
    bonus: Floats  # (sites,), in dollars
    conflicts: Integers  # (2, pairs)
    contracts: Contracts | None = None  # None if they set no terms, so that each site stands alone

    @property
    def sites(self) -> int:
        return self.size.size

    @property
    def slack(self) -> float:
        """What a sum of sizes may exceed the capacity by, through rounding alone."""
        return 1e-12 * float(self.capacity if np.isfinite(self.capacity) else self.size.sum())

    @cached_property
    def rivals(self) -> csr_array:
        """For each site, the sites that it conflicts with."""
        pairs = np.hstack([self.conflicts, self.conflicts[::-1]])
        return csr_array((np.ones(pairs.shape[1], np.int32), pairs), shape=(self.sites, self.sites))

    @cached_property
    def cliques(self) -> Integers:
        """For each site, the first of a group whose members all conflict. A group lies within one contract."""
        pairs, group = self.conflicts, np.arange(self.sites)
        if self.contracts:
            pairs = pairs[:, np.equal(*self.contracts.of_site[pairs])]
        rivals: dict[int, set[int]] = {site: set() for site in np.unique(pairs).tolist()}
        for first, second in pairs.T.tolist():
            rivals[first].add(second)
            rivals[second].add(first)
        placed = set()
        for site, open_to in rivals.items():
            if site in placed:
                continue
            placed.add(site)
            while open_to := open_to - placed:
                member = min(open_to)
                group[member] = site
                placed.add(member)
                open_to = open_to & rivals[member]
        return group

    @cached_property
    def benefit_alone(self) -> Floats:
        """Each site's benefit, were it the only one."""
        return self.gains(np.zeros(self.reach.shape[0]), np.arange(self.sites))

    def added_by(self, chosen: Flags) -> Floats:
        """(fields,): the natural share that a plan adds."""
        sites = np.flatnonzero(chosen)
        entries = ranges(self.reach.indptr[sites], self._fields_reached[sites])
        return sum_by(self.reach.indices[entries], self.reach.data[entries], self.reach.shape[0])

    def benefit(self, chosen: Flags) -> float:
        return float(self.values.gain(self.added_by(chosen)).sum())

    def objective(self, chosen: Flags) -> float:
        return self.benefit(chosen) + self.bonus_of(chosen)

    def bonus_of(self, chosen: Flags) -> float:
        fees = self.contracts.bonus @ self.contracts.signed(chosen) if self.contracts else 0.0
        return float(self.bonus[chosen].sum() + fees)

    def size_of(self, chosen: Flags) -> float:
        fees = self.contracts.size @ self.contracts.signed(chosen) if self.contracts else 0.0
        return float(self.size[chosen].sum() + fees)

    def allows(self, chosen: Flags) -> bool:
        broken = self.contracts is not None and self.contracts.broken(chosen).any()
        clash = chosen[self.conflicts].all(axis=0).any()
        return not (broken or clash) and self.size_of(chosen) <= self.capacity + self.slack

    def gains(self, added: Floats, sites: Integers, sign: int = 1) -> Floats:
        """The benefit of adding each site, alone, to the habitat already added. With sign -1, of removing it."""
        if not sites.size:
            return np.zeros(0)
        counts = self._fields_reached[sites]
        ends = counts.cumsum()
        if ends[-1] > max(_ENTRIES_IN_CACHE, 4 * added.size) and sites.size > 1:
            halves = sites[: sites.size // 2], sites[sites.size // 2 :]
            return np.concatenate([self.gains(added, half, sign) for half in halves])
        firsts = ends - counts
        entries = (self.reach.indptr[sites] - firsts).repeat(counts)
        entries += np.arange(entries.size)
        more, rows = self.reach.data[entries], self.reach.indices[entries].astype(np.intp, copy=False)
        changes = self.values.further_gain(added, more if sign > 0 else -more, rows)
        if counts.all():
            return np.add.reduceat(changes, firsts)
        gains = np.zeros(sites.size)
        gains[counts > 0] = np.add.reduceat(changes, firsts[counts > 0])
        return gains

    def with_terms(self, **changes: Any) -> Self:
        """The same fields and sites, with other sizes, capacity, bonuses or contracts."""
        return self._sharing_benefits(replace(self, **changes), ALL)

    def among(self, sites: Integers) -> Self:
        """The same choice, among some of the sites."""
        position = np.full(self.sites, -1)
        position[sites] = np.arange(sites.size)
        conflicts = position[self.conflicts]
        some = replace(
            self,
            reach=self.reach[:, sites],
            size=self.size[sites],
            bonus=self.bonus[sites],
            conflicts=conflicts[:, (conflicts >= 0).all(axis=0)],
            contracts=self.contracts and self.contracts.among(sites),
        )
        return self._sharing_benefits(some, sites)

    def narrowed(self, free: Flags, fixed: Flags) -> tuple[Self, Integers]:
        """The choice that is left among the free sites once the fixed ones are in, and those sites' positions."""
        capacity = max(self.capacity - self.size_of(fixed), 0.0)
        sites = np.flatnonzero(
            free & ~fixed & (self.rivals @ fixed == 0) & (self.size <= capacity + self.slack)
        )
        left = self if sites.size == self.sites else self.among(sites)
        reach, reached = left.reach, np.zeros(left.reach.shape[0], bool)
        reached[reach.indices] = True
        if not reached.all():
            rows = (np.cumsum(reached) - 1)[reach.indices]
            reach = csc_array((reach.data, rows, reach.indptr), shape=(int(reached.sum()), sites.size))
        values = self.values.after(self.added_by(fixed)).take(np.flatnonzero(reached))
        contracts = self.contracts and self.contracts.after(fixed).among(sites)
        left = replace(left, values=values, reach=reach, capacity=capacity, contracts=contracts)
        return left if fixed.any() else self._sharing_benefits(left, sites), sites

    def by_contract(self, chosen: Flags, contract: Integers) -> tuple["Problem", csc_array]:
        """The choice among a plan's contracts, each whole; and their sites. ``contract`` is (sites,)."""
        sites = np.flatnonzero(chosen)
        signed, bundle = np.unique(contract[sites], return_inverse=True)
        members = csc_array((np.ones(sites.size), (sites, bundle)), (self.sites, signed.size))
        return self.bundled(members, signed), members

    def bundled(self, members: csc_array, contract: Integers) -> "Problem":
        """The same choice among bundles, each with its contract's fee. ``members`` is (sites, bundles) of ones."""
        size, bonus = self.size @ members, self.bonus @ members
        if self.contracts:
            size, bonus = size + self.contracts.size[contract], bonus + self.contracts.bonus[contract]
        return Problem(self.values, self.reach @ members, size, self.capacity, bonus, NO_CONFLICTS)

    @cached_property
    def _fields_reached(self) -> Integers:
        return np.diff(self.reach.indptr).astype(np.intp)

    def _sharing_benefits(self, other: Self, sites: Rows) -> Self:
        """Spare a problem over some of these sites from working out their benefits again."""
        if "benefit_alone" in vars(self):
            vars(other)["benefit_alone"] = self.benefit_alone[sites]
        return other
