"""Halve a raster's resolution. Cells without data are left out of each mean and vote."""

from collections.abc import Callable
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

Cells = NDArray[Any]  # (rows, columns), both even


def _nearest(cells: Cells) -> Cells:
    return cells[::2, ::2]


def _average(cells: Cells) -> Cells:
    """No data is NaN."""
    unknown = np.isnan(cells)
    if not unknown.any():
        return _sums(cells) / 4
    with np.errstate(invalid="ignore"):
        return np.asarray(_sums(np.where(unknown, 0, cells)) / _sums((~unknown).view(np.uint8)))


def _sums(cells: Cells) -> Cells:
    rows = cells[::2] + cells[1::2]
    return np.asarray(rows[:, ::2] + rows[:, 1::2])


def _mode(cells: Cells) -> Cells:
    """No data is 0. Of classes that tie, the first in reading order wins."""
    corners = [cells[row::2, column::2].copy() for row, column in np.ndindex(2, 2)]
    choices = [(one * (one == other)) for one, other in combinations(corners, 2)] + corners
    mode = choices[0]
    for choice in choices[1:]:
        mode += choice * (mode == 0)
    return np.asarray(mode)


HALVED: dict[str, Callable[[Cells], Cells]] = {"NEAREST": _nearest, "AVERAGE": _average, "MODE": _mode}
