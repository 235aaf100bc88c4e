"""Operations on arrays of region labels, where 0 is no region and regions are four-connected."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from landpest.arrays import Flags, Integers, ranges


def patches(mask: Flags, fewest_cells: float = 0) -> Integers:
    """Label the patches of a mask in reading order, leaving out the small ones."""
    starts, lengths, first = _joined_runs(mask)
    kept = np.bincount(first, lengths, starts.size) >= max(fewest_cells, 1)
    # The gaps between the runs are labelled 0.
    labels, ends = (
        np.zeros(2 * starts.size + 1, np.int32),
        np.column_stack([starts, starts + lengths]).ravel(),
    )
    labels[1::2] = (np.cumsum(kept) * kept)[first]
    return np.repeat(labels, np.diff(ends, prepend=0, append=mask.size)).reshape(mask.shape)


def specks(kinds: Integers | Flags, fewest_cells: float) -> Integers:
    """The flat positions of the cells that lie in small patches of one kind (not kind 0)."""
    starts, lengths, first = _joined_runs(kinds)
    small = (np.bincount(first, lengths) < fewest_cells)[first]
    return ranges(starts[small], lengths[small])


def in_small_regions(labels: Integers, fewest_cells: float) -> Integers:
    """The flat positions of their cells."""
    starts, lengths, label = _runs(labels)
    small = (np.bincount(label, lengths) < fewest_cells)[label]
    return ranges(starts[small], lengths[small])


def region_sizes(labels: Integers) -> Integers:
    """The cells of regions 1, 2, ..."""
    _, lengths, label = _runs(labels)
    return np.bincount(label, lengths)[1:].astype(int)


def _runs(kinds: Integers | Flags) -> tuple[Integers, Integers, NDArray[Any]]:
    """The start, length and kind of each run of like cells along a row, except those of kind 0."""
    flat, changes = kinds.ravel(), np.empty(kinds.size, bool)
    np.not_equal(flat[1:], flat[:-1], out=changes[1:])
    changes[:: kinds.shape[1]] = True
    starts = np.flatnonzero(changes)
    kind = flat[starts]
    present = np.flatnonzero(kind != 0)
    return starts[present], np.diff(starts, append=flat.size)[present], kind[present]


def _joined_runs(kinds: Integers | Flags) -> tuple[Integers, Integers, Integers]:
    """The start and length of each run, and the first run of its patch. On a fine map SciPy's labelling is slower."""
    (starts, lengths, kind), flat, width = _runs(kinds), kinds.ravel(), kinds.shape[1]
    # Where two runs touch, one of them starts.
    links = []
    for beside in (starts - width, starts + width):
        run = np.flatnonzero((beside >= 0) & (beside < flat.size) & (flat.take(beside, mode="clip") == kind))
        links.append((run, np.searchsorted(starts, beside[run], "right") - 1))
    first, (one, other) = np.arange(starts.size), np.hstack(links)
    while one.size:
        np.minimum.at(first, np.maximum(one, other), np.minimum(one, other))
        moving = np.flatnonzero(first[first] != first)
        while moving.size:
            first[moving] = further = first[first[moving]]
            moving = moving[first[further] != further]
        one, other = first[one], first[other]
        apart = np.flatnonzero(one != other)
        one, other = one[apart], other[apart]
    return starts, lengths, first


def cores(kinds: Integers | Flags, side: int) -> Flags:
    """Cells at the centre of a square, of at least this side, that holds one kind throughout (not kind 0)."""
    core, half = kinds != 0, side // 2
    for same, kind in ((core.T, kinds.T), (core, kinds)) if half else ():
        linked, span = same[1:] & same[:-1] & (kind[1:] == kind[:-1]), 1
        while span < 2 * half:
            more = min(span, 2 * half - span)
            linked, span = linked[more:] & linked[:-more], span + more
        same[:half], same[half:-half], same[-half:] = False, linked, False
    return np.asarray(core)


def grow(labels: Integers, into: Flags, kinds: Integers | None = None, steps: int | None = None) -> Integers:
    """Spread regions, a cell at a time, over the unlabelled cells of ``into``. This uses up ``labels``.

    With ``kinds``, a region spreads only between cells of one kind.
    """
    labelled, width = labels != 0, labels.shape[1]
    free = np.pad(into & ~labelled, 1)
    labelled &= free[:-2, 1:-1] | free[2:, 1:-1] | free[1:-1, :-2] | free[1:-1, 2:]
    flat, open_cells, kind = labels.ravel(), free.ravel(), None if kinds is None else kinds.ravel()
    front = np.flatnonzero(labelled)
    for _ in range(flat.size if steps is None else steps):
        if front.size == 0:
            break
        reached, padded = [], front + 2 * (front // width) + width + 3  # the same cells' places in ``free``
        for step, padded_step in ((-1, -1), (1, 1), (-width, -width - 2), (width, width + 2)):
            moving = np.flatnonzero(open_cells[padded + padded_step])
            if kind is not None:
                moving = moving[kind[front[moving] + step] == kind[front[moving]]]
            source = front[moving]
            flat[source + step] = flat[source]
            open_cells[padded[moving] + padded_step] = False
            reached.append(source + step)
        front = np.concatenate(reached)
    return flat.reshape(labels.shape)


def add_regions(labels: Integers, more: Integers) -> Integers:
    """Number more regions after those that exist, in ``labels`` itself."""
    return np.asarray(np.add(more, labels.max(), out=labels, where=more > 0))
