"""A run's maps."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from geopandas import GeoDataFrame
from numpy.typing import NDArray
from pyproj import Transformer
from rasterio.transform import Affine

from landpest.export.figures import palette
from landpest.export.figures.axes import round_step
from landpest.export.figures.burn import burn
from landpest.export.figures.legends import PRACTICE_NAMES, Legend, amount_legend, raster_legend
from landpest.export.figures.picture import Callout, Key, Outline, Picture, metres_per_pixel
from landpest.export.figures.rank_labels import place_labels
from landpest.export.text.place import place_title
from landpest.landscape.classes import NATURAL, LandClass
from landpest.landscape.grid import Grid
from landpest.measures import MEASURES, number
from landpest.model.choose import for_other_model, wording_of
from landpest.records.results import Results

MAPS = (
    "plan",
    "landcover",
    "natural_share",
    "threshold",
    "count_threshold",
    "habitat_value",
    "second_opinion",
)
OTHER_PLAN = "second_opinion_plantings"

_MOST_PIXELS = 1400  # along a side
_MOST_DRAWN_SITES = 3000  # more are painted as pixels
_MOST_RINGS = 500  # of a ragged study area
_LABELLED_RANKS = 10
_CLOSE_UP_M = 2500.0
_FADE = 0.65  # towards white, outside the study area
_BACKDROP = (
    ("Natural habitat", "#c9dcbb", (*NATURAL, LandClass.CP21, LandClass.CP33)),
    ("Water", "#cfe0f3", (LandClass.WATER,)),
    ("Developed", "#d9d7d8", (LandClass.DEVELOPED,)),
)

_Paint = tuple[NDArray[np.uint8], list[str], dict[str, Key]]  # pixels, their colours, and keys


class View:
    """A rectangle of a run, thinned to what a page can show. By default it holds the study area."""

    def __init__(self, results: Results, bounds: Sequence[float] | None = None) -> None:
        self.results = results
        self.measures = MEASURES[results.settings.units]
        self.is_close_up = bounds is not None
        full = results.rasters["landcover"].grid
        west, south, east, north = results.study_area.total_bounds if bounds is None else bounds
        margin = 0.0 if self.is_close_up else 0.02 * max(east - west, north - south)
        rows, columns = full.cell(
            np.array([west - margin, east + margin]), np.array([north + margin, south - margin])
        )
        step = math.ceil((max(np.ptp(rows), np.ptp(columns)) + 1) / _MOST_PIXELS)
        self._window = np.s_[rows[0] : rows[1] + 1 : step, columns[0] : columns[1] + 1 : step]
        # Each pixel is centred on the cell that it takes its value from.
        left = full.transform.c + (columns[0] - (step - 1) / 2) * full.cell_width_m
        top = full.transform.f - (rows[0] - (step - 1) / 2) * full.cell_height_m
        transform = Affine(step * full.cell_width_m, 0, left, 0, -step * full.cell_height_m, top)
        self.grid = Grid(transform, self._cells("landcover").shape, full.crs)

    @classmethod
    def around_best_site(cls, results: Results) -> "View":
        """A square that holds the best site and the chosen sites near it."""
        sites = results.plantings.sort_values("rank").geometry
        return cls._around(results, sites[sites.distance(sites.iloc[0]) <= _CLOSE_UP_M].to_numpy())

    @classmethod
    def _around(cls, results: Results, shapes: NDArray[Any]) -> "View":
        west, south, east, north = shapely.total_bounds(shapes)
        half_m = 0.55 * max(east - west, north - south, _CLOSE_UP_M)
        return cls(results, shapely.Point((west + east) / 2, (south + north) / 2).buffer(half_m).bounds)

    @cached_property
    def boundary(self) -> Any:
        """The study area, without detail too fine to see."""
        parts = shapely.get_parts(self.results.study_area.geometry.to_numpy())
        return shapely.multipolygons(shapely.simplify(parts, self.grid.cell_size_m / 2))

    @cached_property
    def north_degrees(self) -> float:
        """How far true north lies clockwise from the top of the map."""
        west, south, east, north = self.grid.bounds
        x, y, crs = (west + east) / 2, (south + north) / 2, self.results.study_area.crs
        to_degrees = Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True)
        longitude, latitude = to_degrees.transform(x, y)
        x_north, y_north = to_degrees.transform(longitude, latitude + 0.01, direction="INVERSE")
        return math.degrees(math.atan2(x_north - x, y_north - y))

    def picture(self, what: str) -> Picture:
        """One of ``MAPS``."""
        if what == "plan":
            return self._plan()
        if what == "second_opinion":
            return self._two_plans()
        if what == "count_threshold":
            return self._by_field(what)
        values = self._cells(what)
        legend = raster_legend(what, values[self._inside], self.measures, wording_of(self.results.settings))
        classes = values if what == "landcover" else legend.classify(values)
        key = _key(legend)
        if what == "landcover":
            key = [entry for value, entry in enumerate(key, 1) if (classes == value).any()]
        return self._framed((*self._paint(classes, legend.colours), {legend.title: key}), note=legend.note)

    def _framed(
        self,
        paint: _Paint,
        outlines: Sequence[Outline] = (),
        callouts: Sequence[Callout] = (),
        note: str = "",
    ) -> Picture:
        """With what every map has: its title, the study area's edge, a scale bar and north."""
        pixels, colours, keys = paint
        edge = _rings(self.boundary)
        west, _, east, _ = self.grid.bounds
        length = round_step((east - west) / 8 / self.measures.m_per_distance)
        return Picture(
            place_title(self.results.summary["study_area"]),
            self.grid.bounds,
            pixels,
            colours,
            [Outline(edge[np.argsort(-shapely.length(edge))[:_MOST_RINGS]], palette.INK, 1), *outlines],
            list(callouts),
            keys,
            (length * self.measures.m_per_distance, f"{number(length)} {self.measures.distance_unit}"),
            self.north_degrees,
            note,
        )

    def _within(self, layer: GeoDataFrame) -> GeoDataFrame:
        return layer[layer.intersects(shapely.box(*self.grid.bounds))]

    def _by_field(self, column: str) -> Picture:
        fields = self.results.fields
        values = fields[column].to_numpy(float, na_value=np.nan)
        legend = raster_legend(column, values, self.measures, wording_of(self.results.settings))
        classes = burn(fields.geometry.to_numpy(), legend.classify(values), self.grid)
        return self._framed(
            (*self._paint(classes, legend.colours), {legend.title: _key(legend)}), note=legend.note
        )

    def _plan(self) -> Picture:
        sites = self._within(self.results.plantings).sort_values("rank")
        groups = {
            (name, palette.PRACTICE_COLOURS[code]): sites[sites["practice"] == code]
            for code, name in PRACTICE_NAMES.items()
        }
        groups["Other", palette.INK] = sites[~sites["practice"].isin(list(PRACTICE_NAMES))]
        paint, outlines = self._sites(
            self._pale_landcover() if self.is_close_up else self._land(True), groups
        )
        if self.is_close_up:
            outlines.insert(
                0, Outline(_rings(self._within(self.results.fields).geometry), palette.MUTED, 0.5)
            )
        return self._framed(paint, outlines, self._callouts(sites, len(sites) <= _MOST_DRAWN_SITES))

    def _two_plans(self) -> Picture:
        ours, theirs = self.results.plantings, self.results.extra_layers[OTHER_PLAN]
        if not self.is_close_up and len(
            both := np.append(ours.geometry.to_numpy(), theirs.geometry.to_numpy())
        ):
            return self._around(self.results, both)._two_plans()
        shared, settings = ours["site_id"].isin(theirs["site_id"]), self.results.settings
        groups = {
            (f"Only {wording_of(for_other_model(settings)).name}'s best", palette.BLUE): theirs[
                ~theirs["site_id"].isin(ours["site_id"])
            ],
            ("Only this plan", palette.PRACTICE_COLOURS["CP33"]): ours[~shared],
            ("Both", palette.INK): ours[shared],
        }
        return self._framed(*self._sites(self._land(False), groups))

    def _sites(
        self, paint: _Paint, groups: dict[tuple[str, str], GeoDataFrame]
    ) -> tuple[_Paint, list[Outline]]:
        """Groups of sites, by label and colour, as bold outlines on a backdrop; or as pixels, if they are many."""
        pixels, colours, keys = paint
        shown = {key: sites.geometry.to_numpy() for key, sites in groups.items() if len(sites)}
        painted = pixels, colours, {"Chosen sites": list(shown), **keys} if shown else keys
        if sum(map(len, shown.values())) > _MOST_DRAWN_SITES:
            for (_, colour), shapes in shown.items():
                pixels[burn(shapes, np.ones(len(shapes)), self.grid, all_touched=True) > 0] = len(colours)
                colours.append(colour)
            return painted, []
        strips = [Outline(_rings(shapes), colour, 2.1, filled=True) for (_, colour), shapes in shown.items()]
        return painted, [*(Outline(strip.rings, palette.PAPER, 3.8) for strip in strips), *strips]

    def _pale_landcover(self) -> _Paint:
        cover = self.picture("landcover")
        keys = {
            title: [(label, palette.pale(ink)) for label, ink in key] for title, key in cover.keys.items()
        }
        return cover.pixels, [palette.pale(colour) for colour in cover.colours], keys

    def _callouts(self, sites: GeoDataFrame, avoid_sites: bool) -> list[Callout]:
        """The best sites' ranks. Where numbers would crowd out the sites, only the best of each group."""
        west, south, east, north = self.grid.bounds
        apart_m = 0.0 if self.is_close_up else max(east - west, north - south) / 12
        points = shapely.get_coordinates(sites.representative_point())
        best: list[int] = []
        free = ((points > (west, south)) & (points < (east, north))).all(axis=1)
        while free.any() and len(best) < _LABELLED_RANKS:
            best.append(int(free.argmax()))
            free &= np.hypot(*(points - points[best[-1]]).T) > apart_m
        metres, radius = metres_per_pixel(self.grid.bounds), 10 if self.is_close_up else 7.5
        along = shapely.get_coordinates(sites.segmentize(7 * metres) if avoid_sites else sites.geometry[:0])
        along = along[:: 1 + len(along) // _MOST_DRAWN_SITES]
        corner, size = np.array([west, south]), (east - west, north - south)
        spots = corner + place_labels(points[best] - corner, along - corner, size, 2.3 * radius * metres)
        return [
            Callout(str(sites["rank"].iloc[each]), tuple(points[each]), tuple(spot), radius)
            for each, spot in zip(best, spots, strict=True)
        ]

    def _land(self, with_gains: bool) -> _Paint:
        """A quiet land cover, and on it perhaps each field's gain from the plan."""
        quiet = np.zeros(len(LandClass), np.uint8)
        for position, (_, _, members) in enumerate(_BACKDROP, 1):
            quiet[list(members)] = position
        classes, land = quiet[self._cells("landcover")], [(label, colour) for label, colour, _ in _BACKDROP]
        keys: dict[str, Key] = {}
        fields = self.results.fields[self.results.fields["gain_usd"] > 0]
        if with_gains and len(fields):
            gains = (fields["gain_usd"] / fields["area_ha"]).to_numpy(float)
            title = f"Fields' gain ($/{self.measures.area_unit}, discounted)"
            legend = amount_legend(title, gains, palette.GAINS, self.measures.ha_per_area)
            burnt = burn(fields.geometry.to_numpy(), legend.classify(gains) + len(land), self.grid)
            classes, keys[title] = np.where(burnt > 0, burnt, classes), _key(legend)
        colours = [colour for key in (land, *keys.values()) for _, colour in key]
        return *self._paint(classes, colours), {**keys, "Land": [("Farmland and other", palette.LAND), *land]}

    def _paint(self, classes: NDArray[Any], colours: Sequence[str]) -> tuple[NDArray[np.uint8], list[str]]:
        """Class 0 is bare land where that is mapped. Everything outside the study area fades."""
        shown = [palette.LAND, *colours]
        faded = [palette.blend(colour, palette.PAPER, _FADE) for colour in shown]
        pixels = classes.astype(np.uint8) + np.uint8(len(shown)) * ~self._inside
        pixels[(self._cells("landcover") == LandClass.NO_DATA) & (classes == 0)] = 2 * len(shown)
        return pixels, [*shown, *faded, palette.PAPER]

    @cached_property
    def _inside(self) -> NDArray[np.bool_]:
        return burn(np.array([self.boundary]), np.ones(1), self.grid) > 0

    def _cells(self, name: str) -> NDArray[Any]:
        return self.results.rasters[name].values[self._window]


def _rings(shapes: Any) -> Any:
    """The outlines, inner ones too, of some polygons."""
    return shapely.get_rings(shapely.orient_polygons(shapely.get_parts(np.asarray(shapes))))


def _key(legend: Legend) -> Key:
    return list(zip(legend.labels, legend.colours, strict=True))
