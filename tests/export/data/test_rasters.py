import subprocess
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
import rasterio
from PIL import Image

from landpest.export.data.overviews import halved
from landpest.export.data.rasters import BANDS, copy_as_cog, geotiff_parts
from landpest.landscape.grid import Raster
from landpest.model.stage.model import StageModel

VALIDATOR = ["/usr/bin/python3", "-m", "osgeo_utils.samples.validate_cloud_optimized_geotiff"]


def speckled(name, shape):
    random = np.random.default_rng(1)
    if name == "landcover":
        return random.integers(0, 4, shape, np.uint8)
    return np.where(random.random(shape) < 0.3, np.nan, random.normal(size=shape)).astype(np.float32)


@pytest.fixture
def write(sample_run, tmp_path):
    def write(name, values):
        grid = replace(sample_run.rasters[name].grid, shape=values.shape)
        (tmp_path / "a.tif").write_bytes(
            b"".join(geotiff_parts(name, Raster(values, grid), StageModel.wording))
        )
        return tmp_path / "a.tif"

    return write


@pytest.mark.parametrize("name", BANDS)
@pytest.mark.parametrize("shape", [(1, 1), (512, 512), (1, 1025), (1031, 3), (513, 1100)])
def test_gdal_reads_every_cell_and_the_grid(write, sample_run, name, shape):
    values, grid = speckled(name, shape), sample_run.rasters[name].grid
    with rasterio.open(write(name, values)) as raster:
        np.testing.assert_array_equal(raster.read(1), values, strict=True)
        assert (raster.transform, raster.crs) == (grid.transform, grid.crs)
        levels = len(raster.overviews(1))
    assert 256 * bool(levels) < max(shape) / 2**levels <= 512
    np.testing.assert_array_equal(values, speckled(name, shape))


@pytest.mark.parametrize("name", ["landcover", "natural_share", "threshold"])
def test_so_does_pillow(write, name):
    values = speckled(name, (600, 700))
    with Image.open(write(name, values)) as image:
        np.testing.assert_array_equal(np.asarray(image), values)


@pytest.mark.parametrize("name", ["natural_share", "threshold", "plantings"])
def test_the_overviews_and_tags_are_those_that_gdal_makes(write, tmp_path, name):
    ours, theirs = write(name, speckled(name, (1200, 600))), tmp_path / "gdal.tif"
    with rasterio.open(ours, overview_level="NONE") as bare:
        assert not bare.overviews(1)
        copy_as_cog(bare, theirs, name)
    for level in (0, 1):
        with rasterio.open(ours, overview_level=level) as a, rasterio.open(theirs, overview_level=level) as b:
            np.testing.assert_allclose(a.read(1), b.read(1), atol=1e-6)
            assert str(a.profile) == str(b.profile)


def test_an_overview_has_the_commonest_class_that_is_mapped():
    values = speckled("landcover", (80, 80))
    for (row, column), found in np.ndenumerate(halved(values, "MODE", 0)):
        block = values[2 * row : 2 * row + 2, 2 * column : 2 * column + 2]
        votes = Counter(block[block > 0].tolist()) or Counter([0])
        assert votes[found] == max(votes.values())


@pytest.mark.parametrize("size", [9, 10, 11])
def test_an_overview_shows_every_cell_about_where_it_lies(size):
    for column in range(size):
        values = np.float32([np.arange(size) == column])
        ((found,),) = np.nonzero(overview := halved(values, "AVERAGE", np.nan)[0])
        assert found == int((column + 0.5) / size * overview.size)


@pytest.mark.parametrize("rows", [9, 255, 256, 257, 515])
def test_an_overview_treats_rows_as_it_does_columns(rows):
    values = speckled("natural_share", (rows, 7))
    np.testing.assert_allclose(
        halved(values, "AVERAGE", np.nan), halved(values.T, "AVERAGE", np.nan).T, atol=1e-6
    )


@pytest.mark.parametrize("name", ["landcover", "natural_share"])
@pytest.mark.parametrize("shape", [(3, 3), (1100, 1500)])
def test_gdals_validator_finds_them_cloud_optimised(write, name, shape):
    path = write(name, speckled(name, shape))
    try:
        check = subprocess.run([*VALIDATOR, "--full-check=yes", path], capture_output=True, text=True)
    except FileNotFoundError:
        check = None
    if check is None or "ModuleNotFoundError" in check.stderr:
        pytest.skip("GDAL's Python programs are not installed")
    assert (check.returncode, check.stderr) == (0, "")
    assert "warning" not in check.stdout
