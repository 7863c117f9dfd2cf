"""A problem's cash flows as the kernels read them."""

from collections.abc import Callable
from functools import wraps
from typing import Any, NamedTuple, TypeVar, cast
from weakref import WeakKeyDictionary

import numpy as np

from ..arrays import Floats, Ints
from ..problem import Problem
from .batch import CALENDAR_ROWS, DEFLATOR, PAID, SPENT, TO_DEFERRED, TO_TAX_FREE
from .lanes import in_blocks, in_single_precision

_Function = TypeVar("_Function", bound=Callable[..., Any])


def per_problem(function: _Function) -> _Function:
    """Keep a function's results while its first argument, a problem, lives. They must not refer to it."""
    kept: WeakKeyDictionary[Problem, dict[tuple[Any, ...], Any]] = WeakKeyDictionary()

    @wraps(function)
    def remembering(problem: Problem, *others: Any) -> Any:
        results = kept.setdefault(problem, {})
        if others not in results:
            results[others] = function(problem, *others)
        return results[others]

    return cast(_Function, remembering)


class Calendar(NamedTuple):
    table: Floats
    """(blocks or 1, dates, rows, WIDTH)"""
    flows: Floats
    spending: Floats
    """These two are (dates, scenarios or 1): the net flows after their own tax, and the stated spending."""
    ruin_year: Floats
    years: Ints
    """(dates,): the year that each date's flows belong to, or the nearest."""


@per_problem
def calendar_of(problem: Problem, taxed: bool) -> Calendar:
    by_row = _flows_by_row(problem, taxed)
    flows = by_row[PAID] - by_row[SPENT] + by_row[TO_DEFERRED] + by_row[TO_TAX_FREE]
    years = np.clip(problem.schedule.years, 1, problem.years).astype(np.int64)
    return Calendar(blocked(by_row), flows, by_row[SPENT].copy(), _ruin_year(problem, flows), years)


@per_problem
def blocked_returns(problem: Problem) -> Floats:
    return in_blocks(problem.returns)


@per_problem
def single_precision_inputs(problem: Problem, taxed: bool) -> tuple[Floats, Floats]:
    """The blocked returns and the calendar's table, for an approximate model."""
    return in_single_precision(blocked_returns(problem)), in_single_precision(
        calendar_of(problem, taxed).table
    )


def _flows_by_row(problem: Problem, taxed: bool) -> Floats:
    """(rows, dates, scenarios or 1). With no tax the accounts are as one."""
    savings = {"deferred": TO_DEFERRED, "tax_free": TO_TAX_FREE} if taxed else {}
    table = np.zeros((len(CALENDAR_ROWS), *problem.prices.shape))
    for flow in problem.plan.cash_flows:
        amounts = problem.schedule.total([flow], taxed)
        if problem.plan.is_spending(flow):
            table[SPENT] -= amounts
        else:
            table[savings.get(flow.account or "", PAID)] += amounts
    table[DEFLATOR] = 1 / problem.prices
    return table


def blocked(table: Floats) -> Floats:
    return in_blocks(table.transpose(2, 1, 0))


def _ruin_year(problem: Problem, flows: Floats) -> Floats:
    """For each date, the year in which the money has run out if there is none then; `flows` are net.

    A saver who has yet to start has not run out.
    """
    years, within = np.divmod(np.arange(len(flows)), problem.periods_per_year)
    started = np.logical_or.accumulate(flows.max(axis=1) > 0) | (problem.plan.opening_wealth > 0)
    at_year_end = np.where(started & (within == 0) & (years > 0), years, np.inf)
    return np.where(flows.min(axis=1) < 0, problem.schedule.years, at_year_end)
