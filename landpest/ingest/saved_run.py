"""Open a run's folder again."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio
import rasterio
import shapely
from geopandas import GeoDataFrame
from pyogrio.errors import DataLayerError, DataSourceError
from rasterio.errors import RasterioError

from landpest.errors import InputError
from landpest.ingest.config.moved_files import find_again
from landpest.ingest.config.stored import Stored, read_stored
from landpest.landscape.grid import Grid, Raster
from landpest.records import run_files
from landpest.records.patience import FileHeld
from landpest.records.results import FORMAT_VERSION, Results
from landpest.records.stored_reach import read_reach
from landpest.records.swap import recover
from landpest.settings import Settings, changed
from landpest.settings.build import with_origin
from landpest.settings.files import moved_files
from landpest.settings.origin import Origin
from landpest.threads import side_threads

_SUMMARY_KEYS = ("settings", "warnings", "study_area", "fields", "plantings")
_ALWAYS_NULLABLE = {
    "fields": tuple(f"{kind}threshold{end}" for kind in ("", "count_") for end in ("", "_low", "_high")),
    **dict.fromkeys(("candidates", "plantings", "second_opinion_plantings"), ("field_id",)),
}


def read_run(folder: str | Path, land_only: bool = False) -> Results:
    """Everything that was saved. The run's input files need not exist any more.

    ``land_only`` leaves out the reach, the layers that describe the plan, and all rasters but the land cover.
    """
    folder = Path(folder).expanduser()
    if folder.is_file() and folder.name in run_files.POSSIBLE_FILES:
        folder = folder.parent
    summary = read_summary(folder)
    settings = _read_settings(folder.resolve(), summary)
    names = ("landcover",) if land_only else run_files.RASTERS
    with side_threads() as pool:
        reading = pool.map(read_raster, [folder / f"{name}.tif" for name in names])
        layers = _read_layers(folder / run_files.GEOPACKAGE, land_only)
        rasters = dict(zip(names, reading, strict=True))
    main = {name: layers.pop(name) for name in run_files.LAYERS}
    results = Results(settings=settings, **main, rasters=rasters, summary=summary, extra_layers=layers)
    return results if land_only else replace(results, reach=read_reach(folder, results))


def read_summary(folder: Path) -> dict[str, Any]:
    """A run's summary.json, with its settings, once its format is known to be one that can be read."""
    with suppress(OSError, InputError, FileHeld):  # a folder that is read-only or in use can still be read
        recover(folder.resolve())
    path = folder / run_files.SUMMARY
    if not path.is_file():
        fault = f"it has no {path.name}" if folder.is_dir() else "there is no such folder"
        raise InputError(f"{folder} is not a run's folder: {fault}. Give the --out folder of `landpest run`.")
    with _reading(path):
        summary = json.loads(path.read_bytes())
    version = summary.get("format_version") if isinstance(summary, dict) else None
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(
            f"{folder} was written by a newer landpest, in format {version}; "
            f"this one reads up to format {FORMAT_VERSION}. Upgrade landpest to open it."
        )
    if not isinstance(version, int) or not all(key in summary for key in _SUMMARY_KEYS):
        raise InputError(
            f"{path} is not the summary of one run. Give the --out folder of `landpest run`, "
            "or one county's folder within that of `landpest batch`."
        )
    return dict(summary)


def _read_settings(folder: Path, summary: dict[str, Any]) -> Settings:
    """The summary's, which it gives up, with inputs found again if the folder has moved."""
    settings, stored = changed(Settings(), **summary.pop("settings")), Stored()
    with suppress(InputError):  # users edit this file; only its record is wanted
        stored = read_stored(folder / run_files.SETTINGS)
    moved = moved_files(settings.model_dump(), partial(find_again, folder=folder, paths=stored.paths))
    origin = Origin(own=stored.origin.own, preset=stored.origin.preset, inputs=summary.get("inputs", []))
    return with_origin(changed(settings, **moved), origin)


def read_layer(path: Path, name: str) -> GeoDataFrame:
    """One layer of a run's GeoPackage, with the types that it had before it was saved."""
    with _reading(path):
        stored = pyogrio.read_info(path, layer=name)
        frame = pyogrio.read_dataframe(path, layer=name)
        if lost := [column for column in run_files.REQUIRED_COLUMNS.get(name, ()) if column not in frame]:
            raise ValueError(f"layer {name} has lost {', '.join(lost)}")
    # Whole numbers and flags come back as floats when some are null.
    for column, dtype in zip(stored["fields"], stored["dtypes"], strict=True):
        nullable = frame[column].dtype.kind == "f" or column in _ALWAYS_NULLABLE.get(name, ())
        if nullable and dtype.startswith(("int", "bool")):
            frame[column] = frame[column].astype("boolean" if dtype == "bool" else dtype.capitalize())
        elif dtype == "object" and frame[column].isna().all():  # text with no value to tell its type by
            frame[column] = frame[column].astype("string")
    shapes = frame.geometry.to_numpy()
    promoted = shapely.get_type_id(shapes) == shapely.GeometryType.MULTIPOLYGON
    single = promoted & (shapely.get_num_geometries(shapes) == 1)
    return frame.set_geometry(np.where(single, shapely.get_geometry(shapes, 0), shapes), crs=frame.crs)


def _read_layers(path: Path, land_only: bool) -> dict[str, GeoDataFrame]:
    with _reading(path):
        stored = [name for name, geometry in pyogrio.list_layers(path) if geometry]
    stored = [name for name in stored if name == "existing" or not land_only]
    return {name: read_layer(path, name) for name in dict.fromkeys((*run_files.LAYERS, *stored))}


def read_raster(path: Path) -> Raster:
    with _reading(path), rasterio.open(path) as dataset:
        return Raster(dataset.read(1), Grid(dataset.transform, dataset.shape, dataset.crs))


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError, RasterioError, DataSourceError, DataLayerError) as error:
        fault = f"cannot be read ({error})" if path.exists() else "is missing"
        raise InputError(
            f"{path} {fault}. Restore it, or repeat the run with `landpest run --config settings.toml`."
        ) from error
