import csv
import json
import os
import re
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import fiona
import numpy as np
import pandas as pd
import pyproj
import pytest
import rasterio
import shapely

import landpest
from landpest.export.data.geopackage import write_layer
from landpest.export.data.rasters import geotiff_parts
from landpest.ingest.config.layers import load_settings
from landpest.landscape.grid import Raster
from landpest.model.stage.model import StageModel
from landpest.records.own_files import RECORD
from landpest.records.run_files import LAYERS, POSSIBLE_FILES, RASTERS, RUN_FILES


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def plan_rows(folder):
    with (folder / "plantings.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_every_kind_of_run_writes_the_same_files_and_strict_json(saved, odd_folders):
    for folder in (saved, *odd_folders.values()):
        assert {*RUN_FILES, RECORD} <= {path.name for path in folder.iterdir()} <= {*POSSIBLE_FILES, RECORD}
        json.loads((folder / "summary.json").read_bytes(), parse_constant=pytest.fail)


def test_the_same_run_gives_the_same_bytes_even_after_being_opened_again(saved, tmp_path):
    assert files(landpest.open_run(saved).save(saved.with_name(tmp_path.name + "-again"))) == files(saved)


def test_settings_toml_repeats_the_run(odd_runs, odd_folders, tmp_path):
    for name, folder in odd_folders.items():
        assert load_settings(folder / "settings.toml") == odd_runs[name].settings
    again = landpest.run(config=odd_folders["never spray"] / "settings.toml").save(tmp_path)
    assert files(again) == files(odd_folders["never spray"])


def test_another_gdal_reads_the_geopackage(saved, sample_run, odd_folders):
    for name in LAYERS:
        with fiona.open(saved / "landpest.gpkg", layer=name) as layer:
            assert (len(layer), layer.crs.to_epsg()) == (len(getattr(sample_run, name)), 5070)
        with fiona.open(odd_folders["no crops"] / "landpest.gpkg", layer=name) as layer:
            assert layer.schema["geometry"] == "MultiPolygon"
    with closing(sqlite3.connect(saved / "landpest.gpkg")) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        assert database.execute("PRAGMA foreign_key_check").fetchall() == []


def test_rows_can_be_appended_and_reserved_names_are_kept_apart(sample_run, tmp_path):
    rows = sample_run.fields.head(3).assign(fid=7, CROP="theirs", geom=1)
    for part in (rows.head(0), rows, rows):
        write_layer(tmp_path / "a.gpkg", "fields", part, append=True)
    with fiona.open(tmp_path / "a.gpkg") as layer:
        stored = [tuple(row.properties[key] for key in ("fid_2", "CROP_2", "geom_2")) for row in layer]
    assert stored == [(7, "theirs", 1)] * 6


@pytest.mark.parametrize("name", RASTERS)
def test_rasters_are_cloud_optimised_and_described(saved, name):
    with rasterio.open(saved / f"{name}.tif") as raster:
        assert raster.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
        assert raster.units[0] and raster.descriptions[0] and raster.overviews(1)
        assert raster.nodata == 0 if name == "landcover" else np.isnan(raster.nodata)


@pytest.mark.parametrize(("name", "expected"), [("landcover", 9), ("threshold", 9), ("plantings", 7)])
def test_overviews_average_shares_but_invent_no_class_or_threshold(sample_run, tmp_path, name, expected):
    values = np.tile([[9, 9], [9, 1]], (300, 300))
    grid = replace(sample_run.rasters[name].grid, shape=values.shape)
    (tmp_path / "a.tif").write_bytes(b"".join(geotiff_parts(name, Raster(values, grid), StageModel.wording)))
    with rasterio.open(tmp_path / "a.tif", overview_level=0) as overview:
        found = set(np.unique(overview.read(1)))
    assert found == {expected} or (name == "threshold" and found == {1})


def test_the_plan_table_leads_to_each_site(saved, sample_run):
    rows, sites = pd.DataFrame(plan_rows(saved)), sample_run.plantings
    assert list(rows["rank"]) == [str(rank) for rank in range(1, len(sites) + 1)]
    to_map = pyproj.Transformer.from_crs(4326, 5070, always_xy=True)
    points = shapely.points(
        *to_map.transform(rows["longitude"].astype(float), rows["latitude"].astype(float))
    )
    assert shapely.distance(points, sites.geometry.to_numpy()).max() < 0.2
    assert rows["area_acres"].astype(float).to_numpy() == pytest.approx(sites.area / 4046.856, abs=1e-3)


def test_the_plan_table_carries_the_users_columns_as_text(odd_folders, hostile):
    rows = plan_rows(odd_folders["own"])
    assert rows
    assert all(row["field_owner"] == f"'{hostile}" and row["field_id"].startswith("'=cmd") for row in rows)


def test_the_manual_names_every_file_column_and_summary_key(saved, sample_run, odd_runs):
    def keys(value):
        if isinstance(value, dict):
            return {*value, *keys(list(value.values()))}
        return set().union(*map(keys, value)) if isinstance(value, list) else set()

    names = {name for name in RUN_FILES if not name.endswith(".qml")} | set(plan_rows(saved)[0])
    names |= {column for name in LAYERS for column in getattr(sample_run, name)} - {"geometry"}
    names |= keys(
        {**odd_runs["never spray"].summary, "versions": None, "thresholds": sample_run.summary["thresholds"]}
    )
    manual = (Path(__file__).parents[2] / "docs" / "reference" / "outputs.md").read_text(encoding="utf-8")
    assert names - set(re.findall(r"`([\w.]+)`", manual)) == set()


RESAVE = """
import os, resource, signal, sys, landpest
new, out, limit = landpest.open_run(sys.argv[1]), sys.argv[2], sys.argv[3:]
if not limit:
    from landpest.export.run_folder import write_run
    write_run(new, out, True, lambda stage, done: "report" in stage and os.kill(os.getpid(), signal.SIGKILL))
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
for size in map(int, limit):
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))
    try:
        new.save(out, overwrite=True)
    except landpest.LandpestError as error:
        print(error)
"""


@pytest.mark.skipif(os.name != "posix", reason="needs SIGKILL and file size limits")
def test_a_run_that_is_killed_or_out_of_room_leaves_the_earlier_one(saved, odd_folders, tmp_path):
    out = Path(shutil.copytree(odd_folders["own"], tmp_path / "out"))
    before, command = files(out), [sys.executable, "-c", RESAVE, saved, out]
    assert subprocess.run(command).returncode == -signal.SIGKILL
    assert files(out) == before

    largest = max(path.stat().st_size for path in saved.iterdir())
    limits = [str(size) for size in (100, 50_000, largest // 2, largest - 1)]
    refusals = subprocess.run([*command, *limits], capture_output=True, text=True, check=True).stdout
    assert refusals.count("is full") == len(limits)
    assert files(out) == before
    assert len(list(out.iterdir())) == len(before)
