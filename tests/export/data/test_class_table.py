import json
import shutil
import subprocess
from dataclasses import replace

import fiona
import numpy as np
import pytest
import rasterio

from landpest.export.data.mosaic import write_mosaic
from landpest.export.data.rasters import geotiff_parts, write_geotiff
from landpest.landscape.grid import Raster
from landpest.model.stage.model import StageModel

ROWS = [(1, 30, "Corn"), (4, 20, "Forest and shrub"), (11, 40, "CP33 habitat buffer")]


@pytest.fixture(params=["run", "mosaic"])
def landcover(request, sample_run, tmp_path):
    values = np.repeat(np.uint8([0, 1, 4, 11]), [10, 30, 20, 40]).reshape(10, 10)
    grid, path = replace(sample_run.rasters["landcover"].grid, shape=values.shape), tmp_path / "landcover.tif"
    raster = Raster(values, grid)
    write_geotiff(path, "landcover", raster, geotiff_parts("landcover", raster, StageModel.wording))
    if request.param == "mosaic":  # of counties that overlap, whose cells must count once
        sources, path = [(path, grid)] * 2, tmp_path / "merged" / "landcover.tif"
        path.parent.mkdir()
        write_mosaic(path, "landcover", sources, grid, np.array([]), StageModel.wording)
    return path


def test_arcgis_finds_a_row_for_each_class_present(landcover):
    with fiona.open(f"{landcover}.vat.dbf") as table, rasterio.open(landcover) as raster:
        rows = [tuple(row.properties.values()) for row in table]
        assert rows == [(*row, *raster.colormap(1)[row[0]][:3]) for row in ROWS]
        assert list(table.schema["properties"])[:3] == ["Value", "Count", "Class_Name"]


def test_gdal_reads_the_names_and_keeps_them_when_it_adds_statistics(landcover):
    if not shutil.which("gdalinfo"):
        pytest.skip("GDAL's programs are not installed")
    subprocess.run(["gdalinfo", "-stats", landcover], capture_output=True, check=True)
    assert "STATISTICS_MEAN" in landcover.with_suffix(".tif.aux.xml").read_text(encoding="utf-8")
    info = json.loads(
        subprocess.run(["gdalinfo", "-json", landcover], capture_output=True, check=True).stdout
    )
    table = info.get("rat") or info["bands"][0]["rat"]
    assert [tuple(row["f"][:3]) for row in table["row"]] == ROWS
    assert [info["bands"][0]["categories"][value] for value, _, _ in ROWS] == [name for _, _, name in ROWS]


def test_tables_that_a_gis_has_rewritten_are_replaced_in_silence(odd_runs, odd_folders, tmp_path, caplog):
    folder = shutil.copytree(odd_folders["no crops"], tmp_path / "run")
    before = {path.name: path.read_bytes() for path in folder.glob("landcover*")}
    with rasterio.open(folder / "landcover.tif") as raster:
        raster.stats()
    (folder / "landcover.tif.vat.dbf").write_bytes(before["landcover.tif.vat.dbf"] + b" ")
    assert (folder / "landcover.tif.aux.xml").read_bytes() != before["landcover.tif.aux.xml"]
    odd_runs["no crops"].save(folder, overwrite=True)
    assert {path.name: path.read_bytes() for path in folder.glob("landcover*")} == before
    assert "changed" not in caplog.text
