"""``landpest run``"""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from landpest.cli.shared import options
from landpest.cli.shared.terminal import show_progress, warn

if TYPE_CHECKING:
    from landpest.records.results import Results
    from landpest.settings import Settings


@click.command("run")
@options.run_options
@options.out_option()
@options.overwrite_option
def command(
    out: Path, overwrite: bool, config: Path | None, assignments: tuple[str, ...], **flags: Any
) -> None:
    """Map thresholds and plantings for a county.

    CDL is one or more Cropland Data Layer files: tiles are joined, and several years give each field its rotation.

    \b
    Examples:
      landpest run CDL_2023_19153.tif --county 19153 --out polk
      landpest run --county "Polk, IA" --year 2023 --budget 250000 --out polk
      landpest run --config polk/settings.toml --set radius_m=1500 --out polk-near
    """
    from landpest.pipeline.county.head_start import ask_for_tables, head_start

    with head_start():
        settings = options.settings_from(config, assignments, **flags)
        ask_for_tables(settings)
        run_and_save(settings, out, overwrite)


def run_and_save(settings: "Settings", out: Path, overwrite: bool) -> None:
    from landpest.export.saving.folder import check_destination

    check_destination(out, overwrite)
    with show_progress() as progress:
        from landpest.pipeline.county.overlapped import run_to_folder

        results = run_to_folder(settings, out, overwrite, progress)
    warn(results.summary["warnings"])
    print_summary(results, out)


def print_summary(results: "Results", out: Path) -> None:
    from landpest.cli.shared.terminal import say
    from landpest.export.text.answer import answer, outreach, proof, simpler_way
    from landpest.measures import MEASURES, counted
    from landpest.model.choose import COUNT_WORDING, EVIDENCE, wording_of
    from landpest.records import run_files

    summary, measures = results.summary, MEASURES[results.settings.units]
    fields, plan = summary["fields"], summary["plantings"]
    name = summary["study_area"]["name"] + (" (synthetic data)" if summary["study_area"]["synthetic"] else "")
    say(
        f"{name}: {counted(fields['count'], 'field')} of corn and soybean, {measures.area(fields['area_ha'])}."
    )
    for source in summary["inputs"]:
        if source["role"] == "local_prices":
            say(source["text"])
    kinds = {COUNT_WORDING: summary["count_thresholds"]}
    if summary["thresholds"]:
        kinds = {wording_of(results.settings): summary["thresholds"], **kinds}
    for wording, found in kinds.items():
        if found:
            say(
                f"By {wording.name}, thresholds run from {found['lowest']} to {found['highest']} "
                f"{wording.threshold_unit}; the best single one is {found['county']}. {found['caveat']}"
            )
    say(" ".join(answer(results)))
    if plan["count"]:
        say(" ".join(filter(None, [proof(results), plan["reason"], simpler_way(results), outreach(results)])))
        say(EVIDENCE)
    click.echo(f"Open {out / run_files.PROJECT} in QGIS, or {out / run_files.REPORT} in a browser.")
