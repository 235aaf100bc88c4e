"""The merged rasters. One that an earlier batch made from the same files is taken over."""

import hashlib
import json
import shutil
from contextlib import suppress
from pathlib import Path
from typing import Any

import rasterio
from numpy.typing import NDArray

from landpest.batch.cluster import Cluster
from landpest.batch.county import CountyRun, is_as_written, recorded_files
from landpest.batch.dispatch import Tasks
from landpest.export.data.mosaic import write_mosaic
from landpest.export.qgis.layers import sampling_step
from landpest.landscape.coverage import Geometries
from landpest.landscape.grid import Grid
from landpest.model.choose import wording_of
from landpest.records import run_files
from landpest.records.swap import flush
from landpest.version import __version__

_SLOWEST_FIRST = ("habitat_value", "natural_share", "threshold", "plantings", "landcover")
_SAMPLED_CELLS = 500_000


def sources_checksum(counties: list[CountyRun]) -> str | None:
    """Of the counties' rasters as they were written, but for their plans. None if any has no record."""
    names = [f"{name}.tif" for name in run_files.RASTERS if name != "plantings"]
    digests = [
        record.get(name) for record in (recorded_files(each.folder) for each in counties) for name in names
    ]
    return hashlib.sha256(repr([__version__, *digests]).encode()).hexdigest() if all(digests) else None


def start_mosaics(
    counties: list[CountyRun], grid: Grid, sites: Geometries, out: Path, staging: Path, cluster: Cluster
) -> Tasks[str]:
    """Each task gives a sample of its raster's cells, for the legend."""
    earlier, wording = None, wording_of(counties[0].settings)
    with suppress(OSError, ValueError, KeyError, TypeError):
        earlier = json.loads((out / run_files.SUMMARY).read_bytes())["batch"]["rasters_sha256"]
    same = earlier is not None and earlier == sources_checksum(counties)
    tasks = {}
    for name in _SLOWEST_FIRST:
        sources = [(each.folder / f"{name}.tif", each.grid) for each in counties]
        kept_in = out if same and name != "plantings" else None
        tasks[name] = (kept_in, staging / f"{name}.tif", name, sources, grid, sites, wording)
    return cluster.start(_mosaic, tasks)


def _mosaic(kept_in: Path | None, path: Path, name: str, *arguments: Any) -> NDArray[Any]:
    files = [path.name, *(run_files.CLASS_TABLES if name == "landcover" else ())]
    if kept_in and all(is_as_written(kept_in / file) for file in files):
        for file in files:
            _take_over(kept_in / file, path.with_name(file))
    else:
        write_mosaic(path, name, *arguments)
        flush(path)  # while others work, rather than when all the files are published
    with rasterio.open(path) as mosaic:  # from its overviews
        step = sampling_step(mosaic.height * mosaic.width, _SAMPLED_CELLS)
        return mosaic.read(1, out_shape=(1 + mosaic.height // step, 1 + mosaic.width // step)).ravel()


def _take_over(earlier: Path, path: Path) -> None:
    """A state's mosaics fill a gigabyte, which a link spares writing again."""
    try:
        path.hardlink_to(earlier)
    except OSError:
        shutil.copyfile(earlier, path)
