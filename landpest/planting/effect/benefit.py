"""What more habitat is worth to each field: area * discounted soybean years * (V(N after) - V(N before))."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from landpest.arrays import Floats, Integers, Numbers
from landpest.model.value import ValueCurves

STEPS = 1000  # V is tabulated at this many equal steps of natural share, among which are all of its knots
FLAT_USD_HA = 0.10  # a V that varies by less over all natural shares is taken as constant

Rows = Integers | slice
ALL = slice(None)


@dataclass(frozen=True)
class FieldValues:
    """Each field's gain as a function of the natural share added to it."""

    curves: Floats  # (curves, STEPS + 1): V, less its value at a share of 0
    curve: Integers  # which of them each field follows
    natural_share: Floats
    weight: Floats  # hectares times discounted soybean years

    @classmethod
    def of(cls, curves: ValueCurves, natural_share: Floats, yield_kg_ha: Floats, weight: Floats) -> Self:
        yields, curve = np.unique(yield_kg_ha, return_inverse=True)
        table = curves.value(np.linspace(0, 1, STEPS + 1), yields[:, None])
        table -= table[:, :1]
        table[np.ptp(table, axis=1) < FLAT_USD_HA] = 0
        return cls(table, curve, natural_share, weight)

    def gain(self, added: Numbers, rows: Rows = ALL) -> Floats:
        """Discounted dollars. The last axis of ``added`` runs along the rows."""
        return self._worth(self.natural_share[rows] + added, self._now[rows], rows)

    def further_gain(self, added: Floats, more: Floats, rows: Integers) -> Floats:
        """What each of the rows gains from ``more``, once the fields have ``added``. Rows may repeat."""
        if rows.size > added.size:
            share = self.natural_share + added
            share, before = share[rows], self._value(share, ALL)[rows]
        else:
            share = self.natural_share[rows] + added[rows]
            before = self._value(share, rows)
        share += more
        return self._worth(share, before, rows)

    def slope(self, added: Floats) -> Floats:
        """(fields,): dollars for a unit of share, over the next step of the table."""
        return (self.gain(added + 1 / STEPS) - self.gain(added)) * STEPS

    def steepest_slope(self) -> Floats:
        """The most that each field gains for a unit of share, however much is added before it."""
        from_here = np.maximum.accumulate(self._rises.reshape(self.curves.shape)[:, ::-1], axis=1)[:, ::-1]
        step = np.minimum(self.natural_share * STEPS, STEPS).astype(int)
        return np.asarray(self.weight * from_here[self.curve, step] * STEPS)

    def take(self, rows: Rows) -> Self:
        return replace(
            self, curve=self.curve[rows], natural_share=self.natural_share[rows], weight=self.weight[rows]
        )

    def after(self, added: Floats) -> Self:
        """The same fields, once some habitat has been added."""
        return replace(self, natural_share=self.natural_share + added)

    @cached_property
    def _now(self) -> Floats:
        return self._value(self.natural_share, ALL)

    @cached_property
    def _rises(self) -> Floats:
        return np.diff(self.curves, append=self.curves[:, -1:]).ravel()

    def _worth(self, share: Floats, before: Floats, rows: Rows) -> Floats:
        worth = self._value(share, rows)
        worth -= before
        worth *= self.weight[rows]
        return worth

    def _value(self, share: Floats, rows: Rows) -> Floats:
        position = share * STEPS
        step = np.minimum(position, STEPS, out=position).astype(np.intp)
        position -= step
        if len(self.curves) > 1:
            step += self.curve[rows] * (STEPS + 1)
        value = self._rises[step] * position
        value += self.curves.ravel()[step]
        return value
