"""Which layers the project shows, in what order, under what names and in what style."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from landpest.export.figures import palette
from landpest.export.figures.legends import (
    PRACTICE_NAMES,
    Legend,
    amount_legend,
    has_separate_count,
    range_labels,
    raster_legend,
)
from landpest.export.markup import tag
from landpest.export.qgis import styles
from landpest.measures import MEASURES, percent
from landpest.model.interface import Wording
from landpest.records.run_files import GEOPACKAGE, LAYERS

# The photos lie over the fields and the rasters, so that one tick shows the plan on them.
GROUPS = ("Planting plan", "Basemap", "Fields", "Landscape", "For the atlas")
PLAN, BASEMAP, FIELDS, LANDSCAPE, ATLAS = GROUPS

PALE_LANDCOVER = "Land cover, pale"

_STORED_UNITS = MEASURES["metric"]  # so that a legend agrees with what the Identify tool shows


@dataclass(frozen=True)
class MapLayer:
    """One entry of the layers panel. A table of the GeoPackage may stand behind several."""

    title: str
    group: str
    file: str  # for the basemap, the address of its tiles
    table: str | None  # None for a raster
    style: tuple[Element, ...]
    visible: bool = False
    note: str = ""  # what must be said wherever the layer is shown

    @property
    def key(self) -> str:
        """Its id in the project."""
        return "landpest_" + re.sub(r"\W+", "_", f"{self.table or ''} {self.title}").strip("_").lower()


AERIAL = MapLayer(
    "Aerial photos (USGS, needs the internet)",
    BASEMAP,
    "https://basemap.nationalmap.gov/arcgis/rest/services/USGSImageryOnly/MapServer/tile/{z}/{y}/{x}",
    None,
    (tag("pipe", tag("rasterrenderer", type="singlebandcolordata", band=1, opacity=1)),),
    note="Photos: USDA and USGS, The National Map (public domain).",
)


def vector_layers(tables: Mapping[str, pd.DataFrame], wording: Wording) -> list[MapLayer]:
    """The layers of the GeoPackage's tables, top first. A sample of each table's rows is enough."""
    layers = []
    for name in dict.fromkeys(("plantings", *sorted(set(tables) - set(LAYERS)), *LAYERS)):
        if name in tables:
            shared = styles.aliases(name, tables[name].columns, wording)
            own = _TABLE_STYLES.get(name, _outlined)(name, tables[name], wording)
            for layer in (*own, *_risk_views(name, tables[name], wording)):
                layers.append(replace(layer, style=(*layer.style, shared)))
    return layers


def sampling_step(cells: int, most: int) -> int:
    """Every so many rows and columns of a raster make a sample for its legend, of about ``most`` cells or fewer."""
    return 1 + math.isqrt(cells // most)


def raster_layers(samples: Mapping[str, NDArray[Any]], wording: Wording) -> list[MapLayer]:
    """The layers of the rasters, top first, from a sample of each one's cells."""
    layers = []
    for name in ("plantings", "habitat_value", "threshold", "natural_share", "landcover"):
        if name not in samples:
            continue
        legend = raster_legend(name, samples[name], _STORED_UNITS, wording)
        if name == "landcover":
            backdrop = styles.paletted(replace(legend, colours=tuple(map(palette.pale, legend.colours))))
            layers.append(MapLayer(legend.title, LANDSCAPE, f"{name}.tif", None, (styles.paletted(legend),)))
            layers.append(MapLayer(PALE_LANDCOVER, LANDSCAPE, f"{name}.tif", None, (backdrop,), True))
        else:
            style = styles.stepped(legend, hide_zero=name == "plantings")
            layers.append(MapLayer(legend.title, LANDSCAPE, f"{name}.tif", None, (style,), note=legend.note))
    return layers


def _plantings(name: str, table: pd.DataFrame, wording: Wording) -> Iterator[MapLayer]:
    classes = {
        practice: (label, styles.bold_strip(palette.PRACTICE_COLOURS[practice]))
        for practice, label in PRACTICE_NAMES.items()
        if practice in ("CP33", "CP21") or (table["practice"] == practice).any()
    }
    if not table["practice"].isin(list(classes)).all():
        classes[""] = ("Other", styles.bold_strip(palette.INK))
    style = (
        styles.categorised("practice", classes),
        styles.numbers("rank"),
        tag("previewExpression", '"site_id"'),
    )
    title = "Chosen plantings, numbered by rank" if len(table) else "Chosen plantings (none)"
    yield MapLayer(title, PLAN, GEOPACKAGE, name, style, visible=True)


def _contracts(name: str, table: pd.DataFrame, wording: Wording) -> Iterator[MapLayer]:
    """Neighbours in rank are often neighbours on the ground, so the colours take turns."""
    colours = palette.SERIES[:6]
    classes = {
        str(turn % len(colours)): (f"Rank {turn}, {turn + len(colours)}, ...", styles.bold_strip(colour))
        for turn, colour in enumerate(colours, 1)
    }
    style = (
        styles.categorised(f'"rank" % {len(colours)}', classes),
        styles.labels("""if("rank" = 1 or @map_scale < 60000, "contract_id", NULL)""", 9),
        tag("previewExpression", '"contract_id"'),
    )
    yield MapLayer("Contracts", PLAN, GEOPACKAGE, name, style)


def _outreach(name: str, table: pd.DataFrame, wording: Wording) -> Iterator[MapLayer]:
    title = "Whom to ask, in order: chance of being asked"
    legend = Legend(title, (0.1, 0.5, 0.9), palette.ORANGES[2:], range_labels((0.1, 0.5, 0.9), percent))
    style = styles.graduated("chance_needed", legend, stroke_mm=0.9), styles.numbers("order")
    yield MapLayer(title, PLAN, GEOPACKAGE, name, (*style, tag("previewExpression", '"contract_id"')))


def _existing(name: str, table: pd.DataFrame, wording: Wording) -> Iterator[MapLayer]:
    green = palette.GREENS[-1]
    style = styles.single([styles.fill(green, green, 0.4)])
    yield MapLayer("Existing plantings", PLAN, GEOPACKAGE, name, (style,), visible=True)


def _study_area(name: str, table: pd.DataFrame, wording: Wording) -> Iterator[MapLayer]:
    style = styles.single([styles.fill(None, palette.INK, 0.4)])
    yield MapLayer("Study area", PLAN, GEOPACKAGE, name, (style,), visible=True)


def _candidates(name: str, table: pd.DataFrame, wording: Wording) -> Iterator[MapLayer]:
    title = "Candidate sites: benefit / cost of each alone"
    legend = amount_legend(title, _numbers(table["benefit_cost_ratio"]), palette.ORANGES[1:])
    style = styles.graduated("benefit_cost_ratio", legend, stroke_mm=0.35)
    yield MapLayer(title, PLAN, GEOPACKAGE, name, (style,))


def _fields(name: str, table: pd.DataFrame, wording: Wording) -> Iterator[MapLayer]:
    """The first, which is also the table's default style, has a value for every field under every policy."""
    share = raster_legend("natural_share", _numbers(table["natural_share"]), _STORED_UNITS, wording)
    threshold = raster_legend("threshold", _numbers(table["threshold"]), _STORED_UNITS, wording)
    gains = _numbers(table["gain_usd"]) / _numbers(table["area_ha"])
    gain = amount_legend("Gain from the plan ($/ha, discounted)", gains, palette.GAINS)
    views = [("natural_share", share, False), ("threshold", threshold, False)]
    if has_separate_count(table, wording):
        count = raster_legend("count_threshold", _numbers(table["count_threshold"]), _STORED_UNITS, wording)
        views.append(("count_threshold", count, False))
    views.append(('if("gain_usd" > 0, "gain_usd" / "area_ha", NULL)', gain, True))
    for expression, legend, visible in views:
        style = styles.graduated(expression, legend), tag("previewExpression", '"field_id"')
        title = f"Field: {legend.title[0].lower()}{legend.title[1:]}"
        yield MapLayer(title, FIELDS, GEOPACKAGE, name, style, visible, legend.note)


def _other_plan(name: str, table: pd.DataFrame, wording: Wording) -> Iterator[MapLayer]:
    title, colour = _OTHER_PLANS[name]
    style = styles.categorised(
        'if("chosen", 1, 0)',
        {
            "1": ("Also in the run's plan", styles.bold_strip(palette.INK)),
            "0": ("Only in this plan", styles.bold_strip(colour)),
        },
    )
    yield MapLayer(title, PLAN, GEOPACKAGE, name, (style, tag("previewExpression", '"site_id"')))


def _risk_views(name: str, table: pd.DataFrame, wording: Wording) -> Iterator[MapLayer]:
    """The columns that ``risk`` adds."""
    for column, title in _RISK_VIEWS.get(name, {}).items():
        if column not in table or not pd.api.types.is_numeric_dtype(table[column]):
            continue
        values = _numbers(table[column])
        if name == "candidates":
            legend = amount_legend(title, np.ones(1), palette.PURPLES[1:])
            style = styles.graduated(f'nullif("{column}", 0)', legend, stroke_mm=0.5)
            yield MapLayer(title, PLAN, GEOPACKAGE, name, (style,))
            continue
        legend = amount_legend(title, values, palette.GAINS)
        if column == "social_threshold":
            legend = raster_legend("threshold", values, _STORED_UNITS, wording)
        yield MapLayer(title, FIELDS, GEOPACKAGE, name, (styles.graduated(column, legend),), note=legend.note)


def _outlined(name: str, table: pd.DataFrame, wording: Wording) -> Iterator[MapLayer]:
    style = styles.single([styles.fill(None, palette.VERMILION, 0.5)])
    yield MapLayer(name.replace("_", " ").capitalize(), PLAN, GEOPACKAGE, name, (style,))


def _numbers(column: pd.Series) -> NDArray[np.float64]:
    return np.asarray(column.to_numpy(float, na_value=np.nan))


_OTHER_PLANS = {
    "second_opinion_plantings": ("The other model's own best plan", palette.GREEN),
    "robust_plantings": ("Plan that is best on average", palette.VERMILION),
    "social_plantings": ("Plan with a resistance surcharge (a scenario)", palette.GREEN),
}
_RISK_VIEWS = {
    "candidates": {
        "near_best_frequency": "Sites that stay good: share of draws near the best",
        "selection_frequency": "Sites that stay good: share of draws chosen",
    },
    "fields": {
        "worth_counting_aphids_usd_ha": "Field: worth of counting aphids ($/ha a season)",
        "worth_counting_enemies_usd_ha": "Field: worth of counting enemies too ($/ha a season)",
        "social_threshold": "Field: threshold with a resistance surcharge (a scenario)",
    },
}
_TABLE_STYLES = {
    **dict.fromkeys(_OTHER_PLANS, _other_plan),
    "plantings": _plantings,
    "contracts": _contracts,
    "outreach": _outreach,
    "existing": _existing,
    "study_area": _study_area,
    "candidates": _candidates,
    "fields": _fields,
}
