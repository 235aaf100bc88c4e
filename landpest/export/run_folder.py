"""Write a run's folder. docs/reference/outputs.md describes every file."""

from collections.abc import Mapping
from concurrent.futures import Future
from dataclasses import replace
from pathlib import Path

from landpest.export.data.csv_table import write_csv
from landpest.export.data.geopackage import write_layer
from landpest.export.data.plan_table import plan_table
from landpest.export.data.rasters import geotiff_parts, write_geotiff
from landpest.export.data.settings_file import write_run_settings
from landpest.export.data.summary_file import write_json
from landpest.export.handouts.content import Handout
from landpest.export.handouts.files import write_handouts
from landpest.export.qgis.layers import raster_layers, sampling_step, vector_layers
from landpest.export.qgis.project import write_qgis
from landpest.export.report.page import write_report
from landpest.export.saving.folder import check_destination, real_folder, replace_files
from landpest.export.saving.kept_inputs import keep_config, keep_inputs
from landpest.model.choose import wording_of
from landpest.progress import Progress, silent
from landpest.records import run_files
from landpest.records.results import FORMAT_VERSION, Results
from landpest.records.stored_reach import write_reach
from landpest.settings.build import with_origin
from landpest.threads import side_threads

_CELLS_FOR_A_LEGEND = 4_000_000


def write_run(
    results: Results,
    folder: str | Path,
    overwrite: bool = False,
    progress: Progress = silent,
    begun: Mapping[str, Future[list[bytes]]] | None = None,
) -> Path:
    """Write every file of a run, all or none, and return the folder. ``begun`` has GeoTIFFs that are under way."""
    check_destination(folder, overwrite, may_be_open=True)  # if one is, the new results are put aside
    results = _with_kept_inputs(results, folder)
    progress("Writing maps and tables", None)
    begun = begun or {}
    with replace_files(folder, overwrite) as staging, side_threads() as pool:
        rasters = [
            pool.submit(_write_raster, results, name, staging, begun.get(name))
            for name in sorted(results.rasters, key=begun.__contains__)
        ]
        _write_layers(results, staging)
        _write_records(results, staging)
        write_reach(staging, results)
        write_run_settings(staging / run_files.SETTINGS, results.settings, real_folder(folder))
        keep_config(results.settings._origin.config, folder, staging / run_files.SETTINGS)
        progress("Writing the report", None)
        write_report(results, staging / run_files.REPORT)
        for raster in rasters:
            raster.result()
    return Path(folder)


def _with_kept_inputs(results: Results, folder: str | Path) -> Results:
    settings = keep_inputs(results.settings, [folder])
    copies = {str(file): str(copy) for file, copy in settings._origin.kept.items()}
    if not copies:
        return results
    inputs = [{**each, "path": copies.get(each["path"], each["path"])} for each in results.summary["inputs"]]
    settings = with_origin(settings, inputs=inputs)
    return replace(results, settings=settings, summary={**results.summary, "inputs": inputs})


def _write_raster(results: Results, name: str, folder: Path, begun: Future[list[bytes]] | None) -> None:
    raster = results.rasters[name]
    if begun:
        parts = begun.result()
    elif name in results.raster_files:
        parts = [results.raster_files[name]]
    else:
        parts = geotiff_parts(name, raster, wording_of(results.settings))
    write_geotiff(folder / f"{name}.tif", name, raster, parts)


def _write_layers(results: Results, folder: Path) -> None:
    tables = {name: getattr(results, name) for name in run_files.LAYERS} | results.extra_layers
    for name, table in tables.items():
        write_layer(folder / run_files.GEOPACKAGE, name, table)
    step = sampling_step(results.rasters["landcover"].grid.size, _CELLS_FOR_A_LEGEND)
    samples = {name: raster.values[::step, ::step] for name, raster in results.rasters.items()}
    area, wording = results.study_area, wording_of(results.settings)
    title = f"landpest: {results.summary['study_area']['name']}"
    layers = vector_layers(tables, wording) + raster_layers(samples, wording)
    handout = Handout.of_run(results)
    write_qgis(folder, title, area.crs, area.total_bounds, layers, handout)
    write_handouts(handout, folder)


def _write_records(results: Results, folder: Path) -> None:
    settings = results.settings.model_dump()
    write_csv(plan_table(results.plantings, results.fields), folder / run_files.PLAN)
    # Users edit settings.toml for their next run, so the summary keeps the settings that made this one.
    summary = {"format_version": FORMAT_VERSION, **results.summary, "settings": settings}
    write_json(folder / run_files.SUMMARY, summary)
