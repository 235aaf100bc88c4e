"""A landscape's fields and candidates, and the reach that links them."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from geopandas import GeoDataFrame
from scipy.sparse import csc_array

from landpest.arrays import Floats, Integers
from landpest.landscape.fields import Fields
from landpest.landscape.habitat import Habitat
from landpest.landscape.rotation import soybean_hectares
from landpest.model.value import ValueCurves
from landpest.planting.effect.benefit import FieldValues
from landpest.planting.effect.reach import habitat_added, measure_reach
from landpest.planting.sites.shapes import conflicts
from landpest.progress import Progress, silent
from landpest.records.results import Results
from landpest.records.saved_land import land_of_run
from landpest.settings import LandscapeSettings
from landpest.threads import side_threads


@dataclass(frozen=True)
class Siting:
    """All that the choice of sites needs of the map. It does not depend on the aphid model or on prices."""

    habitat: Habitat
    fields: Fields
    candidates: GeoDataFrame
    reach: csc_array  # (fields, candidates): natural share added
    conflicts: Integers  # (2, pairs) of candidates that overlap

    @classmethod
    def of(
        cls, habitat: Habitat, fields: Fields, candidates: GeoDataFrame, progress: Progress = silent
    ) -> Self:
        outlines = candidates.geometry.to_numpy()
        with side_threads() as pool:
            overlapping = pool.submit(conflicts, outlines.copy())  # Shapely locks an array while it reads it
            reach = measure_reach(fields.sampling, habitat_added(outlines, habitat), habitat, progress)
            return cls(habitat, fields, candidates, reach, overlapping.result())


def field_values(fields: GeoDataFrame, curves: ValueCurves) -> FieldValues:
    def column(name: str) -> Floats:
        return np.asarray(fields[name], dtype=float)

    weight = soybean_hectares(fields)
    return FieldValues.of(curves, column("natural_share"), column("yield_kg_ha"), weight)


def rebuild(results: Results, settings: LandscapeSettings | None = None) -> Siting:
    """A finished run's siting, from its results alone. Other settings may change the kernel or the grass weight."""
    habitat, fields = land_of_run(results, settings)
    same = settings is None or all(
        getattr(settings, key) == getattr(results.settings, key) for key in LandscapeSettings.model_fields
    )
    if results.reach is None or not same:
        return Siting.of(habitat, fields, results.candidates)
    overlapping = conflicts(results.candidates.geometry.to_numpy())
    return Siting(habitat, fields, results.candidates, results.reach, overlapping)
