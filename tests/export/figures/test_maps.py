from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from landpest import InputError
from landpest.export.figures import palette, run_maps
from landpest.export.figures.legends import amount_legend, raster_legend
from landpest.export.figures.plot import plot_map
from landpest.export.figures.run_charts import CHARTS
from landpest.export.figures.run_maps import MAPS, View
from landpest.measures import MEASURES
from landpest.model.stage.model import StageModel


@pytest.fixture(autouse=True)
def no_windows():
    plt.switch_backend("agg")
    yield
    plt.close("all")


@pytest.mark.parametrize("what", [*MAPS, *CHARTS])
def test_everything_draws_with_a_legend_whatever_the_name(own_run, what):
    ax = plot_map(own_run, what)
    ax.figure.canvas.draw()
    assert ax.get_legend().get_texts()
    text = " ".join(" ".join(text.get_text() for text in ax.texts).split())
    assert ("no spray recommendation" in text) == what.startswith("threshold")
    assert ("no reason to leave the extension rule of 250" in text) == what.startswith("count_threshold")


def test_what_a_run_lacks(odd_runs):
    _, axes = plt.subplots(1, len(MAPS))
    assert [plot_map(odd_runs["no crops"], what, ax) for what, ax in zip(MAPS, axes, strict=True)] == list(
        axes
    )
    with pytest.raises(InputError, match="never spray"):
        plot_map(odd_runs["never spray"], "threshold_curve")
    with pytest.raises(InputError, match="Choose plan, landcover"):
        plot_map(odd_runs["own"], "plans")


def test_a_run_of_the_first_release_says_what_it_lacks(own_run):
    older = replace(own_run, fields=own_run.fields.drop(columns="count_threshold"), extra_layers={})
    for what in ("count_threshold", "second_opinion"):
        with pytest.raises(InputError, match="run it again"):
            plot_map(older, what)


def test_each_field_has_the_colour_of_its_count(sample_run):
    view, fields = View(sample_run), sample_run.fields.nlargest(50, "area_ha")
    picture, points = view.picture("count_threshold"), fields.buffer(-60).representative_point()
    labels = {colour: label for key in picture.keys.values() for label, colour in key}
    pixels = picture.pixels[view.grid.cell(points.x.to_numpy(), points.y.to_numpy())]
    for count, pixel in zip(fields["count_threshold"], pixels, strict=True):
        ends = labels[picture.colours[pixel]].split(" to ")
        assert int(ends[0]) <= count <= int(ends[-1])


def test_a_thinned_picture_shows_each_cell_where_it_lies(sample_run, monkeypatch):
    monkeypatch.setattr(run_maps, "_MOST_PIXELS", 300)
    view, land = View(sample_run), sample_run.rasters["landcover"]
    picture, points = view.picture("landcover"), sample_run.fields.representative_point()
    rows, columns = view.grid.cell(points.x.to_numpy(), points.y.to_numpy())
    x = view.grid.transform.c + (columns + 0.5) * view.grid.cell_width_m
    y = view.grid.transform.f - (rows + 0.5) * view.grid.cell_height_m
    expected = [palette.LANDCOVER_COLOURS[value] for value in land.values[land.grid.cell(x, y)]]
    assert view.grid.cell_size_m > land.grid.cell_size_m
    assert np.mean(np.array(picture.colours)[picture.pixels[rows, columns]] == expected) > 0.98  # some fade


def test_north_leans_towards_the_central_meridian(polk):
    assert View(polk).north_degrees == pytest.approx(
        -0.6029 * (96 - 93.57), abs=0.05
    )  # Albers' cone constant


@given(st.lists(st.integers(1, 5000), min_size=1))
def test_every_threshold_lies_in_the_class_that_its_label_names(values):
    legend = raster_legend("threshold", np.array(values, float), MEASURES["us"], StageModel.wording)
    assert len(legend.labels) <= 9
    for value, position in zip(values, legend.classify(np.array(values, float)), strict=True):
        ends = legend.labels[position - 1].split(" to ")
        assert int(ends[0]) <= value <= int(ends[-1])


def test_amounts_are_classed_in_the_units_shown():
    usd_ha = np.array([np.nan, -5, 240, 250, 1900])
    legend = amount_legend("", usd_ha, palette.ORANGES, MEASURES["us"].ha_per_area)
    assert [legend.labels[each - 1] for each in legend.classify(usd_ha[1:])] == [
        "up to 100",
        "up to 100",
        "100 to 200",
        "over 700",
    ]
    assert legend.classify(usd_ha)[0] == 0


def test_the_legend_of_a_large_raster_reaches_its_rarest_values():
    values = np.full((1500, 1500), 300, np.float32)
    values[:200], values[701, 3], values[902, 8] = np.nan, 17, 911
    labels = raster_legend("threshold", values, MEASURES["us"], StageModel.wording).labels
    assert (labels[0].split()[0], labels[-1].split()[-1]) == ("17", "911")
