"""Mosaics as GDAL reads them, against whole arrays."""

import shutil
import subprocess
import warnings
from collections import Counter

import numpy as np
import pytest
import rasterio
import shapely
from rasterio.crs import CRS
from rasterio.transform import Affine

from landpest.export.data import tiff_layout
from landpest.export.data.mosaic import common_grid, write_mosaic
from landpest.export.data.overviews import halved
from landpest.export.data.rasters import BANDS, geotiff_parts
from landpest.landscape.grid import Grid, Raster
from landpest.model.stage.model import StageModel

# Each county's top, left, rows and columns. Three overlap, and the last leaves empty tiles before it.
PLACES = [(0, 0, 600, 530), (500, 400, 525, 200), (490, 450, 60, 70), (1540, 1100, 9, 20)]
SHAPE = 1549, 1120
SITE = shapely.box(500 * 30, -520 * 30, 520.5 * 30, -505 * 30)  # astride the corner of four tiles


def mosaic_of(name, folder):
    """Its file, and the counties' cells on its grid as (counties, rows, columns)."""
    random, sources, layers = np.random.default_rng(0), [], np.full((len(PLACES), *SHAPE), np.nan)
    for number, (top, left, *shape) in enumerate(PLACES):
        values = random.integers(1, 12, shape) / (1 if name == "landcover" else 16)
        values[random.random(shape) < 0.2] = np.nan
        layers[number, top : top + shape[0], left : left + shape[1]] = values
        grid = Grid(Affine(30, 0, left * 30, 0, -30, -top * 30), tuple(shape), CRS.from_epsg(5070))
        sources.append((folder / f"{number}.tif", grid))
        stored = Raster(np.nan_to_num(values, nan=BANDS[name].nodata), grid)
        sources[-1][0].write_bytes(b"".join(geotiff_parts(name, stored, StageModel.wording)))
    path, whole = folder / "merged" / f"{name}.tif", common_grid(dict(sources))
    path.parent.mkdir()
    write_mosaic(path, name, sources, whole, np.array([SITE]), StageModel.wording)
    assert all(each.name.startswith(path.name) for each in path.parent.iterdir())
    return path, layers


@pytest.fixture(params=["classic", "big"])
def tiff(request, monkeypatch):
    if request.param == "big":
        monkeypatch.setattr(tiff_layout, "_CLASSIC_BYTES", 0)
    return request.param


@pytest.mark.parametrize("name", BANDS)
def test_a_mosaic_has_the_counties_cells_and_description(name, tiff, tmp_path):
    path, layers = mosaic_of(name, tmp_path)
    expected = (
        np.nan_to_num(layers).sum(axis=0) if name == "habitat_value" else np.nan_to_num(layers).max(axis=0)
    )
    if name == "plantings":
        expected[:], expected[505:520, 500:520], expected[505:520, 520] = 0, 1, 0.5
    expected[np.isnan(layers).all(axis=0)] = BANDS[name].nodata
    assert (43 in path.read_bytes()[2:4]) == (tiff == "big")
    with rasterio.open(path) as mosaic, rasterio.open(tmp_path / "0.tif") as county:
        np.testing.assert_allclose(mosaic.read(1), expected, atol=1e-6)
        for fact in ("crs", "transform", "dtypes", "descriptions", "units", "colorinterp", "compression"):
            assert getattr(mosaic, fact) == getattr(county, fact)
        np.testing.assert_equal(mosaic.nodata, county.nodata)
        assert mosaic.tags(1) == county.tags(1) and mosaic.overviews(1) == [2, 4]
        assert mosaic.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
        assert name != "landcover" or mosaic.colormap(1) == county.colormap(1)


@pytest.mark.parametrize("name", ["natural_share", "threshold"])
def test_each_overview_halves_the_level_before(name, tmp_path):
    path, _ = mosaic_of(name, tmp_path)
    with rasterio.open(path) as mosaic:
        cells = mosaic.read(1)
    for level in range(2):
        even = np.pad(cells, [(0, side % 2) for side in cells.shape], constant_values=np.nan)
        with warnings.catch_warnings(action="ignore"):
            means = np.nanmean(even.reshape(len(even) // 2, 2, -1, 2), axis=(1, 3))
        with rasterio.open(path, overview_level=level) as overview:
            cells = overview.read(1)
        np.testing.assert_allclose(cells, even[::2, ::2] if name == "threshold" else means, rtol=1e-6)


def test_the_commonest_class_wins_and_no_data_has_no_vote():
    for four in np.ndindex(4, 4, 4, 4):
        votes = Counter(filter(None, four)).most_common(1)
        assert halved(np.uint8(four).reshape(2, 2), "MODE", 0) == (votes[0][0] if votes else 0)


def test_gdals_validator_accepts_the_layout(tiff, tmp_path):
    gdalinfo = shutil.which("gdalinfo")
    python = gdalinfo and shutil.which("python3", path=gdalinfo.removesuffix("gdalinfo"))
    if not python or subprocess.run([python, "-c", "import osgeo_utils"], capture_output=True).returncode:
        pytest.skip("GDAL's Python tools are not installed")
    path, _ = mosaic_of("natural_share", tmp_path)
    validator = python, "-m", "osgeo_utils.samples.validate_cloud_optimized_geotiff", "--full-check=yes"
    checked = subprocess.run([*validator, path], capture_output=True, text=True)
    assert "is a valid cloud optimized" in checked.stdout and "warning" not in checked.stdout, checked
