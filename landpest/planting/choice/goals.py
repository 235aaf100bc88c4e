"""From the user's goal and locks to a problem in numbers, and from its solution to a plan by years."""

from dataclasses import dataclass

import numpy as np
from pandas import DataFrame, factorize
from scipy.sparse import csc_array

from landpest.arrays import Flags, Integers
from landpest.errors import InputError
from landpest.planting.choice.contracts import Contracts
from landpest.planting.choice.optimise import optimise
from landpest.planting.choice.phases import schedule
from landpest.planting.choice.problem import Problem
from landpest.planting.effect.benefit import FieldValues
from landpest.planting.sites.costs import services_usd
from landpest.planting.sites.owners import contract_ids, must_sign
from landpest.settings import Settings


@dataclass(frozen=True)
class Choice:
    phase: Integers  # for each candidate, the year in which it is installed; 0 if it is not chosen
    upper_bound: float

    @property
    def chosen(self) -> Flags:
        return self.phase > 0


def total_budget(settings: Settings) -> float | None:
    if settings.goal in ("area", "net-benefit"):
        return None
    per_year = settings.budget_per_year_usd
    return settings.budget_usd if per_year is None else per_year * settings.budget_years


def goal_problem(
    values: FieldValues, reach: csc_array, conflicts: Integers, sites: DataFrame, settings: Settings
) -> Problem:
    """The goal as a problem over all sites of the candidates' table."""
    cost, area = sites["cost_usd"].to_numpy(float), sites["area_ha"].to_numpy(float)
    by_area, net = settings.goal == "area", settings.goal == "net-benefit"
    capacity = settings.target_area_ha if by_area else total_budget(settings)
    bonus, contracts = services_usd(sites, settings) - net * cost, None
    if has_terms(settings):
        of_site, names = factorize(contract_ids(sites, settings))
        required = np.bincount(of_site[must_sign(sites, settings)], minlength=names.size) > 0
        smallest = np.full(names.size, np.inf)
        np.minimum.at(smallest, of_site, area)
        least = np.maximum(settings.min_contract_ha, smallest * required)
        fee = np.full(names.size, settings.contract_cost_usd)
        contracts = Contracts(of_site, area, fee, least, required, float(not by_area), float(net))
    size = area if by_area else cost
    return Problem(values, reach, size, np.inf if capacity is None else capacity, bonus, conflicts, contracts)


def has_terms(settings: Settings) -> bool:
    """Whether the choice of one site depends on its contract's others."""
    s = settings
    return bool(s.contract_cost_usd or s.min_contract_ha or s.lock_in_fields or s.lock_in_owners)


def locks(sites: DataFrame, settings: Settings) -> tuple[Flags, Flags]:
    """The sites that may be chosen, and those that must be."""
    lock = sites["lock"].to_numpy(object, na_value="")
    affordable = sites["cost_usd"].to_numpy(float) <= (settings.budget_per_year_usd or np.inf)
    return (lock != "out") & affordable, lock == "in"


def choose(problem: Problem, sites: DataFrame, settings: Settings, prove: bool = True) -> Choice:
    """The best plan that keeps the locks. Without ``prove`` it is found sooner, and its bound is wider."""
    allowed, locked = locks(sites, settings)
    _refuse_impossible(problem, sites, locked, settings)
    free, positions = problem.narrowed(allowed, locked)
    solution = optimise(free, settings.time_limit_s * prove, prove)
    chosen = locked.copy()
    chosen[positions] = solution.chosen
    if problem.contracts and (broken := problem.contracts.broken(chosen)).any():
        names = contract_ids(sites, settings)[broken[problem.contracts.of_site]].unique()
        raise InputError(
            f"No plan was found that signs all that is locked in. These contracts lack the money or the sites to "
            f"reach their least area: {', '.join(names[:10])}. Raise the "
            f"{'target' if settings.goal == 'area' else 'budget'}, lower min_contract_ha, or unlock some."
        )
    phase = chosen.astype(int)
    if settings.budget_per_year_usd is not None:
        phase = schedule(
            problem, chosen, allowed, locked, settings.budget_per_year_usd, settings.budget_years, prove
        )
    return Choice(phase, problem.objective(locked) + solution.upper_bound)


def _refuse_impossible(problem: Problem, sites: DataFrame, locked: Flags, settings: Settings) -> None:
    clashes = problem.conflicts[:, locked[problem.conflicts].all(axis=0)]
    if clashes.size:
        first, second = sites["site_id"].to_numpy()[clashes[:, 0]]
        raise InputError(f"No plan is possible: sites {first} and {second} overlap, and both are locked in.")
    needed = problem.size_of(locked)
    if needed > problem.capacity + problem.slack:
        shortfall = (
            f"cover {needed:,.2f} ha, and the target is {problem.capacity:,.2f} ha"
            if settings.goal == "area"
            else f"cost ${needed:,.0f}, and the budget is ${problem.capacity:,.0f}"
        )
        raise InputError(f"No plan is possible: the sites locked in {shortfall}. Raise it, or unlock some.")
