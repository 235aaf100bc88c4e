"""How much habitat counts at each distance."""

import numpy as np

from landpest.arrays import Floats
from landpest.errors import InputError
from landpest.landscape.grid import Grid
from landpest.limits import MAX_KERNEL_CELLS
from landpest.settings import LandscapeSettings

# Scales to a radius, which keep 96% and 99% of the untruncated weight within it.
_SCALES_IN_RADIUS = {"disc": 1, "laplace": 5, "gaussian": 3}


def distance_weight(kernel: str, distance_m: Floats, scale_m: float) -> Floats:
    """1 within the scale (disc), exp(-d / scale) (laplace), or exp(-d^2 / (2 scale^2)) (gaussian)."""
    if kernel == "disc":
        return (distance_m <= scale_m).astype(float)
    if kernel == "laplace":
        return np.exp(-distance_m / scale_m)
    return np.exp(-0.5 * (distance_m / scale_m) ** 2)


def kernel_weights(settings: LandscapeSettings, grid: Grid) -> Floats:
    """Weights of the cells whose centres lie within the radius. The centre cell has weight 1."""
    radius = settings.radius_m * (1 + 1e-12)  # a centre exactly on the circle is inside
    half_rows, half_columns = int(radius / grid.cell_height_m), int(radius / grid.cell_width_m)
    across = 2 * max(half_rows, half_columns) + 1
    if across > MAX_KERNEL_CELLS:
        raise InputError(
            f"A radius of {settings.radius_m:,.0f} m spans {across:,} cells of {grid.cell_size_m:.3g} m, and "
            f"the limit is {MAX_KERNEL_CELLS:,}. Lower radius_m or raise cell_size_m."
        )
    distance = np.hypot(
        np.arange(-half_rows, half_rows + 1)[:, None] * grid.cell_height_m,
        np.arange(-half_columns, half_columns + 1) * grid.cell_width_m,
    )
    scale = radius / _SCALES_IN_RADIUS[settings.kernel]
    if settings.kernel != "disc" and settings.kernel_scale_m:
        scale = settings.kernel_scale_m
    return np.where(distance <= radius, distance_weight(settings.kernel, distance, scale), 0.0)
