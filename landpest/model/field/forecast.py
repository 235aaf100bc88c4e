"""What a field's counts say about the rest of its season.

Seasons are laid out far into the tails of their law, and each is weighted by how well it explains today's count
and the trend that led to it. Earlier counts tell only of growth, never of today's level: real colonies stray from
the model's smooth path, and a count of 200 a fortnight ago is no reason to doubt one of 50 today.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from landpest.arrays import Floats, Integers, Numbers
from landpest.model.field.days import Weather, follow
from landpest.model.field.seasons import weather_of
from landpest.model.field.spray_now import SprayEffects, even_start, spray_effects
from landpest.model.injury import LEAD_DAYS, reaches_extension_threshold
from landpest.settings import Parameters

PLANTS_COUNTED = 20  # so a count of 0 means few aphids, not none
TREND_DAYS = 21

_SEASONS = 8192
_PRICED_SEASONS = 3072  # the first of them: a spray's effect costs forty times as much to follow
_CENTRES, _SPREADS = np.array([[-0.3], [0.8], [0.5]]), np.array([[1.8], [2.1], [1.8]])  # of the three scores
_FEWEST_SEASONS = 20  # in effect, that a forecast may rest on
_LEAST_ERROR = 0.15  # the seasons lie too far apart for a sharper count
_RAREST_OUTBREAK = 0.001  # aphids that were counted did arrive
_SUPPLY_STEP = 0.28  # between knots, in the logarithm of the supply and its offset
_SUPPLY_OFFSET = 0.1
_FAINTEST = 1e-3  # of a sum of weights, beside which the least weight is still nothing
_ROWS_AT_ONCE = 32
_ROOT_HALF = 0.5**0.5
# Smaller numbers are slow, and count for nothing. NumPy compares with an array faster than with a number.
_LEAST_LOG_WEIGHT = np.full(_SEASONS, -30, np.float32)


@dataclass(frozen=True)
class Forecast:
    """Each array is (fields,). The chances are of the true density, from today on, if nobody sprays."""

    chance_in_a_week: Floats
    chance_in_season: Floats
    kept_gain: Floats  # share of yield that a spray called today saves, against counting on and the rule
    extra_sprays: Floats
    seasons: Floats  # how many the chances rest on, in effect
    misfit: Floats  # today's count less what those seasons hold, in standard errors of a count


def forecast(parameters: Parameters, day: Integers, counts: Floats, supply: Floats) -> Forecast:
    """``day`` and the ``supply`` of enemies are (fields,).

    ``counts`` is (fields, up to TREND_DAYS + 1), in aphids a plant: today's, yesterday's and so on, NaN without a
    visit. A field's forecast does not depend on the other fields.
    """
    p = parameters.model_copy(update={"outbreak_chance": max(parameters.outbreak_chance, _RAREST_OUTBREAK)})
    day = np.clip(day, p.first_day, p.last_day)
    evidence = _Evidence.of(p, counts)
    place = np.log(supply + _SUPPLY_OFFSET) / _SUPPLY_STEP

    totals = np.zeros((day.size, 6))
    for knot in np.union1d(np.floor(place), np.ceil(place)):
        nearness = 1 - abs(place - knot)
        rows = np.flatnonzero(nearness > 0)
        knot_supply = max(float(np.exp(knot * _SUPPLY_STEP)) - _SUPPLY_OFFSET, 0.0)
        seasons = _Seasons.of(p, knot_supply, int(day[rows].min()))
        for today in np.unique(day[rows]):
            part = rows[day[rows] == today]
            distinct, own = np.unique(evidence.first_alike[part], return_inverse=True)
            totals[part] += nearness[part, None] * seasons.given(int(today), evidence, distinct)[own]
    totals[:, :2] = np.clip(totals[:, :2], 0, 1)
    return Forecast(*totals.T)


def enemies_after_spray(parameters: Parameters, days: Integers) -> Floats:
    """The share of the usual enemies that a field has, some days after a spray."""
    no_aphids = Weather(*np.zeros((3, 1)))
    mornings = follow(parameters, no_aphids, np.ones(1), (parameters.first_day,))
    return np.array([state.enemies[0] for _, state in mornings][1:]).take(days, mode="clip")


def _steadied(parameters: Parameters, aphids: Numbers) -> Floats:
    """The scale on which a count's error is 1: a square root for a few aphids (Poisson), a logarithm for many."""
    error = max(parameters.count_error, _LEAST_ERROR)
    square = error**2 * PLANTS_COUNTED * aphids
    arcsinh = np.log(np.sqrt(square) + np.sqrt(square + 1))  # NumPy's own is three times slower
    return np.asarray(2 / error * arcsinh, np.float32)


@lru_cache(maxsize=1)
def _wide_seasons(parameters: Parameters) -> tuple[Weather, Floats]:
    """Evenly spread seasons of a law about twice as wide as the true one, and the log weights that undo that."""
    steps = 1.22074408460576 ** -np.arange(1.0, 4.0)[:, None]  # the root of x^4 = x + 1 spreads them best
    even = ndtri((0.5 + steps * np.arange(1, _SEASONS + 1)) % 1)
    scores = _CENTRES + _SPREADS * even
    return weather_of(parameters, *scores), (0.5 * (even**2 - scores**2).sum(axis=0)).astype(np.float32)


@dataclass(frozen=True)
class _Evidence:
    level: Floats  # (fields,): today's count, steadied
    contrast: Floats  # (fields, days back): gives the least-squares slope in standard errors; 0 for one visit
    slope: Floats  # (fields,)
    first_alike: Integers  # (fields,): the first field with the same counts, which need be weighed only once

    @classmethod
    def of(cls, parameters: Parameters, counts: Floats) -> "_Evidence":
        visits = np.where(np.isnan(counts), np.nan, -np.arange(counts.shape[1]))
        contrast = np.nan_to_num(visits - np.nanmean(visits, axis=1, keepdims=True)).astype(np.float32)
        contrast /= np.maximum(np.linalg.norm(contrast, axis=1, keepdims=True), 1e-9)
        steadied = _steadied(parameters, np.nan_to_num(counts))
        first: dict[bytes, int] = {}
        alike = np.array([first.setdefault(row.tobytes(), field) for field, row in enumerate(counts)], int)
        return cls(steadied[:, 0], contrast, (contrast * steadied).sum(axis=1), alike)


@dataclass(frozen=True)
class _Seasons:
    """The unsprayed seasons at one supply of enemies. Arrays are (days, seasons)."""

    first_day: int
    log_prior: Floats
    steadied: Floats
    days_to_250: Integers
    effects: SprayEffects

    @classmethod
    @lru_cache(maxsize=4)  # for users who ask about count after count
    def of(cls, p: Parameters, knot_supply: float, earliest: int) -> "_Seasons":
        (weather, log_prior), supply = _wide_seasons(p), np.asarray(knot_supply)
        mornings = follow(p, weather, supply, start=even_start(p, weather, supply))
        aphids = np.array([state.aphids for _, state in mornings][:-1], np.float32)
        days = np.arange(len(aphids), dtype=np.int16)[:, None]
        reached = np.where(reaches_extension_threshold(aphids), days, np.int16(3 * len(aphids)))
        for row in range(len(aphids) - 2, -1, -1):
            np.minimum(reached[row], reached[row + 1], out=reached[row])
        peak = aphids[:, :_PRICED_SEASONS].max(axis=0)
        priced = Weather(
            *(each[:_PRICED_SEASONS] for each in (weather.growth, weather.spring, weather.summer))
        )
        effects = spray_effects(p, priced, supply, earliest, peak)
        return cls(p.first_day, log_prior, _steadied(p, aphids), reached - days, effects)

    def given(self, day: int, evidence: _Evidence, rows: Integers) -> Floats:
        """(rows, 6): the figures of a ``Forecast``."""
        today, wait = day - self.first_day, self.days_to_250[day - self.first_day]
        always = np.ones(_SEASONS, np.float32)
        outcomes = np.array([always, wait <= LEAD_DAYS, wait < len(self.steadied), self.steadied[today]])
        effects = np.vstack([always[:_PRICED_SEASONS], self.effects.on(day)], dtype=np.float32)
        # On this scale, a misfit's square is what it takes off the log weight.
        level, contrast, slope = (
            each[rows] * _ROOT_HALF for each in (evidence.level, evidence.contrast, evidence.slope)
        )
        back = np.flatnonzero(contrast.any(axis=0))
        held, path = self.steadied[today] * _ROOT_HALF, self.steadied[np.maximum(today - back, 0)]
        contrast, figures, priced = contrast[:, back], np.empty((rows.size, 6)), np.s_[:, :_PRICED_SEASONS]
        for start in range(0, rows.size, _ROWS_AT_ONCE):
            part = slice(start, start + _ROWS_AT_ONCE)
            misfit = held - level[part, None]
            misfit *= misfit
            if contrast[part].any():
                slopes = contrast[part] @ path
                slopes -= slope[part, None]
                misfit += np.square(slopes, out=slopes)
            log_weight = np.subtract(self.log_prior, misfit, out=misfit)
            log_weight -= log_weight.max(axis=1, keepdims=True)
            weight = _weights(log_weight)
            figures[part, 2:4], _ = _weighted_means(log_weight[priced], weight[priced], effects)
            figures[part, [0, 1, 5]], figures[part, 4] = _weighted_means(log_weight, weight, outcomes)
        figures[:, 5] = evidence.level[rows] - figures[:, 5]
        return figures


def _weights(log_weight: Floats) -> Floats:
    weight = np.maximum(log_weight, _LEAST_LOG_WEIGHT[: log_weight.shape[1]])
    return np.asarray(np.exp(weight, out=weight))


def _weighted_means(log_weight: Floats, weight: Floats, outcomes: Floats) -> tuple[Floats, Floats]:
    """Means under each row of weights, and the effective number of seasons in each.

    ``outcomes`` is (1 + outcomes, seasons), and begins with a row of ones. Counts that few seasons explain have
    their weights flattened, about the same peak, until enough take part.
    """
    sums = weight @ outcomes.T
    means, seasons = sums[:, 1:] / sums[:, :1], sums[:, 0] ** 2 / np.vecdot(weight, weight)
    faint = sums[:, 0] < _FAINTEST  # the likeliest season is not among these, which were weighed against it
    if (again := faint | (seasons < _FEWEST_SEASONS)).any():
        below = log_weight[again]
        below -= below.max(axis=1, keepdims=True)
        below[~faint[again]] /= 2
        means[again], seasons[again] = _weighted_means(below, _weights(below), outcomes)
    return means, seasons
