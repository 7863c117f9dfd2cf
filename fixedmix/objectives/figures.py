"""The figures that describe a strategy, whatever the objective."""

from dataclasses import replace
from typing import Any, Literal

import numpy as np

from ..arrays import Floats
from ..plan import Choice
from ..problem import Problem
from ..results import BAD_CASE, STEADY_AVERSION, TAX_MODES, Frontiers, Point, TaxMode
from ..scenarios import Scenarios
from ..wealth import Paths, WealthModel, at_chances, follow, lifetime_figures, max_spending_multiple
from ..wealth.statistics import chance, expected, moments, quantiles, tail_means
from .goals import goal_chances, goal_score, judged_years
from .scorer import batches, final_wealth


def measure(problem: Problem, side: TaxMode, choice: Choice) -> Point:
    """One strategy's point, in the plan's money, with no setting or objective."""
    model, mix = follow(problem, side, choice)
    return describe(model, mix[None])[0]


def describe(model: WealthModel, mixes: Floats, chances: list[float] | None = None) -> list[Point]:
    """A point for each of `mixes`, with its safe spending at its own one of `chances`, or at the plan's."""
    problem = model.problem
    chances = chances or [problem.plan.objective.chance] * len(mixes)
    points: list[Point] = []
    for piece in batches(mixes, 16 * len(problem.probabilities)) if len(mixes) else ():
        points += _described(model, piece, chances[len(points) : len(points) + len(piece)])
    return points


def completed(frontiers: Frontiers, scenarios: Scenarios) -> Frontiers:
    """A result that an earlier release saved, with the figures that it lacks. Its own stay as they are."""
    if all(point.volatility is not None for side in TAX_MODES for point in frontiers.side(side)):
        return frontiers
    problem = Problem(scenarios, frontiers.plan)

    def filled(point: Point, side: TaxMode) -> Point:
        fresh = vars(measure(problem, side, point.mix))
        return replace(point, **{key: fresh[key] for key, value in vars(point).items() if value is None})

    tax, no_tax = (tuple(filled(point, side) for point in frontiers.side(side)) for side in TAX_MODES)
    return replace(frontiers, tax=tax, no_tax=no_tax)


def _described(model: WealthModel, mixes: Floats, chances: list[float]) -> list[Point]:
    problem = model.problem
    plan, probabilities = problem.plan, problem.probabilities
    paths, stats = model.paths(mixes, judged_years(problem)), model.return_stats(mixes)
    columns: dict[str, Any] = _amounts(problem, paths, plan.money) | {
        "run_out": chance(np.isfinite(paths.ruin), probabilities).tolist(),
        "volatility": stats.volatility.tolist(),
        "yearly_return": quantiles(stats.returns, probabilities, [0.5])[0].tolist(),
        "deepest_fall": quantiles(stats.falls, probabilities, [1 - BAD_CASE])[0].tolist(),
        "stocks": stats.stocks.round(13).tolist(),
        "mix": [dict(zip(problem.assets, mix, strict=False)) for mix in mixes.tolist()],
        "rules": [model.rules_of(mix) for mix in mixes],
    }
    if plan.goals:
        each = goal_chances(problem, paths)
        columns["goal_chances"] = list(map(tuple, each.tolist()))
        columns["goal_chance"] = goal_score(problem, each).tolist()
    if problem.stated_spending:
        scales = at_chances(max_spending_multiple(model, mixes), probabilities, chances).diagonal()
        columns["safe_spending"] = (scales * problem.stated_spending).tolist()
        columns["unpaid"] = expected(paths.unpaid, probabilities).tolist()
        steady, alive, _ = lifetime_figures(model, mixes, [STEADY_AVERSION])
        columns["steady_spending"] = columns["usual_steady_spending"] = steady[:, 0].tolist()
        columns["run_out_alive"] = alive.tolist()
    if plan.inflation == "scenarios":
        columns["other_money"] = _rows(
            _amounts(problem, paths, "future" if plan.money == "today" else "today")
        )
    return [Point(**row) for row in _rows(columns)]


def _amounts(problem: Problem, paths: Paths, money: Literal["future", "today"]) -> dict[str, list[float]]:
    final, probabilities = final_wealth(problem, paths, money), problem.probabilities
    mean, variance = moments(final, probabilities)
    median, bad_case = quantiles(final, probabilities, [0.5, BAD_CASE])
    tail_mean = tail_means(final, probabilities, problem.plan.objective.tail)
    amounts = {
        "mean": mean,
        "variance": variance,
        "median": median,
        "bad_case": bad_case,
        "tail_mean": tail_mean,
    }
    return {key: values.tolist() for key, values in amounts.items()}


def _rows(columns: dict[str, Any]) -> list[dict[str, Any]]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
