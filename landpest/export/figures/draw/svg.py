"""Any chart or map as inline SVG, with its key."""

import base64
import io
import zlib
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import shapely
from markupsafe import Markup
from PIL import Image

from landpest.arrays import Floats
from landpest.export.figures.axes import Axis
from landpest.export.figures.chart import Chart, corners
from landpest.export.figures.palette import rgb
from landpest.export.figures.picture import WIDTH, Picture, metres_per_pixel
from landpest.export.html import render

_PLOT_WIDTH, _TOP, _RIGHT_MARGIN = 368, 32, 24
_CHARACTER_WIDTH = 6.6
_COARSE_PIXELS = 400  # fewer are drawn as crisp squares
_MOST_PNG_BYTES = 350_000  # eight of them, in base64, keep the report under 5 MB whatever the land


def chart_svg(chart: Chart, plot_height: float = 224) -> Markup:
    """The title and the note are left to the page around it."""
    x_span, y_span = chart.spans()
    y_ticks = {tick: chart.y.text(tick) for tick in chart.y.ticks(*y_span)}
    left = round(max(48, 10 + _CHARACTER_WIDTH * max(map(len, y_ticks.values()), default=0)))
    right, bottom = left + _PLOT_WIDTH, _TOP + plot_height
    across, down = _placer(chart.x, x_span, left, right), _placer(chart.y, y_span, bottom, _TOP)
    marks = []
    for mark in chart.drawn():
        runs = [np.column_stack([across(run[:, 0]), down(run[:, 1])]) for run in corners(mark)]
        marks.append((type(mark).__name__, mark, [part for run in runs for part in _unbroken(run)]))
    return render(
        "chart.svg.j2",
        chart=chart,
        box={"left": left, "right": right, "top": _TOP, "bottom": bottom, "width": right + _RIGHT_MARGIN},
        x_ticks=[(across(tick), chart.x.text(tick)) for tick in chart.x.ticks(*x_span)],
        y_ticks=[(down(tick), text) for tick, text in y_ticks.items()],
        marks=marks,
        path=_path,
    )


def map_svg(picture: Picture) -> Markup:
    """The title and the note are left to the page around it."""
    west, south, east, north = picture.bounds
    metres = metres_per_pixel(picture.bounds)
    width, height = (east - west) / metres, (north - south) / metres
    origin = np.array([west - (WIDTH - width) / 2 * metres, north])

    def place(xy: Any) -> Floats:
        return np.asarray(np.round((xy - origin) / (metres, -metres), 1))

    def outline(rings: Any) -> str:
        return _path(place(shapely.get_coordinates(ring)) for ring in shapely.simplify(rings, 0.2 * metres))

    return render(
        "map.svg.j2",
        picture=picture,
        page_width=WIDTH,
        frame={"x": round((WIDTH - width) / 2, 1), "width": round(width, 1), "height": round(height, 1)},
        png=_png(picture.pixels, picture.colours),
        coarse=max(picture.pixels.shape) < _COARSE_PIXELS,
        outlines=[(each, outline(each.rings)) for each in picture.outlines],
        callouts=[(each, *place(each.anchor), *place(each.spot)) for each in picture.callouts],
        bar_length=round(picture.scale_bar[0] / metres, 1),
    )


def _placer(axis: Axis, span: tuple[float, float], start: float, end: float) -> Callable[[Any], Floats]:
    low, high = axis.stretch(span)
    return lambda values: np.round(start + (axis.stretch(values) - low) / (high - low) * (end - start), 1)


def _unbroken(points: Floats) -> list[Floats]:
    parts = np.split(points, np.flatnonzero(~np.isfinite(points).all(axis=1)))
    return [known for part in parts if len(known := part[np.isfinite(part).all(axis=1)])]


def _path(runs: Iterable[Floats]) -> str:
    return "".join("M" + " ".join(f"{value:g}" for value in run.ravel().tolist()) for run in runs)


def _png(pixels: Any, colours: list[str]) -> str:
    image = Image.fromarray(pixels)
    image.putpalette([part for colour in colours for part in rgb(colour)])
    while True:
        image.save(buffer := io.BytesIO(), "PNG", compress_type=zlib.Z_RLE)  # a map is runs of a colour
        if buffer.tell() <= _MOST_PNG_BYTES:
            return base64.b64encode(buffer.getvalue()).decode("ascii")
        smaller = (max(1, round(side * 0.8)) for side in image.size)
        image = image.resize((next(smaller), next(smaller)), Image.Resampling.NEAREST)
