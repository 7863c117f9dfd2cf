"""The value of what is still to be paid in and withdrawn, from which the funding ratio is made."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..plan import CashFlow
from ..problem import Problem
from ..problem.cash_flows import Schedule, steady_inflation


class FundingTerms(NamedTuple):
    """At each date, before its flows, in that date's money. Each is shaped as the prices."""

    incoming: Floats
    fixed: Floats
    """The other withdrawals, and the greatest of the bequest and the goals at the horizon."""
    flexible: Floats
    """The stated spending, and the reserve."""


def funding_terms(problem: Problem, taxed: bool, prices: Floats | None = None) -> FundingTerms:
    """A date's terms use its own price level, the problem's unless given, and no later one."""
    plan, per_year = problem.plan, problem.periods_per_year
    prices = problem.prices if prices is None else prices
    schedule = Schedule(plan, np.ones((len(prices), 1)), per_year)
    real = (1 + plan.funding.rate) ** (-1 / per_year)
    discounts = {True: real, False: real * (1 + steady_inflation(plan)) ** (-1 / per_year)}
    dates_left = np.arange(len(prices))[::-1, None]

    def valued(amounts: Floats, todays_money: bool) -> Floats:
        weights = discounts[todays_money] ** -dates_left.astype(np.float64)
        from_here = np.cumsum((amounts * weights)[::-1], axis=0)[::-1] / weights
        return from_here * prices if todays_money else from_here

    def at_the_horizon(amount: float, todays_money: bool) -> Floats:
        return valued(amount * (dates_left == 0), todays_money)

    def all_of(weight: Callable[[CashFlow], float], reserve_years: float = 0.0) -> Floats:
        total = np.zeros_like(prices)
        for flow in filter(weight, plan.cash_flows):
            amounts = schedule.of(flow) * weight(flow)
            reserve = reserve_years * float(schedule.by_year(amounts)[-1, 0])
            total += valued(amounts, flow.todays_money) + at_the_horizon(reserve, flow.todays_money)
        return total

    def kept(flow: CashFlow) -> float:
        rate = plan.deferred_rate if flow.taxed_as or flow.account == "deferred" else flow.tax_rate or 0
        return (flow.amount > 0) * (1 - taxed * rate)

    to_leave = at_the_horizon(plan.objective.bequest, True)
    for goal in plan.goals:
        if goal.amount and goal.year in (None, problem.years):
            to_leave = np.maximum(to_leave, at_the_horizon(goal.amount, goal.todays_money))
    return FundingTerms(
        incoming=all_of(kept),
        fixed=all_of(lambda flow: -float(flow.amount < 0 and not plan.is_spending(flow))) + to_leave,
        flexible=all_of(lambda flow: -float(plan.is_spending(flow)), plan.funding.reserve_years),
    )
