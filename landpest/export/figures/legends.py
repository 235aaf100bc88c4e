"""The classes and colours of each map, shared by QGIS, the report and notebooks."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pandas import DataFrame

from landpest.export.figures import palette
from landpest.export.figures.axes import round_step
from landpest.landscape.classes import CLASS_NAMES, LandClass
from landpest.measures import Measures, number
from landpest.model.choose import COUNT_WORDING
from landpest.model.interface import Wording

PRACTICE_NAMES = {
    "CP33": CLASS_NAMES[LandClass.CP33],
    "CP21": CLASS_NAMES[LandClass.CP21],
    "CP43": "CP43 prairie strip",
    "CP42": "CP42 pollinator block",
}

# Fixed, so that counties can be compared, and finest at low shares, where the return is steep.
_SHARE_BREAKS = (0.02, 0.04, 0.06, 0.08, 0.12, 0.2, 0.3, 0.5)
_MOST_CLASSES = 8
_SAMPLE_SIZE = 200_000
_LEAST_AMOUNT = 1e-3  # of dollars or of a ratio; anything less is rounding


@dataclass(frozen=True)
class Legend:
    """Class i holds the values over break i - 1 and up to break i. The first and last are open-ended."""

    title: str
    breaks: tuple[float, ...]
    colours: tuple[str, ...]
    labels: tuple[str, ...]
    note: str = ""

    def classify(self, values: NDArray[Any]) -> NDArray[np.uint8]:
        """Each value's class, counted from 1. NaN is 0."""
        classes = (~np.isnan(values)).astype(np.uint8)
        for limit in self.breaks:
            classes += values > limit
        return classes


def raster_legend(name: str, values: NDArray[Any], measures: Measures, wording: Wording) -> Legend:
    """The legend of one of a run's rasters, or of count_threshold. ``values`` may be a sample of its cells."""
    if name == "landcover":
        labels = tuple(CLASS_NAMES.values())
        colours = tuple(palette.LANDCOVER_COLOURS[value] for value in CLASS_NAMES)
        return Legend("Land cover", tuple(map(float, CLASS_NAMES))[:-1], colours, labels)
    if name == "threshold":
        return _threshold_legend("Model threshold", _finite(values), wording)
    if name == "count_threshold":
        return _threshold_legend("Count threshold", _finite(values), COUNT_WORDING)
    if name == "habitat_value":
        title = f"Worth of one more {measures.area_word} of habitat ($, discounted)"
        return amount_legend(title, values, palette.ORANGES, measures.ha_per_area, fine_start=True)
    if name == "natural_share":
        return _share_legend("Natural share (% of the land within reach)", _SHARE_BREAKS, palette.GREENS)
    return _share_legend("Planted share of each cell (%)", (0.1, 0.2, 0.3, 0.5), palette.ORANGES[2:])


def has_separate_count(fields: DataFrame, wording: Wording) -> bool:
    """Whether count_threshold needs a map of its own: there is one, and ``threshold`` is not the same count."""
    if "count_threshold" not in fields or fields["count_threshold"].isna().all():
        return False
    return wording != COUNT_WORDING or bool(fields["threshold"].isna().all())


def amount_legend(
    title: str,
    values: NDArray[Any],
    ramp: Sequence[str],
    shown_per_stored: float = 1.0,
    fine_start: bool = False,
) -> Legend:
    """Equal, round steps from 0 that cover all but the highest few of the positive values.

    ``fine_start`` splits the first step, for a map on which most values are far below the highest.
    """
    shown = _finite(values) * shown_per_stored
    positive = shown[shown > _LEAST_AMOUNT]
    if not positive.size:
        return Legend(title, (), (ramp[0],), ("0 or less",))
    top = float(np.quantile(positive, 0.999))
    step = round_step(top / _MOST_CLASSES)
    breaks = [step * multiple for multiple in range(1, math.ceil(top / step))]
    if fine_start:
        breaks = [step / 10, step / 2, *breaks]
    colours = tuple(palette.shades(ramp, len(breaks) + 1))
    return Legend(
        title, tuple(each / shown_per_stored for each in breaks), colours, range_labels(breaks, number)
    )


def _share_legend(title: str, breaks: tuple[float, ...], ramp: Sequence[str]) -> Legend:
    labels = range_labels(breaks, lambda share: number(100 * share))
    return Legend(title, breaks, tuple(palette.shades(ramp, len(labels))), labels)


def _threshold_legend(name: str, values: NDArray[Any], wording: Wording) -> Legend:
    title = f"{name} ({wording.threshold_unit}; {wording.threshold_hint})"
    if not values.size:
        return Legend(title, (), (palette.LAND,), ("No thresholds in this run",), wording.threshold_caveat)
    lowest, highest = int(values.min()), int(values.max())
    step = math.ceil(round_step((highest - lowest + 1) / (_MOST_CLASSES - 1)))
    tops = [*range(lowest // step * step + step - 1, highest, step), highest]
    starts = [lowest, *(top + 1 for top in tops[:-1])]
    labels = tuple(f"{a}" if a == b else f"{a} to {b}" for a, b in zip(starts, tops, strict=True))
    colours = tuple(palette.shades(palette.PURPLES, len(tops)))
    return Legend(title, tuple(top + 0.5 for top in tops[:-1]), colours, labels, wording.threshold_caveat)


def range_labels(breaks: Sequence[float], spell: Callable[[float], str]) -> tuple[str, ...]:
    if not breaks:
        return ("all",)
    spelled = [spell(each) for each in breaks]
    return (f"up to {spelled[0]}", *(f"{a} to {b}" for a, b in pairwise(spelled)), f"over {spelled[-1]}")


def _finite(values: NDArray[Any]) -> NDArray[Any]:
    """Of many values, only a sample, with the lowest and the highest."""
    if (step := np.count_nonzero(np.isfinite(values)) // _SAMPLE_SIZE) > 1:
        values = np.append(
            values.ravel()[::step], (np.fmin.reduce(values, None), np.fmax.reduce(values, None))
        )
    return np.asarray(values[np.isfinite(values)])
