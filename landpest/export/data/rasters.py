"""Cloud-Optimised GeoTIFFs that say what they hold."""

from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import rasterio.shutil
from rasterio.io import MemoryFile

from landpest.export.data.class_table import write_class_table
from landpest.export.data.deflate import TILE_CELLS, deflated
from landpest.export.data.overviews import halved
from landpest.export.data.tiff_layout import Level, tiff_parts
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


def geotiff_parts(name: str, raster: Raster, wording: Wording) -> list[bytes]:
    """The file of one of the rasters of ``BANDS``. Joining its parts would double their memory."""
    band = BANDS[name]
    images = [raster.values.astype(band.dtype, copy=False)]
    while max(images[-1].shape) > TILE_CELLS:
        images.append(halved(images[-1], band.resampling, band.nodata))
    tiles = [
        [
            deflated(image[top : top + TILE_CELLS, left : left + TILE_CELLS], band.smooth)
            for top in range(0, image.shape[0], TILE_CELLS)
            for left in range(0, image.shape[1], TILE_CELLS)
        ]
        for image in images
    ]
    levels = [Level(image.shape, list(map(len, own))) for image, own in zip(images, tiles, strict=True)]
    return list(tiff_parts(first_cell(name, raster.grid, wording), levels, chain(*reversed(tiles))))


def write_geotiff(path: Path, name: str, raster: Raster, parts: list[bytes]) -> None:
    """And beside the land cover its attribute table."""
    with path.open("wb") as file:
        file.writelines(parts)
    if name == "landcover":
        write_class_table(path, count_classes(raster.values))


def _describe_band(dataset: Any, name: str, wording: Wording) -> None:
    """Give a rasterio dataset that is open for writing its description, unit and class colours."""
    dataset.set_band_description(1, BANDS[name].description.format(wording=wording))
    dataset.set_band_unit(1, BANDS[name].unit)
    if name == "landcover":
        dataset.write_colormap(1, {value: rgb(colour) for value, colour in LANDCOVER_COLOURS.items()})
        dataset.update_tags(1, **{f"CLASS_{value:02d}": label for value, label in CLASS_NAMES.items()})


def copy_as_cog(source: Any, path: str | Path, name: str) -> None:
    """Have GDAL copy an open dataset. It is much slower over the cells than ``geotiff_parts``."""
    band = BANDS[name]
    rasterio.shutil.copy(
        source,
        path,
        driver="COG",
        blocksize=TILE_CELLS,
        compress="DEFLATE",
        predictor="YES" if band.smooth else "NO",
        overview_resampling=band.resampling,
    )


def first_cell(name: str, grid: Grid, wording: Wording) -> bytes:
    """A file of one empty cell, which has the tags that the whole raster needs."""
    band = BANDS[name]
    layout = {"crs": grid.crs, "transform": grid.transform, "dtype": band.dtype, "nodata": band.nodata}
    with rasterio.open("", "w", "MEM", 1, 1, 1, **layout) as source, MemoryFile() as memory:
        _describe_band(source, name, wording)
        copy_as_cog(source, memory.name, name)
        return bytes(memory.getbuffer())
