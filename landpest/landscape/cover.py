"""The land that a run works on."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from landpest.arrays import Flags
from landpest.landscape.grid import Grid


@dataclass(frozen=True)
class StudyArea:
    """The land whose fields count."""

    name: str  # such as "Polk County, IA"
    fips: str | None
    geometry: BaseGeometry  # in the grid's CRS


@dataclass(frozen=True)
class LandCover:
    """Land classes over the study area and its buffer, for one year or several."""

    history: NDArray[np.uint8]  # (years, rows, columns) of LandClass 0..9, oldest first
    years: tuple[int | None, ...]  # None where a file does not tell
    grid: Grid
    study_area: StudyArea
    inside: Flags  # cells whose centre lies in the study area
    synthetic: bool = False

    @property
    def classes(self) -> NDArray[np.uint8]:
        """The latest year, from which habitat is measured."""
        return np.asarray(self.history[-1])
