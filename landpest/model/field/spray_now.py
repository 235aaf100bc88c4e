"""What a spray called today changes in each season, against counting on and following the extension rule.

After either choice the scout comes back at the usual interval, and calls a spray at 250 counted, through R5.
"""

from dataclasses import dataclass, replace

import numpy as np

from landpest.arrays import Floats, Integers
from landpest.model.field.calendar import LAST_RULE_DAY
from landpest.model.field.days import State, Weather
from landpest.model.field.scouting import Branch, calls, spray_tree
from landpest.model.injury import EXTENSION_THRESHOLD
from landpest.model.knots import bracket
from landpest.settings import Parameters

_RULE = (EXTENSION_THRESHOLD,)
_HARMLESS_PEAK = 10.0  # aphids a plant; no spray saves or costs yield in a season that stays below it


@dataclass(frozen=True)
class SprayEffects:
    days: Integers  # half a round of visits apart
    effects: Floats  # (days, 2, seasons): more yield kept, as a share, and more sprays

    def on(self, day: int) -> Floats:
        left, right, across = bracket(self.days.astype(float), float(day))
        return np.asarray(self.effects[left] * (1 - across) + self.effects[right] * across)


def spray_effects(
    parameters: Parameters, weather: Weather, supply: Floats, earliest: int, peak: Floats
) -> SprayEffects:
    """For calls from the day ``earliest`` on. ``peak`` is each season's highest density without a spray."""
    p, interval = parameters, parameters.visit_interval_days
    harmful = (peak > _HARMLESS_PEAK) | (peak * (p.last_day - p.first_day) > p.harmless_aphid_days)
    followed = Weather(weather.growth[harmful], weather.spring[harmful], weather.summer[harmful])
    latest = p.last_day - p.spray_delay_days
    start = even_start(p, followed, supply)
    by_day: dict[int, Floats] = {}
    for offset in {0, interval // 2}:  # one tree of sprays serves every day of its round of visits
        days = range(p.first_day + offset, latest + 1, interval)
        first = next((day for day in days if day + (interval + 1) // 2 > earliest), latest + 1)
        rounds = p.model_copy(update={"first_visit_day": first, "last_visit_day": latest})
        by_day |= _effects_by_day(rounds, spray_tree(rounds, followed, supply, start=start))
    days_called = sorted({*by_day, latest + 1})
    effects = np.zeros((len(days_called), 2, peak.size))
    effects[:, 1] = 1
    for day, effect in by_day.items():
        effects[days_called.index(day)][:, harmful] = effect
    return SprayEffects(np.array(days_called), effects)


def even_start(parameters: Parameters, weather: Weather, supply: Floats) -> tuple[int, State]:
    """The first morning, with one number for the enemies, since they are the same in every season."""
    none = np.zeros(weather.growth.size)
    return parameters.first_day, State(none, supply, none)


def by_the_rule(parameters: Parameters, tree: Branch) -> Floats:
    """(2, seasons): the expected yield kept and number of sprays, when the rule decides all that follow."""
    outcome = np.array([tree.kept, np.full_like(tree.kept, len(tree.schedule))])
    for before, after, called in calls(parameters, through_r5(parameters, tree), _RULE):
        outcome[0] += called[..., 0] * (after.kept - before.kept)
        outcome[1] += called[..., 0]
    return outcome


def _effects_by_day(parameters: Parameters, tree: Branch) -> dict[int, Floats]:
    """Works back from the last visit, since waiting at one visit leads to the choice at the next."""
    waiting = by_the_rule(parameters, replace(tree, visits=[]))
    effects: dict[int, Floats] = {}
    for aphids, branch in reversed(tree.visits):
        day = branch.schedule[0] - parameters.spray_delay_days
        effects[day] = by_the_rule(parameters, branch) - waiting
        if day <= LAST_RULE_DAY:
            _, _, called = next(calls(parameters, replace(tree, visits=[(aphids, branch)]), _RULE))
            waiting = waiting + called[..., 0] * effects[day]
    return effects


def through_r5(parameters: Parameters, tree: Branch) -> Branch:
    """The tree without the sprays that a visit at R6 would call."""
    latest = LAST_RULE_DAY + parameters.spray_delay_days
    visits = [
        (aphids, through_r5(parameters, branch))
        for aphids, branch in tree.visits
        if branch.schedule[-1] <= latest
    ]
    return replace(tree, visits=visits)
