"""A rough objective as margins, one for each scenario, that change smoothly with the mix.

They only guide the search. They are logarithms, as those are nearly quadratic in the mix.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ..arrays import Floats, Ints
from ..search.surrogate import Margins
from ..wealth import WealthModel, at_chances, max_spending_multiple
from ..wealth.compiled import kernel
from ..wealth.statistics import expected
from .goals import goal_amount, judged_years
from .scorer import final_wealth

_LEAST = 0.02
"""Keeps the logarithm of nothing within reach of a quadratic."""
_NEAR = 0.005
"""A shortfall of this share, times the root of the years, is a near miss of a goal."""
_WHOLE = 2**30


def spending_margins(model: WealthModel, chances: Sequence[float]) -> Margins:
    """Each scenario's own safe spending."""
    problem = model.problem
    size = problem.stated_spending / problem.paid_in

    def margins(mixes: Floats) -> Floats:
        return np.log(np.minimum(size * max_spending_multiple(model, mixes, 1e-4), 1e6) + _LEAST / 10)

    def figures(margins: Floats) -> Floats:
        return (
            np.exp(np.minimum(at_chances(margins, problem.probabilities, chances), 50), dtype=np.float64)
            - _LEAST / 10
        )

    return Margins(margins, figures, len(problem.probabilities))


def goal_margins(model: WealthModel) -> Margins | None:
    """How far each scenario is past each goal, and then the mean. None if a goal has no smooth margin."""
    problem, goals = model.problem, model.problem.plan.goals
    years, unit = judged_years(problem), problem.paid_in
    if any(goal.kind == "never_run_out" and (goal.year or problem.years) < problem.years for goal in goals):
        return None
    # With all the withdrawals added back, wealth stays above 0 when the money runs out.
    cushion = _LEAST - np.minimum(model.flows, 0).sum(axis=0) / unit
    weights = np.outer([goal.weight for goal in goals], problem.probabilities).ravel()
    weights /= weights.sum()

    def cushioned(wealth: Floats) -> Floats:
        return np.log(np.maximum(wealth / unit + cushion, _LEAST))

    def margins(mixes: Floats) -> Floats:
        paths, columns = model.paths(mixes, years), []
        for goal in goals:
            year = goal.year or problem.years
            if goal.kind == "never_run_out":
                columns.append(np.log1p(np.clip(paths.slack, _LEAST - 1, 1 / _LEAST)))
            else:
                wealth = (
                    paths.wealth[:, years.index(year)]
                    - (year == problem.years) * paths.unpaid * problem.prices[-1]
                )
                columns.append(cushioned(wealth) - cushioned(goal_amount(problem, goal)))
        mean = expected(final_wealth(problem, paths, problem.objective_money), problem.probabilities)
        return np.column_stack([*columns, np.log(np.maximum(mean / unit + cushion.max(), _LEAST))])

    def figures(margins: Floats, near: float = 0.0) -> Floats:
        mean = np.exp(np.minimum(margins[:, -1], 50), dtype=np.float64) - cushion.max()
        met = _nearly_met(margins, shares, np.float32(near)) if near else _met(margins, shares)
        return np.column_stack([mean, met / _WHOLE + 1e-6])

    shares = np.rint(weights * _WHOLE).astype(np.int32)
    return Margins(margins, figures, len(weights) + 1, partial(figures, near=_NEAR * problem.years**0.5))


@kernel
def _met(margins: Floats, shares: Ints) -> Ints:
    """The total share of each row's margins that are 0 or more. Whole numbers add up fastest."""
    totals = np.empty(len(margins), np.int64)
    for row in range(len(margins)):
        total, own = np.int32(0), margins[row]
        for n in range(len(shares)):
            total = np.int32(total + shares[n] * (own[n] >= 0))
        totals[row] = total
    return totals


@kernel
def _nearly_met(margins: Floats, shares: Ints, near: float) -> Ints:
    """The same, with part of the share of each that falls short: a quarter if it is short by `near`."""
    totals = np.empty(len(margins), np.int64)
    for row in range(len(margins)):
        total, own = np.int32(0), margins[row]
        for n in range(len(shares)):
            closeness = near / (near - min(own[n], np.float32(0)))
            total = np.int32(total + np.int32(np.float32(shares[n]) * closeness * closeness))
        totals[row] = total
    return totals
