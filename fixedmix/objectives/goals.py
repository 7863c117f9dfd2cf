"""The chances of a plan's goals."""

import numpy as np

from ..arrays import Bools, Floats
from ..plan import Goal
from ..problem import Problem
from ..wealth import Paths
from ..wealth.statistics import chance, expected


def judged_years(problem: Problem) -> list[int]:
    """The years whose wealth a goal or the objective looks at, ending with the horizon."""
    years = {goal.year for goal in problem.plan.goals if goal.year and goal.kind == "wealth"}
    return sorted(years | {problem.years})


def goal_amount(problem: Problem, goal: Goal) -> Floats:
    """A wealth goal's amount in the money of its year: (scenarios,), or (1,) under a steady rate."""
    prices = problem.prices[(goal.year or problem.years) * problem.periods_per_year]
    return (goal.amount or 0) * (prices if goal.todays_money else np.ones(1))


def goal_chances(problem: Problem, paths: Paths) -> Floats:
    """(mixes, goals), from paths over the `judged_years`."""
    chances = np.empty((len(paths.ruin), len(problem.plan.goals)))
    for number, goal in enumerate(problem.plan.goals):
        chances[:, number] = chance(_met(problem, goal, paths), problem.probabilities)
    return chances


def goal_score(problem: Problem, chances: Floats) -> Floats:
    """The goals' chances (mixes, goals) averaged by their weights."""
    weights = np.array([goal.weight for goal in problem.plan.goals])
    return expected(chances, weights) / weights.sum()


def _met(problem: Problem, goal: Goal, paths: Paths) -> Bools:
    year = goal.year or problem.years
    if goal.kind == "never_run_out":
        return paths.ruin > year
    # Wealth that equals the goal on paper must not miss it by rounding.
    return paths.wealth[:, judged_years(problem).index(year)] >= goal_amount(problem, goal) * (1 - 1e-12)
