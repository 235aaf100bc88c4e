"""The project and the styles, in real QGIS, after the folder has been moved."""

import zipfile
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

from landpest.export.figures import palette
from landpest.model.choose import COUNT_WORDING
from landpest.model.stage.model import StageModel
from landpest.pipeline.risk.stages import assess_risk

RENDERERS = {
    "study_area": "singleSymbol",
    "fields": "graduatedSymbol",
    "candidates": "graduatedSymbol",
    "plantings": "categorizedSymbol",
    "landcover.tif": "paletted",
    **{
        f"{name}.tif": "singlebandpseudocolor"
        for name in ("natural_share", "threshold", "habitat_value", "plantings")
    },
}


@pytest.fixture(scope="module")
def seen(open_in_qgis, saved):
    return open_in_qgis(saved)


def pixels_of(picture, colour):
    with Image.open(picture) as image:
        return int((np.asarray(image.convert("RGB")) == palette.rgb(colour)).all(axis=2).sum())


def test_the_project_opens_on_the_county_with_every_layer_and_the_plan_on_top(seen, sample_run):
    assert seen["opened"] and seen["crs"] == "EPSG:5070"
    assert seen["groups"] == ["Planting plan", "Basemap", "Fields", "Landscape", "For the atlas"]
    assert seen["view"] == pytest.approx(sample_run.study_area.total_bounds, abs=2000)
    assert all(layer["valid"] and layer["crs"] == "EPSG:5070" for layer in seen["layers"])
    assert all(Path(layer["source"]).parent.samefile(seen["folder"]) for layer in seen["layers"])
    shown = {(Path(layer["source"]).name.split("=")[-1], layer["renderer"]) for layer in seen["layers"]}
    assert shown >= set(RENDERERS.items())
    assert seen["layers"][0]["source"].endswith("=plantings") and seen["layers"][0]["labelled"]


def test_the_plan_can_be_seen_at_county_scale(seen, sample_run):
    plan = sum(pixels_of(seen["picture"], colour) for colour in palette.PRACTICE_COLOURS.values())
    true_to_scale = sample_run.plantings.area.sum() / ((seen["view"][3] - seen["view"][1]) / 900) ** 2
    assert plan > 3 * true_to_scale
    assert pixels_of(seen["picture"], palette.pale(palette.LANDCOVER_COLOURS[1])) > 50_000


@pytest.mark.parametrize(
    ("name", "colour"),
    [
        ("fields", palette.GREENS[-1]),
        ("candidates", palette.ORANGES[1]),
        ("plantings", palette.PRACTICE_COLOURS["CP33"]),
        ("study_area", palette.INK),
        ("landcover.tif", palette.LANDCOVER_COLOURS[2]),
        ("natural_share.tif", palette.GREENS[-1]),
        ("threshold.tif", palette.PURPLES[0]),
        ("habitat_value.tif", palette.ORANGES[-1]),
        ("plantings.tif", palette.ORANGES[2]),
    ],
)
def test_each_file_alone_is_drawn_in_its_own_style(seen, name, colour):
    layer = seen["alone"][name]
    assert (layer["valid"], layer["crs"], layer["renderer"]) == (True, "EPSG:5070", RENDERERS[name])
    assert pixels_of(layer["picture"], colour) > 10


def test_columns_and_classes_have_readable_names(seen):
    for name in ("fields", "candidates", "plantings"):
        assert {column for column, alias in seen["alone"][name]["aliases"].items() if not alias} == {"fid"}
    assert seen["alone"]["landcover.tif"]["labels"][:2] == ["Corn", "Soybean"]


def test_the_caveat_goes_wherever_a_threshold_shows(seen):
    layers = [layer for layer in seen["layers"] if "model threshold" in layer["name"].lower()]
    assert len(layers) == 2 and all("not spray advice" in layer["name"] for layer in layers)
    assert all(
        layer["note"] == StageModel.wording.threshold_caveat
        for layer in (*layers, seen["alone"]["threshold.tif"])
    )


def test_the_count_threshold_has_a_layer_with_its_own_caveat(seen):
    (layer,) = (layer for layer in seen["layers"] if "count threshold" in layer["name"])
    assert layer["note"] == COUNT_WORDING.threshold_caveat and "250" in layer["aliases"]["count_threshold"]


def test_opening_and_drawing_the_project_fetches_no_photo(seen):
    assert seen["tiles"] == []


def test_fonts_are_bold_without_a_weight_that_qt_5_and_qt_6_read_differently(seen, saved):
    with zipfile.ZipFile(saved / "landpest.qgz") as archive:
        styles = list(ElementTree.fromstring(archive.read("landpest.qgs")).iter("text-style"))
    assert {style.get("fontWeight") for style in styles} == {"-1"}
    assert seen["layers"][0]["bold"]


def test_empty_layers_open(open_in_qgis, odd_folders):
    seen = open_in_qgis(odd_folders["no crops"])
    assert all(layer["valid"] for layer in (*seen["layers"], *seen["alone"].values()))
    assert pixels_of(seen["picture"], palette.pale(palette.LANDCOVER_COLOURS[3])) > 50_000


def test_the_users_text_stays_text(open_in_qgis, odd_folders, hostile):
    seen = open_in_qgis(odd_folders["own"])
    assert hostile in seen["title"]
    assert seen["alone"]["existing"]["rows"] == 1
    assert all(layer["valid"] for layer in seen["layers"])


def test_the_layers_of_risk_are_styled_and_named(open_in_qgis, own_run, tmp_path):
    assessed = assess_risk(own_run, draws=2)
    seen = open_in_qgis(assessed.save(tmp_path))
    assert all(layer["valid"] for layer in seen["layers"])
    words = ("best on average", "surcharge", "stay good", "worth of counting")
    assert sum(any(each in layer["name"] for each in words) for layer in seen["layers"]) == 7
    robust = seen["alone"]["robust_plantings"]
    chosen = set(assessed.extra_layers["robust_plantings"]["chosen"])  # of sites that tie, so either may be
    for colour, is_in_the_runs_plan in ((palette.INK, True), (palette.VERMILION, False)):
        assert (pixels_of(robust["picture"], colour) > 100) == (is_in_the_runs_plan in chosen)
    assert chosen
    assert robust["aliases"]["near_best_frequency"] and seen["alone"]["fields"]["aliases"]["social_threshold"]
