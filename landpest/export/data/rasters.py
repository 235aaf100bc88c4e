"""Cloud-Optimised GeoTIFFs that say what they hold."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import rasterio.shutil
from rasterio.io import MemoryFile

from landpest.export.data.class_table import write_class_table
from landpest.export.data.overviews import halved
from landpest.export.data.tiled_tiff import TILE_CELLS, tiled_tiff
from landpest.export.figures.palette import LANDCOVER_COLOURS, rgb
from landpest.landscape.classes import CLASS_NAMES, count_classes
from landpest.landscape.grid import Grid, Raster
from landpest.model.interface import Wording


@dataclass(frozen=True)
class Band:
    """What a raster holds, and how its overviews must be made."""

    description: str
    unit: str
    resampling: str
    dtype: str = "float32"
    nodata: float = np.nan
    smooth: bool = False  # neighbouring cells are alike, so their differences compress better than they do


BANDS = {
    "landcover": Band("Land cover class", "class", "MODE", "uint8", 0),
    "natural_share": Band("Natural share of the land within reach", "share", "AVERAGE", smooth=True),
    "threshold": Band(
        "Spray threshold (SST-NEET), in {wording.threshold_unit}. {wording.threshold_caveat}",
        "aphids/plant",
        "NEAREST",
    ),
    "habitat_value": Band(
        "Discounted worth of one more hectare of habitat", "USD/ha", "AVERAGE", smooth=True
    ),
    "plantings": Band("Share of the cell under a chosen planting", "share", "AVERAGE"),
}


def as_geotiff(name: str, raster: Raster, wording: Wording) -> bytes:
    """The file of one of the rasters of ``BANDS``."""
    band = BANDS[name]
    images = [raster.values.astype(band.dtype, copy=False)]
    while max(images[-1].shape) > TILE_CELLS:
        images.append(halved(images[-1], band.resampling, band.nodata))
    return tiled_tiff(_first_cell(name, raster.grid, wording), images)


def write_geotiff(path: Path, name: str, raster: Raster, file: bytes) -> None:
    """And beside the land cover its attribute table."""
    path.write_bytes(file)
    if name == "landcover":
        write_class_table(path, count_classes(raster.values))


def describe_band(dataset: Any, name: str, wording: Wording) -> None:
    """Give a rasterio dataset that is open for writing its description, unit and class colours."""
    dataset.set_band_description(1, BANDS[name].description.format(wording=wording))
    dataset.set_band_unit(1, BANDS[name].unit)
    if name == "landcover":
        dataset.write_colormap(1, {value: rgb(colour) for value, colour in LANDCOVER_COLOURS.items()})
        dataset.update_tags(1, **{f"CLASS_{value:02d}": label for value, label in CLASS_NAMES.items()})


def copy_as_cog(source: Any, path: str | Path, name: str) -> None:
    """Copy an open dataset or a file, such as a VRT too large for memory, block by block."""
    band = BANDS[name]
    # GDAL drafts the overviews in a ZSTD file, by default at a slow level. Its threads would add a third more work.
    with rasterio.Env(ZSTD_LEVEL_OVERVIEW=1):
        rasterio.shutil.copy(
            source,
            path,
            driver="COG",
            blocksize=TILE_CELLS,
            compress="DEFLATE",
            level=1,
            predictor="YES" if band.smooth else "NO",
            overview_resampling=band.resampling,
            bigtiff="IF_SAFER",
        )


def _first_cell(name: str, grid: Grid, wording: Wording) -> bytes:
    """A file of one empty cell, which has the tags that the whole raster needs."""
    band = BANDS[name]
    layout = {"crs": grid.crs, "transform": grid.transform, "dtype": band.dtype, "nodata": band.nodata}
    with rasterio.open("", "w", "MEM", 1, 1, 1, **layout) as source, MemoryFile() as memory:
        describe_band(source, name, wording)
        copy_as_cog(source, memory.name, name)
        return bytes(memory.getbuffer())
