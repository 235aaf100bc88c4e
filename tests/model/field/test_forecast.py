import numpy as np
import pytest
from scipy.stats import norm

from landpest.model.field.forecast import forecast
from landpest.model.field.seasons import aphid_pressure
from landpest.settings import build_settings

FIELD = build_settings({"preset": "field"})
SUPPLY = 0.5


def foretold(day, *counts, p=FIELD, supply=SUPPLY):
    """From weekly counts, the latest last."""
    history = np.full((1, 22), np.nan)
    history[0, : 7 * len(counts) : 7] = counts[::-1]
    return forecast(p, np.array([day]), history, np.array([supply]))


def plain_seasons(p, z, today=999, spray_today=False):
    """Each day's aphids, the yield kept and the sprays. The scout follows the rule weekly after ``today``."""
    random, count = np.random.default_rng(2), z.shape[1]
    sizes = [aphid_pressure(p) * np.exp(p.flight_log_size[i] + p.flight_log_sd[i] * z[i + 1]) for i in (0, 1)]
    aphids, total, sprays = np.zeros((3, count))
    enemies, (spray_day, last_spray), path = np.full(count, SUPPLY), np.full((2, count), -999), {}
    for day in range(-40, 60):
        path[day], called = aphids.astype(np.float32), day == today and spray_today
        if day in range(today + 7, 46, 7):
            counted = aphids * np.exp(0.25 * random.standard_normal(count))
            called = (counted >= 250) & (sprays < 2) & (day - spray_day >= 10)
        spray_day, sprays = np.where(called, day + 3, spray_day), sprays + called
        last_spray = np.where(spray_day == day, day, last_spray)
        aphids, enemies = np.where(spray_day == day, (0.02 * aphids, 0.1 * enemies), (aphids, enemies))
        growth = (
            (0.194 + 0.02 * z[0]) * (1 - 0.02 * max(0, day - 24))
            - 7e-6 * total
            - 35 * enemies / (aphids + 147)
        )
        total = total + aphids
        arriving = sizes[0] * norm.pdf(day, -20, 8) + sizes[1] * norm.pdf(day, 21, 8)
        still = day - last_spray < 7
        aphids = np.where(still, aphids, aphids * np.exp(growth) + arriving)
        enemies = np.where(still, enemies, enemies + (SUPPLY - enemies) / 10)
    return path, np.exp(-6.88e-6 * np.maximum(0, total - 2700)), sprays


@pytest.fixture(scope="module")
def sampled():
    z = np.random.default_rng(1).standard_normal((3, 200_000))
    return z, plain_seasons(FIELD, z)[0]


@pytest.mark.parametrize(
    ("day", "count"), [(-18, 0), (-10, 2), (1, 0), (1, 5), (17, 20), (17, 100), (26, 45), (38, 150)]
)
def test_the_forecast_is_that_of_the_sampled_seasons_in_which_a_scout_found_the_same(sampled, day, count):
    z, path = sampled
    random = np.random.default_rng(3)
    found = random.poisson(20 * path[day] * np.exp(0.25 * random.standard_normal(z.shape[1]))) / 20
    same = abs(found - count) <= 0.08 * count
    assert same.sum() > 400
    reached = np.array([path[later][same] >= 250 for later in range(day, 60)])
    ahead = foretold(day, count)
    assert ahead.chance_in_a_week == pytest.approx(reached[:8].any(axis=0).mean(), abs=0.04)
    assert ahead.chance_in_season == pytest.approx(reached.any(axis=0).mean(), abs=0.04)
    waiting, spraying = (plain_seasons(FIELD, z[:, same][:, :5000], day, now)[1:] for now in (False, True))
    kept, sprays = np.mean(spraying, axis=1) - np.mean(waiting, axis=1)
    gain_usd_ha = 1544 * ahead.kept_gain - 30 * ahead.extra_sprays
    assert gain_usd_ha == pytest.approx(1544 * kept - 30 * sprays, abs=2.5)


def test_a_trend_weights_the_sampled_seasons_by_their_growth(sampled):
    path = {day: np.log(sampled[1][day]) for day in (12, 26)}
    reaches = np.any([sampled[1][day] >= 250 for day in range(26, 60)], axis=0)
    for first in (5, 20):
        weight = norm.pdf(path[26], np.log(50), 0.25) * norm.pdf(
            path[26] - path[12], np.log(50 / first), 0.25 * 2**0.5
        )
        ahead = foretold(26, first, np.nan, 50)
        assert ahead.chance_in_season == pytest.approx(np.average(reaches, weights=weight), abs=0.05)


@pytest.mark.parametrize(("day", "count"), [(1, 8), (17, 40), (26, 100), (38, 180)])
def test_a_rising_series_foretells_more_than_a_flat_one_and_that_more_than_a_falling_one(day, count):
    rising, flat, falling = (
        foretold(day, count / rise**2, count / rise, count).chance_in_season[0] for rise in (2.5, 1, 0.6)
    )
    assert rising > flat + 0.05 and flat >= falling - 1e-3


@pytest.mark.parametrize(
    ("day", "counts", "chance"),
    [
        (-18, [5000], 1),
        (38, [0.1], 0),
        (38, [0], 0),
        (17, [1e5], 1),
        (17, [9000, 0], 0),
        (17, [0, 0, 9000], 1),
    ],
)
def test_counts_far_from_any_usual_season_still_rest_on_many(day, counts, chance):
    ahead = foretold(day, *counts)
    assert ahead.seasons[0] >= 20 and np.isfinite(ahead.kept_gain[0])
    assert ahead.chance_in_season == pytest.approx(chance, abs=0.02)


@pytest.mark.parametrize(
    "changes",
    [
        {"outbreak_chance": 0},
        {"count_error": 0},
        {"visit_interval_days": 60},
        {"first_day": -7},
        {"max_sprays": 1},
    ],
    ids=str,
)
def test_settings_at_their_limits_give_figures_on_every_day(changes):
    p, days = build_settings({"preset": "field", **changes}), np.arange(-40, 60)
    ahead = forecast(p, days, np.full((100, 1), 100.0), np.zeros(100))
    assert np.isfinite(list(vars(ahead).values())).all() and ahead.chance_in_season[60] > 0.9


def test_a_fields_forecast_does_not_depend_on_the_others():
    days = np.arange(-40, 60, 9)
    together = forecast(FIELD, days, np.full((days.size, 1), 60.0), np.full(days.size, SUPPLY))
    assert together.kept_gain == pytest.approx([foretold(day, 60).kept_gain[0] for day in days], abs=1e-6)


def test_fields_that_share_a_count_keep_their_own_day_trend_and_enemies():
    fields = [
        (day, before, supply) for day in (0, 20) for before in (np.nan, 10, 90) for supply in (0.5, 0.55)
    ]
    days, earlier, supplies = np.array(fields * 2).T
    counts = np.full((days.size, 22), np.nan)
    counts[:, 0], counts[:, 7] = 60, earlier
    together = forecast(FIELD, days.astype(int), counts, supplies)
    alone = [foretold(day, before, 60, supply=supply).chance_in_season[0] for day, before, supply in fields]
    assert together.chance_in_season == pytest.approx(alone * 2, abs=1e-5)
