"""Operations on arrays of region labels, where 0 is no region and regions are four-connected."""

import numpy as np
from scipy import ndimage

from landpest.arrays import Flags, Integers


def patches(mask: Flags, fewest_cells: float = 0) -> Integers:
    """Label the patches of a mask, leaving out the small ones."""
    labels, _ = ndimage.label(mask)
    if fewest_cells <= 1:
        return np.asarray(labels)
    kept = np.bincount(labels[mask], minlength=1) >= fewest_cells
    return np.asarray((np.cumsum(kept) * kept).astype(np.int32)[labels])


def specks(mask: Flags, fewest_cells: float) -> Flags:
    """The cells of a mask that lie in small patches."""
    return np.asarray(mask & (patches(mask, fewest_cells) == 0))


def cores(kinds: Integers, side: int) -> Flags:
    """Cells at the centre of a square, of at least this side, that holds one kind throughout (not kind 0)."""
    core = kinds != 0
    for _ in range(side // 2):
        for axis in (0, 1):
            same, kind = np.moveaxis(core, axis, 0), np.moveaxis(kinds, axis, 0)
            linked = same[1:] & same[:-1] & (kind[1:] == kind[:-1])
            same[1:-1] = linked[1:] & linked[:-1]
            same[[0, -1]] = False
    return np.asarray(core)


def grow(labels: Integers, into: Flags, kinds: Integers | None = None, steps: int | None = None) -> Integers:
    """Spread regions, a cell at a time, over the unlabelled cells of ``into``.

    With ``kinds``, a region spreads only between cells of one kind.
    """
    grown, free = np.pad(labels, 1), np.pad(into & (labels == 0), 1)
    width = grown.shape[1]
    flat, open_cells = grown.ravel(), free.ravel()
    kind = None if kinds is None else np.pad(kinds, 1).ravel()
    beside_free = free[:-2, 1:-1] | free[2:, 1:-1] | free[1:-1, :-2] | free[1:-1, 2:]
    front = np.flatnonzero(np.pad(beside_free & (labels != 0), 1))
    for _ in range(flat.size if steps is None else steps):
        if front.size == 0:
            break
        reached = []
        for offset in (-1, 1, -width, width):
            source = front[open_cells[front + offset]]
            if kind is not None:
                source = source[kind[source + offset] == kind[source]]
            flat[source + offset] = flat[source]
            open_cells[source + offset] = False
            reached.append(source + offset)
        front = np.concatenate(reached)
    return grown[1:-1, 1:-1]


def add_regions(labels: Integers, more: Integers) -> Integers:
    """Number more regions after those that exist."""
    return np.where(more > 0, more + labels.max(), labels)
