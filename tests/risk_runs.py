"""Small synthetic runs for the tests of risk."""

import landpest
from landpest.analysis.risk.case import Case
from tests.lands import checkerboard, land_of


def small_run(fields=None, **settings):
    """Sixteen fields with little habitat."""
    defaults = {} if {"goal", "budget_per_year_usd"} & set(settings) else {"budget_usd": 12_000}
    return landpest.plan_plantings(
        land_of(checkerboard()), fields, **{"radius_m": 1600, **defaults, **settings}
    )


def case_of(run):
    return Case.of(run, run.settings)
