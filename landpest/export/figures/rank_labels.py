"""Keep the numbers on a map off each other. The best sites tend to be neighbours."""

import numpy as np

from landpest.arrays import Flags, Floats

_ANGLES = np.radians(np.arange(-45, 315, 30))


def place_labels(anchors: Floats, drawn: Floats, size: tuple[float, float], spacing: float) -> Floats:
    """For each anchor in turn, the nearest spot on a page of this width and height that hides nothing."""
    directions = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
    offsets = np.concatenate([directions * spacing * ring for ring in (1.05, 1.6, 2.2, 3, 4)])
    taken = anchors
    for anchor in anchors:
        spots = anchor + offsets
        on_page = ((spots >= spacing / 2) & (spots <= np.subtract(size, spacing / 2))).all(axis=1)
        merit = 4 * on_page + 2 * _clear(spots, taken, spacing) + _clear(spots, drawn, 0.65 * spacing)
        taken = np.vstack([taken, spots[np.argmax(merit)]])
    return taken[len(anchors) :]


def _clear(spots: Floats, points: Floats, distance: float) -> Flags:
    across, up = spots[:, :1] - points[:, 0], spots[:, 1:] - points[:, 1]
    return np.asarray((across**2 + up**2 >= distance**2).all(axis=1))
