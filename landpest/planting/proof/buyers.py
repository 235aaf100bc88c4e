"""Fields that each buy, alone and at prices of their own, the sites that suit them best."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from landpest.arrays import Floats, Integers, sum_by
from landpest.planting.effect.benefit import FieldValues
from landpest.planting.proof.envelope import gain_points

_LOTS = 40  # a field weighs its sites, cheapest first, in this many lots. The first are the smallest
_UNAFFORDABLE = 1e30


@dataclass(frozen=True)
class Purchases:
    bought: Floats  # (fields, places): 1 or 0
    added: Floats  # (fields,)
    gain: Floats  # (fields,)


class Buyers:
    """A row for each field and a place for each site in its reach, padded with a site that adds nothing.

    A price is for a unit of share and of the field's weight. Prices are kept in single precision, for speed:
    any prices give a true bound, so only ``most_surplus`` and ``paid`` need be exact.
    """

    def __init__(self, values: FieldValues, reach: csr_array, fields: Integers) -> None:
        own, self.fields, self.values = reach[fields], fields, values.take(fields)
        counts, self._sites = np.diff(own.indptr), reach.shape[1]
        self._places = np.arange(counts.max(), dtype=np.int32)
        self._lot_ends = np.unique(np.ceil(counts.max() * np.linspace(0, 1, _LOTS + 1) ** 2).astype(int))
        self._by_lot = csr_array((np.ones(counts.max(), np.float32), self._places, self._lot_ends))
        self._place_bits = (1 << self._places.size.bit_length()) - 1
        filled = self._places < counts[:, None]
        self._reach, self._site = np.zeros(filled.shape), np.full(filled.shape, self._sites)
        self._reach[filled], self._site[filled] = own.data, own.indices
        self._rough_reach = self._reach.astype(np.float32)
        weighed = (own.data * np.repeat(self.values.weight, counts)).astype(np.float32)
        self._by_site = csr_array(
            (weighed, (own.indices, np.flatnonzero(filled))), (self._sites, filled.size)
        )

    def at_places(self, by_site: Floats, padding: float = 0.0) -> Floats:
        return np.asarray(np.append(by_site, padding).astype(np.float32).take(self._site))

    def first_prices(self, of_fields: Floats, less_by_site: Floats) -> Floats:
        """``of_fields`` is in dollars for a unit of share, for all of the problem's fields."""
        own = (of_fields[self.fields] / self.values.weight).astype(np.float32)
        return own[:, None] - self.at_places(less_by_site, -_UNAFFORDABLE)

    def demand(self, bought: Floats) -> Floats:
        """(sites,): the share that is bought of each, times the buyers' weights."""
        return np.asarray(self._by_site @ bought.ravel())

    def paid(self, prices: Floats) -> Floats:
        """(sites,): the dollars that the fields would pay for each."""
        dollars = prices * self._reach * self.values.weight[:, None]
        return sum_by(self._site.ravel(), dollars.ravel(), self._sites + 1)[:-1]

    def purchases(self, prices: Floats, least: Floats, most: Floats) -> Purchases:
        """Nearly the best that each field can do within its range."""
        rows, least, most = np.arange(self.fields.size), least[self.fields], most[self.fields]
        # With its place in a price's last bits, a plain sort orders the sites, in far less time than argsort.
        keys = (prices.view(np.int32) & ~self._place_bits | self._places).view(np.float32)
        ordered = np.sort(keys, axis=1).T.copy()
        shares = self._rough_reach.take((ordered.view(np.int32) & self._place_bits) + rows * len(ordered))
        lots, costs = self._by_lot @ shares, self._by_lot @ (shares * ordered)
        unit = costs / np.maximum(lots, 1e-30) * self.values.weight
        ends = np.zeros((len(lots) + 1, rows.size))
        np.cumsum(lots, axis=0, out=ends[1:])
        added, cost = np.minimum(np.maximum(ends, least), most), np.zeros_like(ends)
        np.cumsum((added[1:] - added[:-1]) * unit, axis=0, out=cost[1:])
        gain = self.values.gain(added)
        best = (gain - cost).argmax(axis=0), rows
        count = self._lot_ends[(ends[1:] - lots / 2 < added[best]).sum(axis=0)]
        dearest = np.where(count > 0, ordered[count - 1, rows], -np.inf)
        return Purchases((keys <= dearest[:, None]).astype(np.float32), added[best], gain[best])

    def most_surplus(self, prices: Floats, least: Floats, most: Floats) -> float:
        """No less than the fields' best: it lies at a corner of a field's gain, or of its least cost."""
        least, most = least[self.fields], most[self.fields]
        order = np.argsort(prices, axis=1) + np.arange(0, prices.size, prices.shape[1])[:, None]
        shares = self._reach.take(order)
        added, cost = np.zeros((2, len(prices), prices.shape[1] + 1))
        np.cumsum(shares, axis=1, out=added[:, 1:])
        np.cumsum(shares * prices.take(order), axis=1, out=cost[:, 1:])
        cost *= self.values.weight[:, None]
        corners, gains = gain_points(self.values, least, most)
        costs = np.column_stack([np.interp(*each) for each in zip(corners.T, added, cost, strict=True)])
        within = (least <= added.T) & (most >= added.T)
        at_sites = (self.values.gain(added.T) - cost.T).max(axis=0, where=within, initial=-np.inf)
        return float(np.maximum((gains - costs).max(axis=0), at_sites).sum())
