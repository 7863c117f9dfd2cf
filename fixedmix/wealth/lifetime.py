"""What a strategy means over a lifetime: steady spending, and the chance of running out while alive."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..problem import Problem
from .calendar import per_problem
from .model import Paths, WealthModel
from .statistics import expected

LEAST_SHARE = 0.1
"""A year with nothing to spend counts as this share of what was stated, or it would be infinitely bad."""
_VALUES_AT_ONCE = 100_000


class LifetimeFigures(NamedTuple):
    steady: Floats
    run_out_alive: Floats
    final: Floats
    """(mixes, scenarios): wealth at the horizon, in future money."""


def lifetime_figures(
    model: WealthModel, mixes: Floats, risk_aversions: Sequence[float] = (4,)
) -> LifetimeFigures:
    """`steady_spending`, `run_out_alive` and final wealth from one run."""
    problem, pieces = model.problem, []
    weights, alive = spending_weights(problem).ravel(), np.append(problem.alive, 0)
    for shares, paths in spending_runs(model, mixes):
        logs = np.log(np.maximum(shares.reshape(len(shares), len(weights)), LEAST_SHARE))
        steady = np.column_stack([_sure_share(logs, weights, 1 - each) for each in risk_aversions])
        years = np.minimum(paths.first_unpaid, len(alive)).astype(np.int64)
        run_out = expected(alive[years - 1], problem.probabilities).round(13)
        pieces.append((steady * problem.stated_spending, run_out, paths.wealth[:, 0]))
    return LifetimeFigures(*map(np.concatenate, zip(*pieces, strict=True)))


def steady_spending(model: WealthModel, mixes: Floats, risk_aversions: Sequence[float] = (4,)) -> Floats:
    """(mixes, risk aversions): the sure yearly spending, in today's money, that is as good as the plan's."""
    return lifetime_figures(model, mixes, risk_aversions).steady


def run_out_alive(model: WealthModel, mixes: Floats) -> Floats:
    """(mixes,): the chance that something goes unpaid while the client or the partner is alive."""
    return lifetime_figures(model, mixes, (1,)).run_out_alive


def spending_shares(model: WealthModel, mixes: Floats) -> Floats:
    """(mixes, years, scenarios): what is spent as a share of what is stated, or 1 where nothing is."""
    return np.concatenate([shares for shares, _ in spending_runs(model, mixes)])


def spending_runs(model: WealthModel, mixes: Floats) -> Iterator[tuple[Floats, Paths]]:
    """`spending_shares` and the paths' ends, for a few mixes at a time."""
    stated, weights = _stated(model.problem)
    size, unstated = max(_VALUES_AT_ONCE // weights.size, 1), stated[:, 0] <= 0
    for start in range(0, max(len(mixes), 1), size):
        shares, paths = model.spending(mixes[start : start + size])
        shares /= np.where(stated > 0, stated, 1)
        shares[:, unstated] = 1
        yield shares, paths


def spending_weights(problem: Problem) -> Floats:
    """(years, scenarios): how much each counts towards steady spending. They add up to 1, or are all 0."""
    return _stated(problem)[1]


@per_problem
def _stated(problem: Problem) -> tuple[Floats, Floats]:
    """Each year's stated spending in today's money, and its weights."""
    schedule, plan = problem.schedule, problem.plan
    stated = schedule.by_year(0 - schedule.total(filter(plan.is_spending, plan.cash_flows)) / problem.prices)
    weights = stated * problem.alive[:, None] * problem.probabilities
    return stated, weights / (weights.sum() or 1)


def _sure_share(logs: Floats, weights: Floats, power: float) -> Floats:
    """The weighted power mean of each row, from its logarithms."""
    if not weights.any():
        return np.ones(len(logs))
    if abs(power) < 1e-6:
        return np.exp(expected(logs, weights))
    return expected(np.exp(power * logs), weights) ** (1 / power)
