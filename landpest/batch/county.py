"""One county of a batch: run it, or keep what an earlier batch left."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from geopandas import GeoDataFrame
from pandas import DataFrame
from pyogrio import read_dataframe
from scipy.sparse import csc_array

from landpest.arrays import Integers
from landpest.errors import InputError
from landpest.export.run_folder import write_run
from landpest.export.saving.ownership import is_unchanged
from landpest.ingest.load import load_inputs
from landpest.ingest.saved_run import read_layer, read_summary
from landpest.landscape.grid import Grid
from landpest.pipeline.county.stages import run_stages
from landpest.records import run_files
from landpest.records.inputs import Inputs
from landpest.records.own_files import FileSet, read_record, split_sets
from landpest.records.stored_reach import load_reach
from landpest.settings import Settings, changed
from landpest.version import __version__


@dataclass(frozen=True)
class CountyRun:
    """A county whose folder is complete."""

    fips: str
    folder: Path
    settings: Settings
    grid: Grid
    summary: dict[str, Any]
    kept: bool
    keeps_field_ids: bool = False  # in the merged layers, where they otherwise become FIPS-id

    @property
    def geopackage(self) -> Path:
        return self.folder / run_files.GEOPACKAGE

    def layer(self, name: str) -> GeoDataFrame:
        return read_layer(self.geopackage, name)

    def columns(self, layer: str, names: list[str], outlines: bool = False) -> DataFrame:
        return _with_whole_ids(
            read_dataframe(self.geopackage, layer=layer, columns=names, read_geometry=outlines)
        )

    def rows(self, layer: str, positions: Integers) -> GeoDataFrame:
        if positions.size == 0:
            return self.layer(layer).iloc[:0]
        return _with_whole_ids(read_dataframe(self.geopackage, layer=layer, fids=positions + 1))

    def reach(self) -> csc_array | None:
        """(fields, candidates), if the folder still has the one that was written with its layers."""
        if not is_as_written(self.folder / run_files.REACH):
            return None
        return load_reach(self.folder, (self.summary["fields"]["count"], self.summary["candidates"]["count"]))


def _with_whole_ids(table: DataFrame) -> DataFrame:
    """Whole numbers come back as floats when some are null, as for a site without a host."""
    if "field_id" in table and table["field_id"].dtype.kind == "f":
        return table.astype({"field_id": "Int64"})
    return table


def run_county(settings: Settings, folder: Path) -> CountyRun:
    inputs = load_inputs(settings, layers_may_miss=True)
    summary = _finished_summary(folder, inputs)
    kept = summary is not None
    if summary is None:
        results = run_stages(inputs)
        write_run(results, folder, overwrite=True)
        summary = results.summary
    return CountyRun(folder.name, folder, inputs.settings, inputs.land.grid, summary, kept)


def _finished_summary(folder: Path, inputs: Inputs) -> dict[str, Any] | None:
    """A folder is published whole, so a summary of the same inputs, settings and release vouches for all of it."""
    try:
        summary = read_summary(folder)
        settings = changed(Settings(), **summary.pop("settings"))
    except InputError:
        return None
    same = (settings, summary.get("inputs"), summary.get("versions", {}).get("landpest"))
    whole = all((folder / name).is_file() for name in run_files.RUN_FILES)
    current = whole and same == (inputs.settings, inputs.sources, __version__)
    return summary if current and not _was_edited(folder) else None


def _was_edited(folder: Path) -> bool:
    """Merged, layers that were edited in QGIS would not agree with the summary."""
    recorded = recorded_files(folder).get(run_files.GEOPACKAGE)
    return recorded is not None and not is_unchanged(folder / run_files.GEOPACKAGE, recorded)


def is_as_written(path: Path) -> bool:
    recorded = recorded_files(path.parent).get(path.name)
    return recorded is not None and path.is_file() and is_unchanged(path, recorded)


def recorded_files(folder: Path) -> FileSet:
    """The checksums of the folder's GeoPackage and of the files that were written with it."""
    return split_sets(read_record(folder), [run_files.GEOPACKAGE])[0]
