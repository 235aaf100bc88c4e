"""How much each site adds to each field's natural share.

A field's share is linear in the habitat of every cell, and its weights are the field convolved with the kernel.
One small convolution for each field gives them, so the optimiser and the final re-score measure the same thing.
A site that lies wholly within the disc of every cell of a field needs not even that.
"""

import numpy as np
import shapely
from scipy.sparse import csc_array, csr_array

from landpest.arrays import Floats, Integers, ranges
from landpest.errors import InputError
from landpest.landscape.convolve import Neighbourhood
from landpest.landscape.coverage import Geometries, cell_coverage
from landpest.landscape.habitat import Habitat
from landpest.landscape.patch_filters import PatchFilter, batches
from landpest.limits import MAX_REACH_PAIRS
from landpest.progress import Progress, silent
from landpest.threads import side_threads, worked_ahead

_ROUNDING = 2e-6  # of the most that a pair could add: anything smaller is noise


def habitat_added(sites: Geometries, habitat: Habitat) -> csr_array:
    """The habitat that each site would add to each cell, as a share of the cell."""
    added = cell_coverage(sites, habitat.grid)
    added.data *= habitat.gain_from_planting(added.indices)
    added.eliminate_zeros()
    return added


def measure_reach(
    sampling: csr_array, added: csr_array, habitat: Habitat, progress: Progress = silent
) -> csc_array:
    """A row for each field and a column for each site.

    A planting counts over the whole disc, however little of it is mapped: unmapped land is still land.
    """
    shape, blocks = (sampling.shape[0], added.shape[0]), habitat.blocks
    if sampling.nnz == 0 or added.nnz == 0:
        return csc_array(shape)
    fields = _Patches(blocks.gathered(sampling) / habitat.neighbourhood.total, blocks.shape[1])
    sites = _Patches(blocks.gathered(added), blocks.shape[1])
    field, site = _pairs_nearby(fields, sites, blocks.neighbourhood)
    least, most = _weights_between(fields, sites, field, site, blocks.neighbourhood)
    shares = fields.totals[field] * sites.totals[site] * most
    varying = np.flatnonzero(least < most * (1 - 1e-9))
    counts = np.bincount(field[varying], minlength=shape[0])
    starts, reached, done = np.cumsum(counts) - counts, np.flatnonzero(counts), 0

    def work(job: tuple[Integers, PatchFilter]) -> int:
        batch = reached[job[0]]
        pairs = varying[ranges(starts[batch], counts[batch])]
        window = np.repeat(np.arange(batch.size, dtype=np.int32), counts[batch])
        corners = fields.first[:, field[pairs]] - np.array(blocks.neighbourhood.half, np.int32)[:, None] - 1
        shares[pairs] = sites.sums_under(site[pairs], fields.convolved(batch, job[1]), window, corners)
        return batch.size

    with side_threads(2) as pool:
        jobs = batches((fields.last - fields.first + 1)[:, reached], blocks.neighbourhood)
        for count in worked_ahead(pool, work, jobs):
            done += count
            progress("Measuring each site's reach", done / reached.size)
    shares[shares < _ROUNDING * fields.totals[field] * sites.totals[site] * most] = 0
    ends = np.searchsorted(field, np.arange(shape[0] + 1)).astype(np.int32)
    reach = csr_array((shares.astype(float), site, ends), shape=shape)
    reach.eliminate_zeros()
    return reach.tocsc()


def refuse_pairs(pairs: int, margin: float = 1.0) -> None:
    if pairs > margin * MAX_REACH_PAIRS:
        raise InputError(
            f"About {pairs:,} pairs of a field and a site lie within reach of each other, and the limit is "
            f"{MAX_REACH_PAIRS:,}. Lower radius_m, raise eligible_field_ha, or use `landpest batch` by county."
        )


class _Patches:
    """The rows of a sparse matrix over cells, seen as small patches of the grid."""

    def __init__(self, matrix: csr_array, width: int) -> None:
        self.cells = np.array(np.divmod(matrix.indices.astype(np.int32), np.int32(width)))  # rows, columns
        self.amounts, self.totals = matrix.data.astype(np.float32), matrix.sum(axis=1).astype(np.float32)
        self.starts, self.counts = matrix.indptr[:-1].astype(np.intp), np.diff(matrix.indptr).astype(np.intp)
        # SciPy picks out rows far quicker than NumPy gathers their cells, and a shift is quicker than a division.
        self._bits = int(width).bit_length()
        packed = self.amounts, self.cells[0] << self._bits | self.cells[1], matrix.indptr.astype(np.int32)
        self._packed = csr_array(packed, (matrix.shape[0], 2 * matrix.shape[1]))
        present = np.flatnonzero(self.counts)
        self.first, self.last = np.zeros((2, 2, self.counts.size), np.int32)
        self.first[:, present] = np.minimum.reduceat(self.cells, self.starts[present], axis=1)
        self.last[:, present] = np.maximum.reduceat(self.cells, self.starts[present], axis=1)

    def boxes(self, margin: tuple[int, int] = (0, 0)) -> Geometries:
        wider = np.array(margin)[:, None] + 0.25
        boxes = shapely.box(*(self.first - wider), *(self.last + wider))
        boxes[self.counts == 0] = None
        return np.asarray(boxes)

    def convolved(self, batch: Integers, kernel: PatchFilter) -> Floats:
        """(patches, rows, columns): for each of some patches, a window that starts a cell before its reach does."""
        cells = ranges(self.starts[batch], self.counts[batch])
        patch = np.repeat(np.arange(batch.size), self.counts[batch])
        rows, columns = self.cells.take(cells, axis=1) - self.first[:, batch].take(patch, axis=1)
        return kernel.windows(patch, rows, columns, self.amounts[cells])

    def sums_under(self, patches: Integers, windows: Floats, window: Integers, corners: Integers) -> Floats:
        """Each patch's amounts times the weights of a window, whose rim is zero and stands for all beyond."""
        some, strides = self._packed[patches], np.array(windows.strides, np.int32) // windows.itemsize
        counts, rows, columns = (
            self.counts[patches],
            some.indices >> self._bits,
            some.indices & (1 << self._bits) - 1,
        )
        places = np.repeat(window * strides[0], counts)
        for along, corner, size, stride in zip(
            (rows, columns), corners, windows.shape[1:], strides[1:], strict=True
        ):
            along -= np.repeat(corner, counts)
            places += np.clip(along, 0, size - 1, out=along) * stride
        placed = csr_array((some.data, places, some.indptr), (patches.size, windows.size))
        return np.asarray(placed @ windows.ravel("K"))


def _pairs_nearby(
    fields: _Patches, sites: _Patches, neighbourhood: Neighbourhood
) -> tuple[Integers, Integers]:
    """In order of field."""
    tree, windows = shapely.STRtree(sites.boxes()), fields.boxes(neighbourhood.half)
    every = max(1, windows.size // 200)
    refuse_pairs(tree.query(windows[::every]).shape[1] * every)
    field, site = tree.query(windows)
    return field, site.astype(np.int32)


def _weights_between(
    fields: _Patches, sites: _Patches, field: Integers, site: Integers, neighbourhood: Neighbourhood
) -> tuple[Floats, Floats]:
    """The least and the most that the kernel can weigh between the cells of each pair. It falls with distance."""
    quarter = np.pad(neighbourhood.weights[neighbourhood.half[0] :, neighbourhood.half[1] :], (0, 1))
    furthest, nearest = np.zeros((2, field.size), np.int32)
    for axis, size in enumerate(quarter.shape):
        before = fields.first[axis].take(field) - sites.last[axis].take(site)
        after = sites.first[axis].take(site) - fields.last[axis].take(field)
        furthest = furthest * size + np.minimum(-np.minimum(before, after), size - 1)
        nearest = nearest * size + np.maximum(before, after).clip(0, size - 1)
    weights = quarter.astype(np.float32).ravel()
    return weights.take(furthest), weights.take(nearest)
