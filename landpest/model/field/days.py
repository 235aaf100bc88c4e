"""The equations of one day. Days count from R1, densities are per plant, and all arguments broadcast."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from landpest.arrays import Floats, Numbers
from landpest.settings import Parameters

# Without crowding a colony could outgrow the range of a float. No yield is left long before this.
_MOST_APHIDS = 1e12


@dataclass(frozen=True)
class Weather:
    """All that differs between seasons. Each array is (seasons,)."""

    growth: Floats  # r, a day
    spring: Floats  # aphids a plant that the whole flight brings
    summer: Floats


class State(NamedTuple):
    aphids: Floats
    enemies: Floats
    aphid_days: Floats


def enemy_supply(parameters: Parameters, natural_share: Numbers) -> Floats:
    """S: the enemies that the land supplies."""
    p = parameters
    return np.asarray(p.enemy_supply * (1 + p.habitat_effect * (natural_share - p.reference_share)))


def opening_state(weather: Weather, supply: Floats) -> State:
    nothing = np.zeros(np.broadcast_shapes(weather.spring.shape, weather.growth.shape, supply.shape))
    return State(nothing, nothing + supply, nothing.copy())


def sprayed(parameters: Parameters, state: State) -> State:
    aphids, enemies = state.aphids * (1 - parameters.aphid_kill), state.enemies * (1 - parameters.enemy_kill)
    return State(aphids, enemies, state.aphid_days)


def growth_rate(parameters: Parameters, day: int, growth: Numbers, state: State) -> Floats:
    """g: the season's rate as the plant ages, less crowding, less what the enemies eat."""
    p = parameters
    ageing = 1 - p.daily_decline * max(0, day - p.decline_from_day)
    eaten = p.predation_per_day * state.enemies / (state.aphids + p.half_saturation)
    return np.asarray(growth * ageing - p.crowding * state.aphid_days - eaten)


def arrivals(parameters: Parameters, day: int, weather: Weather) -> Floats:
    spring, summer = _arriving(parameters.flight_day, parameters.flight_spread_days, day)
    return np.asarray(weather.spring * spring + weather.summer * summer)


@lru_cache(maxsize=512)
def _arriving(peaks: tuple[float, ...], spreads: tuple[float, ...], day: int) -> tuple[np.float64, ...]:
    """The share of each flight that comes on this day. Its days of arrival follow a normal curve."""
    spread = np.array(spreads)
    return tuple(np.exp(-0.5 * ((day - np.array(peaks)) / spread) ** 2) / (spread * np.sqrt(2 * np.pi)))


def next_day(
    parameters: Parameters, day: int, weather: Weather, supply: Floats, state: State, protected: bool
) -> State:
    """While a spray protects the crop, aphids and enemies stand still."""
    aphids, enemies, aphid_days = state
    if not protected:
        grown = aphids * np.exp(growth_rate(parameters, day, weather.growth, state))
        aphids = np.minimum(grown + arrivals(parameters, day, weather), _MOST_APHIDS)
        enemies = enemies + (supply - enemies) / parameters.enemy_recovery_days
    return State(aphids, enemies, aphid_days + state.aphids)


def follow(
    parameters: Parameters,
    weather: Weather,
    supply: Floats,
    spray_days: Collection[int] = (),
    start: tuple[int, State] | None = None,
) -> Iterator[tuple[int, State]]:
    """Each day with its morning's state, as a scout finds it before any spray; last, the morning after the season.

    ``start`` is a day and its morning's state. Sprays before it may still protect the crop.
    """
    first, state = start or (parameters.first_day, opening_state(weather, supply))
    protected = {spray + since for spray in spray_days for since in range(parameters.protection_days)}
    for day in range(first, parameters.last_day + 1):
        yield day, state
        if day in spray_days:
            state = sprayed(parameters, state)
        state = next_day(parameters, day, weather, supply, state, day in protected)
    yield parameters.last_day + 1, state


def yield_kept(parameters: Parameters, aphid_days: Numbers) -> Floats:
    """Share of the yield potential that a season's aphid-days leave."""
    return np.exp(
        -parameters.loss_per_aphid_day * np.maximum(0.0, aphid_days - parameters.harmless_aphid_days)
    )
