"""The array types that pass between the stages, and a few operations that NumPy lacks."""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Integers = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]
Numbers = Floats | float  # whatever broadcasts


def sum_by(group: Integers, values: Floats, groups: int) -> Floats:
    """The sum of the values in each of the groups 0..groups-1."""
    return np.asarray(np.bincount(group, values, groups), dtype=float)


def ranges(starts: Integers, counts: Integers) -> Integers:
    """``range(start, start + count)`` for each pair, end to end."""
    offsets = starts - (np.cumsum(counts) - counts)
    values = np.arange(counts.sum())
    values += np.repeat(offsets, counts)
    return values


def sum_down(values: Floats) -> None:
    """Running sums along the first axis, in place. For long rows ``np.cumsum`` is several times slower."""
    for before, row in pairwise(values):
        row += before
