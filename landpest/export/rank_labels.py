"""Keep the numbers on a map off each other. The best sites tend to be neighbours."""

import numpy as np

from landpest.arrays import Floats

_ANGLES = np.radians(np.arange(-45, 315, 30))


def place_labels(anchors: Floats, size: tuple[float, float], spacing: float) -> Floats:
    """For each anchor in turn, the nearest free spot on a page of this width and height."""
    directions = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
    offsets = np.concatenate([directions * spacing * ring for ring in (1.05, 1.6, 2.2, 3, 4)])
    taken = anchors
    for anchor in anchors:
        spots = anchor + offsets
        clear = np.linalg.norm(spots[:, None] - taken, axis=2).min(axis=1) >= spacing
        on_page = ((spots >= spacing / 2) & (spots <= np.subtract(size, spacing / 2))).all(axis=1)
        taken = np.vstack([taken, spots[np.argmax(clear + 2 * on_page)]])
    return taken[len(anchors) :]
