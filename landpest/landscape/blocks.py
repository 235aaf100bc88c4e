"""Square blocks of cells, on which a planting's effect is worked.

The effect is smooth, so cells finer than the CDL's 30 m add cost and next to nothing else. Two blocks weigh on each
other as their cells do on average, which keeps the kernel's total. At 30 m or more, a block is one cell.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.sparse import csr_array

from landpest.arrays import Floats, Integers, sum_by
from landpest.landscape.convolve import Neighbourhood
from landpest.landscape.coverage import weighted_sums
from landpest.landscape.grid import CDL_CELL_M, Grid

_FEWEST_IN_RADIUS = 25


@dataclass(frozen=True)
class Blocks:
    side: int  # in cells
    cells: tuple[int, int]  # the grid's shape
    neighbourhood: Neighbourhood  # among the blocks

    @classmethod
    def of(cls, grid: Grid, neighbourhood: Neighbourhood) -> Self:
        fitting = int(CDL_CELL_M / max(grid.cell_width_m, grid.cell_height_m) + 1e-6)
        radius = np.sqrt(
            neighbourhood.total / np.pi
        )  # in cells, of the disc that weighs as much as the kernel
        side = min(fitting, int(radius / _FEWEST_IN_RADIUS))
        if side <= 1:
            return cls(1, grid.shape, neighbourhood)
        down, across = (_pair_shares(half, side) for half in neighbourhood.half)
        return cls(side, grid.shape, Neighbourhood(down @ neighbourhood.weights @ across.T))

    @property
    def shape(self) -> tuple[int, int]:
        return -(-self.cells[0] // self.side), -(-self.cells[1] // self.side)

    def gathered(self, matrix: csr_array) -> csr_array:
        """From a column for each cell to a column for each block, which holds the sum of its cells."""
        if self.side == 1:
            return matrix
        parts = matrix.data.copy(), self._holding(matrix.indices), matrix.indptr.copy()
        summed = csr_array(parts, shape=(matrix.shape[0], self.shape[0] * self.shape[1]))
        summed.sum_duplicates()
        return summed

    def sums_around(self, cells: Integers, amounts: Floats) -> Floats:
        """(rows, columns) of the grid: the kernel's sum, around every cell, of amounts that lie in some cells."""
        sums = self._block_sums(cells, amounts)
        if self.side == 1:
            return sums
        rows, columns = (np.arange(count) // self.side for count in self.cells)
        return sums.take(columns, axis=1).take(rows, axis=0)

    def means_around(self, sampling: csr_array, cells: Integers, amounts: Floats) -> Floats:
        """``sampling @ sums_around(...)`` for amounts that are not negative, without a layer of the whole grid."""
        return weighted_sums(sampling, np.maximum(self._block_sums(cells, amounts), 0), self._holding)

    def _block_sums(self, cells: Integers, amounts: Floats) -> Floats:
        layer = sum_by(self._holding(cells), amounts, self.shape[0] * self.shape[1]).reshape(self.shape)
        sums = np.zeros(self.shape, self.neighbourhood.dtype)
        if layer.any():  # a plan's sites often lie close together
            window = self._reached(layer)
            sums[window] = self.neighbourhood.sums(layer[window])
        return sums

    def _reached(self, layer: Floats) -> tuple[slice, ...]:
        """A box that holds every block within reach of one that is not zero."""
        used = (np.flatnonzero(layer.any(axis)) for axis in (1, 0))
        return tuple(
            slice(max(lines[0] - half, 0), lines[-1] + half + 1)
            for lines, half in zip(used, self.neighbourhood.half, strict=True)
        )

    def _holding(self, cells: Integers) -> Integers:
        if self.side == 1:
            return cells
        rows = cells // self.cells[1]
        return np.asarray(rows // self.side * self.shape[1] + (cells - rows * self.cells[1]) // self.side)


def _pair_shares(half: int, side: int) -> Floats:
    """(offsets of blocks, offsets of cells): the share of two blocks' pairs of cells that lie so far apart."""
    blocks = -(-half // side)
    apart = np.arange(-half, half + 1) - side * np.arange(-blocks, blocks + 1)[:, None]
    return np.asarray(np.maximum(side - np.abs(apart), 0) / side**2)
