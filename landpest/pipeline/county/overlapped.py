"""A run from its settings to its folder, with the writing begun while the plan is still being made."""

from importlib import import_module
from pathlib import Path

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
    with side_threads() as pool:  # one raster at a time, since each is copied in memory
        writers = pool.submit(import_module, "landpest.export.run_folder")

        def compress(name: str, raster: Raster) -> None:
            begun[name] = pool.submit(_as_geotiff, name, raster, inputs.settings)

        results = run_stages(inputs, progress, compress)
        writers.result().write_run(results, folder, overwrite, progress, begun)
    return results


def _as_geotiff(name: str, raster: Raster, settings: Settings) -> bytes:
    from landpest.export.data.rasters import as_geotiff

    return as_geotiff(name, raster, wording_of(settings))
