"""A run's stages, in order."""

from collections.abc import Callable

from landpest.ingest.load import load_inputs
from landpest.landscape.grid import Raster
from landpest.pipeline.county.assemble import assemble, blank_unmapped, land_rasters
from landpest.pipeline.county.idle_settings import idle_settings
from landpest.pipeline.county.pair_limit import refuse_too_many_pairs
from landpest.pipeline.county.returns import values_by_both
from landpest.pipeline.county.survey import Survey, survey_habitat, survey_land
from landpest.planting.appraisal.plan import describe_plan
from landpest.planting.appraisal.sites import host_positions
from landpest.planting.choice.decision import decide
from landpest.planting.effect.rescore import rescore
from landpest.planting.effect.siting import Siting
from landpest.progress import Progress, silent
from landpest.records.inputs import Inputs
from landpest.records.results import Results
from landpest.settings import Settings
from landpest.threads import nothing, side_threads


def check_inputs(settings: Settings, progress: Progress = silent) -> list[str]:
    """Raise every problem with a run's inputs, or else return its warnings."""
    inputs = load_inputs(settings, progress)
    refuse_too_many_pairs(inputs)
    return [*inputs.warnings, *idle_settings(inputs), *survey_habitat(inputs).warnings]


def run_stages(
    inputs: Inputs,
    progress: Progress = silent,
    finished: Callable[[str, Raster], object] | None = None,
    meanwhile: Callable[[], object] = nothing,
) -> Results:
    """``finished`` is given, on a side thread, each raster that does not depend on the plan as soon as it is made.

    ``meanwhile`` is called if there is a wait for the fields' outlines.
    """
    refuse_too_many_pairs(inputs)
    # The survey's matrices are freed before the last raster is filled.
    return blank_unmapped(_planned(survey_land(inputs, progress, meanwhile), progress, finished))


def _planned(survey: Survey, progress: Progress, finished: Callable[[str, Raster], object] | None) -> Results:
    settings, fields, sites = survey.inputs.settings, survey.fields, survey.candidates.table
    siting = Siting.of(survey.habitat, fields, sites, progress)
    values = values_by_both(settings, fields.table)

    with side_threads() as pool:
        mapping = pool.submit(land_rasters, survey, values[0], finished)
        progress("Choosing plantings", None)
        decision = decide(values, siting.reach, siting.conflicts, sites, settings)

        progress("Re-scoring the plan", None)
        scored = rescore(sites.geometry.to_numpy()[decision.choice.chosen], fields, survey.habitat)
        plan = describe_plan(
            decision, sites, host_positions(sites, fields.table), scored.added_share, settings
        )
        return assemble(survey, values[0], plan, scored, siting.reach, mapping.result())
