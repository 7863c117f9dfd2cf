"""The chances of a plan's goals."""

import numpy as np

from ..arrays import Bools, Floats
from ..plan import Goal
from ..problem import Problem
from ..wealth import ran_out
from ..wealth.statistics import chance, expected


def goal_amount(problem: Problem, goal: Goal) -> float:
    """A wealth goal's amount in the money of its year."""
    inflation = problem.plan.inflation if goal.todays_money else 0
    return (goal.amount or 0) * (1 + inflation) ** (goal.year or problem.years)


def goal_chances(problem: Problem, yearly: Floats) -> Floats:
    """Wealth (mixes, years + 1, scenarios) in, (mixes, goals) out."""
    chances = np.empty((len(yearly), len(problem.plan.goals)))
    for number, goal in enumerate(problem.plan.goals):
        chances[:, number] = chance(_met(problem, goal, yearly), problem.probabilities)
    return chances


def weighted_goal_chance(problem: Problem, yearly: Floats) -> Floats:
    weights = np.array([goal.weight for goal in problem.plan.goals])
    return expected(goal_chances(problem, yearly), weights) / weights.sum()


def _met(problem: Problem, goal: Goal, yearly: Floats) -> Bools:
    year = goal.year or problem.years
    if goal.kind == "never_run_out":
        return ~ran_out(problem, yearly, year)
    # Wealth that equals the goal on paper must not miss it by rounding.
    return yearly[:, year] >= goal_amount(problem, goal) * (1 - 1e-12)
