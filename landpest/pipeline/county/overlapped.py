"""A run from its settings to its folder, with the writing begun while the plan is still being made."""

from importlib import import_module
from pathlib import Path
from types import ModuleType

from landpest.ingest.load import load_inputs
from landpest.landscape.grid import Raster
from landpest.model.choose import wording_of
from landpest.pipeline.county.stages import run_stages
from landpest.progress import Progress
from landpest.records.results import Results
from landpest.settings import Settings
from landpest.threads import side_threads


def run_to_folder(settings: Settings, folder: Path, overwrite: bool, progress: Progress) -> Results:
    inputs, begun = load_inputs(settings, progress), {}
    with side_threads() as pool:

        def compress(name: str, raster: Raster) -> None:
            from landpest.export.data.rasters import geotiff_parts

            begun[name] = pool.submit(geotiff_parts, name, raster, wording_of(inputs.settings))

        results = run_stages(inputs, progress, compress, meanwhile=_writers)
        _writers().write_run(results, folder, overwrite, progress, begun)
    return results


def _writers() -> ModuleType:
    """They are slow to load, so that is done while the run would otherwise wait."""
    return import_module("landpest.export.run_folder")
