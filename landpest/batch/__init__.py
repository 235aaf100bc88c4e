"""Many counties on dask.distributed, each exactly as a single run, and then merged."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from pandas import DataFrame

from landpest.batch.cluster import Cluster, open_cluster
from landpest.batch.county import CountyRun, run_county
from landpest.batch.locks import LOCKS, check_locks, share_out_locks
from landpest.batch.merge import MERGED_FILES, merge
from landpest.batch.pool import pool_budget, pooled_settings
from landpest.batch.roster import find_counties
from landpest.batch.sizing import memory_needs
from landpest.batch.summary import COUNTY_TABLE
from landpest.batch.tables import with_unique_field_ids
from landpest.errors import InputError, LandpestError
from landpest.export.data.mosaic import common_grid
from landpest.export.saving.folder import check_destination, replace_files
from landpest.export.saving.kept_inputs import keep_inputs
from landpest.ingest.config.layers import load_settings
from landpest.ingest.places.counties import County
from landpest.ingest.raster.raster_files import find_rasters
from landpest.progress import Progress, silent
from landpest.records import run_files
from landpest.settings import Settings, changed


@dataclass(frozen=True)
class Batch:
    """``counties`` is the table of counties.csv, and ``failures`` has the error of each county that failed."""

    counties: DataFrame
    summary: dict[str, Any]
    failures: dict[str, Exception]


def run_batch(
    cdl: str | Path | Sequence[str | Path],
    out: str | Path,
    *,
    counties: str | Sequence[str | int] = (),
    state: str | Sequence[str] = (),
    pooled_budget_usd: float | None = None,
    scheduler: str | None = None,
    workers: int | None = None,
    overwrite: bool = False,
    config: str | Path | None = None,
    **settings: Any,
) -> Batch:
    """Run counties into ``out``/FIPS and merge them in ``out``.

    The workers import the calling script, so a script must guard the call::

        import landpest

        if __name__ == "__main__":
            batch = landpest.run_batch("2023_30m_cdls.tif", "central", counties=[19069, 19081], budget_usd=50_000)
            print(batch.counties[["name", "status", "benefit_usd"]])
    """
    chosen = load_settings(config, cdl=cdl, **settings)
    return run_counties(chosen, Path(out), counties, state, pooled_budget_usd, scheduler, workers, overwrite)


def run_counties(
    settings: Settings,
    out: Path,
    names: str | Sequence[str | int],
    states: str | Sequence[str],
    pooled_budget_usd: float | None = None,
    scheduler: str | None = None,
    workers: int | None = None,
    overwrite: bool = False,
    progress: Progress = silent,
) -> Batch:
    out = out.expanduser().resolve()
    counties, unknown = find_counties(names, states)
    check_locks(settings, counties)
    if pooled_budget_usd is not None:
        pooled_settings(settings, pooled_budget_usd)  # refused now, not after an hour
    rasters = find_rasters(settings.cdl) if settings.cdl or not settings.year else []
    # A batch resumes without being asked, but a single run's folder is another matter.
    overwrite = overwrite or ((out / COUNTY_TABLE).is_file() and not (out / run_files.REPORT).exists())
    check_destination(out, overwrite, MERGED_FILES)
    settings = keep_inputs(settings, [out, *(out / county.fips for county in counties)])

    needs_bytes = memory_needs(counties, rasters, settings)
    with open_cluster(scheduler, workers, needs_bytes, progress) as cluster:
        settings, of_county = share_out_locks(settings, counties, pooled_budget_usd is not None, cluster)
        finished, failed = _run_each(of_county, counties, needs_bytes, out, cluster)
        failures = {**{name: InputError(why) for name, why in unknown.items()}, **failed}
        if not finished:
            kind = (
                InputError if all(isinstance(each, InputError) for each in failed.values()) else LandpestError
            )
            raise kind(
                "No county could be run." + "".join(f"\n- {name}: {why}" for name, why in failures.items())
            )
        grid = common_grid({county.fips: county.grid for county in finished})
        # What the files supplied, such as arrivals, is the same in every county.
        shared = {key: getattr(settings, key) for key in ("county", "cdl", *LOCKS)}
        settings, pooled = changed(finished[0].settings, **shared), None
        if pooled_budget_usd is not None:
            settings = pooled_settings(settings, pooled_budget_usd)
            pooled = pool_budget(finished, settings, cluster)
        codes = {county.label: county.fips for county in counties}
        rows = [
            {"fips": codes.get(name, ""), "name": name, "status": "failed", "message": str(why)}
            for name, why in failures.items()
        ]
        with replace_files(out, overwrite) as staging:
            table, summary = merge(finished, rows, pooled, settings, grid, out, staging, cluster)
    return Batch(table, summary, dict(failures))


def _run_each(
    settings: dict[str, Settings], counties: list[County], sizes: list[int], out: Path, cluster: Cluster
) -> tuple[list[CountyRun], dict[str, Exception]]:
    # The largest first, so that no worker is left with one when the others have finished.
    by_size = [counties[position] for position in np.argsort(np.negative(sizes), kind="stable")]
    tasks = {each.label: (settings[each.fips], out / each.fips) for each in by_size}
    results = cluster.finish("Running the counties", cluster.start(run_county, tasks))
    ended = {each.label: results[each.label] for each in counties}
    finished = [each for each in ended.values() if isinstance(each, CountyRun)]
    failed = {label: each for label, each in ended.items() if isinstance(each, Exception)}
    return with_unique_field_ids(finished), failed
