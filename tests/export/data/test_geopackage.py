import datetime
import sqlite3
from contextlib import closing

import fiona
import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely

from landpest.export.data.arrow_table import arrow_table
from landpest.export.data.geopackage import write_layer

RING = shapely.box(0, 0, 90, 90) - shapely.box(30, 30, 60, 60)
SHAPES = [shapely.box(200, 0, 300, 50), RING, shapely.box(400, 0, 410, 10) | shapely.box(500, 0, 510, 10)]
PLAIN = {
    "whole": [1, -2, 2**60],
    "narrow": np.int32([1, 2, 3]),
    "gaps": pd.array([1, None, 3], "Int32"),
    "real": [0.1, np.nan, np.inf],
    "single": np.float32([0.1, np.nan, 3]),
    "real gaps": pd.array([0.5, None, 1], "Float64"),
    "flag": [True, False, True],
    "maybe": pd.array([True, None, False]),
    'Peña\'s "text"': ["Peña", None, ""],
    "objects": pd.Series(["a", np.nan, None], dtype=object),
    "no text": pd.array([None] * 3, "string"),
}
OTHER = {
    "day": [datetime.date(2020, 1, 2)] * 3,
    "time": pd.to_datetime(["2020-01-02 03:04", None, None]),
    "mixed": pd.Series(["a", 1, None], dtype=object),
    "kind": pd.Categorical(["a", "b", None]),
}


def dump(path):
    """The schema and rows, the spatial index's too."""
    with closing(sqlite3.connect(path)) as database:
        return {line for line in database.iterdump() if not line.startswith('INSERT INTO "gpkg_contents"')}


def assert_stored_as_row_by_row(frame, folder):
    write_layer(folder / "ours.gpkg", "a", frame)
    options = {"geometry_type": "MultiPolygon", "promote_to_multi": True, "VERSION": "1.2"}
    pyogrio.write_dataframe(frame, folder / "rows.gpkg", layer="a", **options)
    assert dump(folder / "ours.gpkg") == dump(folder / "rows.gpkg")


@pytest.mark.parametrize("crs", [5070, "+proj=laea +lat_0=42 +lon_0=-93 +datum=WGS84"])
def test_columns_are_stored_as_gdal_stores_rows(tmp_path, crs):
    frame = gpd.GeoDataFrame(PLAIN, geometry=SHAPES, crs=crs)
    assert arrow_table(frame, "geom") is not None
    assert_stored_as_row_by_row(frame, tmp_path)


@pytest.mark.parametrize("name", OTHER)
def test_so_are_the_users_other_types(tmp_path, name):
    assert_stored_as_row_by_row(gpd.GeoDataFrame({name: OTHER[name]}, geometry=SHAPES, crs=5070), tmp_path)


@pytest.mark.parametrize("odd", [None, shapely.Polygon()])
def test_and_rows_without_a_shape(tmp_path, odd):
    assert_stored_as_row_by_row(gpd.GeoDataFrame(geometry=[RING, odd], crs=5070), tmp_path)


def test_another_gdal_finds_each_candidate_through_the_spatial_index(saved, sample_run):
    sites = sample_run.candidates
    window = sites.geometry.iloc[len(sites) // 2].buffer(1000).envelope
    with fiona.open(saved / "landpest.gpkg", layer="candidates") as layer:
        found = {row.properties["site_id"] for row in layer.filter(bbox=window.bounds)}
        assert layer.bounds == pytest.approx(sites.total_bounds)
    assert set(sites["site_id"][sites.intersects(window)]) <= found
    assert found <= set(sites["site_id"][sites.envelope.intersects(window)])
    with closing(sqlite3.connect(saved / "landpest.gpkg")) as database:
        assert database.execute("SELECT count(*) FROM rtree_candidates_geom").fetchone() == (len(sites),)
        assert database.execute("PRAGMA user_version").fetchone() == (10200,)
