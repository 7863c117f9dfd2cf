"""The figures that describe a mix, whatever the objective."""

from ..arrays import Floats
from ..problem import Problem
from ..results import BAD_CASE, Point, Side
from ..wealth import ran_out, wealth_model
from ..wealth.statistics import chance, moments, quantiles, tail_means
from .goals import weighted_goal_chance
from .scorer import batches


def measure(problem: Problem, side: Side, mixes: Floats) -> list[Point]:
    """A point for each of `mixes` (mixes, assets), in the plan's money, with no setting or objective."""
    model = wealth_model(problem, side)
    pieces = batches(mixes, (problem.years + 1) * len(problem.probabilities))
    return [point for piece in pieces for point in describe(problem, piece, model.yearly(piece))]


def describe(problem: Problem, mixes: Floats, yearly: Floats) -> list[Point]:
    """As `measure`, from wealth (mixes, years + 1, scenarios) that is already to hand."""
    plan, probabilities = problem.plan, problem.probabilities
    final = yearly[:, -1] * plan.deflator(problem.years)
    mean, variance = moments(final, probabilities)
    median, bad_case = quantiles(final, probabilities, [0.5, BAD_CASE])
    tail_mean = tail_means(final, probabilities, plan.objective.tail)
    run_out = chance(ran_out(problem, yearly, problem.years), probabilities)
    goal_chance = weighted_goal_chance(problem, yearly).tolist() if plan.goals else [None] * len(mixes)
    return [
        Point(
            mix=dict(zip(problem.assets, mix.tolist(), strict=True)),
            mean=float(mean[row]),
            variance=float(variance[row]),
            median=float(median[row]),
            bad_case=float(bad_case[row]),
            tail_mean=float(tail_mean[row]),
            run_out=float(run_out[row]),
            goal_chance=goal_chance[row],
        )
        for row, mix in enumerate(mixes)
    ]
