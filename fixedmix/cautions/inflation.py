"""Spending that quietly loses its value, and inflation that the plan leaves out."""

import re
from collections.abc import Iterator

import numpy as np

from ..plan import CashFlow
from ..problem import Problem
from ..wording import percent
from .caution import Caution, Remedy, from_history, named, setting

_SHRUNK = 0.85
"""A withdrawal that ends up buying less than this share of its stated amount has lost its value."""
_FIXED = re.compile(r"\b(mortgage|loan|debt|premium|lease)s?\b", re.I)


def cautions(problem: Problem) -> Iterator[Caution]:
    for number, flow in enumerate(problem.plan.cash_flows):
        if flow.first_year <= problem.years:
            yield from _growing_twice(flow, number)
            if flow.amount < 0 and not flow.todays_money and not _fixed_by_contract(problem, flow):
                yield from _losing_value(problem, flow, number)
    yield from _shrinking_goals(problem)
    yield from _steady_rate(problem)


def _fixed_by_contract(problem: Problem, flow: CashFlow) -> bool:
    """A mortgage, say: named so, or set apart from spending that does keep its value."""
    others = [each for each in problem.plan.cash_flows if each.amount < 0 and each is not flow]
    apart = any(each.spending or (each.todays_money and flow.last_year) for each in others)
    return not flow.spending and not flow.growth and (apart or bool(_FIXED.search(flow.name)))


def _losing_value(problem: Problem, flow: CashFlow, number: int) -> Iterator[Caution]:
    year, place = min(flow.last_year or problem.years, problem.years), ("cash_flows", number)
    prices = problem.prices[(year - 1) * problem.periods_per_year]
    left = (1 + flow.growth) ** (year - 1) / prices
    # Growth that is typed in keeps pace with prices on average, and falls behind just when that matters.
    bad = float(np.quantile(left, 0.1))
    if bad < _SHRUNK:
        when = " in one scenario in ten" if len(prices) > 1 else ""
        yield Caution(
            "shrinking_withdrawal",
            (*place, "todays_money"),
            f"{named(flow.name, 'Cash flow', number)} does not rise with prices: by year {year} it buys only "
            f"{percent(bad, 0)} of what it does today{when}. That makes the money seem to last longer.",
            "Put it in today's money to keep its value.",
            Remedy("Keep its value", {(*place, "todays_money"): True, (*place, "growth"): None}),
        )


def _shrinking_goals(problem: Problem) -> Iterator[Caution]:
    """Among results in today's money, a goal's amount is read as today's too."""
    for number, goal in enumerate(problem.plan.goals if problem.plan.money == "today" else ()):
        year = min(goal.year or problem.years, problem.years)
        left = float(np.median(1 / problem.prices[year * problem.periods_per_year]))
        if goal.amount and not goal.todays_money and left < _SHRUNK:
            place = ("goals", number, "todays_money")
            yield Caution(
                "shrinking_goal",
                place,
                f"{named(goal.name, 'Goal', number)} is in future money: in year {year} its amount buys only "
                f"about {percent(left, 0)} of what it does today. That makes it easier to meet.",
                "Put it in today's money to keep its value.",
                setting("Keep its value", place, True),
            )


def _growing_twice(flow: CashFlow, number: int) -> Iterator[Caution]:
    if flow.todays_money and flow.amount > 0 and flow.growth >= 0.02:
        place = ("cash_flows", number, "growth")
        yield Caution(
            "growth_on_inflation",
            place,
            f"{named(flow.name, 'Cash flow', number)} rises with prices, and by {percent(flow.growth)} "
            "a year on top of that.",
            "If the growth stood for inflation, it is counted twice.",
            setting("Clear the growth", place, None),
        )


def _steady_rate(problem: Problem) -> Iterator[Caution]:
    plan, scenarios = problem.plan, problem.scenarios
    if plan.inflation == "scenarios":
        return
    matters = plan.withdraws or plan.money == "today"
    matters |= any(flow.todays_money for flow in plan.cash_flows) or any(
        goal.todays_money for goal in plan.goals
    )
    steady = f"Prices are taken to rise a steady {percent(plan.inflation)} a year"
    if scenarios.inflation is not None and matters:
        yield Caution(
            "steady_inflation",
            ("inflation",),
            f"{steady}, though the scenarios have their own inflation. "
            "That hides the futures in which prices outrun returns.",
            "Use the scenarios' inflation.",
            setting("Use the scenarios' inflation", ("inflation",), "scenarios"),
        )
    elif scenarios.inflation is None and plan.withdraws and from_history(scenarios):
        yield Caution(
            "history_without_inflation",
            ("inflation",),
            f"{steady}, but the returns are from history, and came with inflation that was at times far "
            "higher. The money may look safer than it was.",
            "Load the inflation of the same years with the returns.",
        )
    elif plan.withdraws and plan.inflation <= 0:
        yield Caution(
            "no_inflation",
            ("inflation",),
            "Prices are taken never to rise, so the withdrawals never have to.",
            "That is right only if the scenarios' returns are after inflation.",
        )
