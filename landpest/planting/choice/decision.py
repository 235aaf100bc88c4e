"""The plan for the user's goal, beside each model's own best."""

from dataclasses import dataclass, replace

from pandas import DataFrame
from scipy.sparse import csc_array

from landpest.arrays import Integers
from landpest.planting.choice.balance import balanced_choice
from landpest.planting.choice.goals import Choice, choose, goal_problem
from landpest.planting.choice.problem import Problem
from landpest.planting.effect.benefit import FieldValues
from landpest.settings import Settings


@dataclass(frozen=True)
class Decision:
    """Each pair is for the run's model, and then for the other."""

    choice: Choice
    problems: tuple[Problem, Problem]
    bests: tuple[Choice, Choice]


def decide(
    values: tuple[FieldValues, FieldValues],
    reach: csc_array,
    conflicts: Integers,
    sites: DataFrame,
    settings: Settings,
) -> Decision:
    own = goal_problem(values[0], reach, conflicts, sites, settings)
    problems = own, replace(own, values=values[1])
    for problem in problems:
        _ = problem.benefit_alone  # the appraisal needs every site's, and the search inherits them
    bests = choose(own, sites, settings), choose(problems[1], sites, settings, prove=False)
    choice = balanced_choice(problems, bests, sites, settings) if settings.goal == "both-models" else bests[0]
    return Decision(choice, problems, bests)
