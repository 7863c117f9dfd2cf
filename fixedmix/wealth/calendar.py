"""A problem's cash flows as the kernels read them."""

import numpy as np

from ..arrays import Floats
from ..problem import Problem
from ..problem.cash_flows import spending_flows
from .batch import CALENDAR_ROWS, DEFLATOR, PAID, SPENT, TO_DEFERRED, TO_TAX_FREE
from .lanes import in_blocks


def flows_by_row(problem: Problem, taxed: bool) -> Floats:
    """(rows, dates, scenarios or 1). With no tax the accounts are as one."""
    spending = {id(flow) for flow in spending_flows(problem.plan, problem.years)}
    savings = {"deferred": TO_DEFERRED, "tax_free": TO_TAX_FREE} if taxed else {}
    table = np.zeros((len(CALENDAR_ROWS), *problem.prices.shape))
    for flow in problem.plan.cash_flows:
        amounts = problem.schedule.total([flow], taxed)
        if id(flow) in spending:
            table[SPENT] -= amounts
        else:
            table[savings.get(flow.account or "", PAID)] += amounts
    table[DEFLATOR] = 1 / problem.prices
    return table


def net_flows(table: Floats) -> Floats:
    return table[PAID] - table[SPENT] + table[TO_DEFERRED] + table[TO_TAX_FREE]


def blocked(table: Floats) -> Floats:
    return in_blocks(table.transpose(2, 1, 0))


def ruin_year(problem: Problem, flows: Floats) -> Floats:
    """For each date, the year in which the money has run out if there is none then; `flows` are net.

    A saver who has yet to start has not run out.
    """
    years, within = np.divmod(np.arange(len(flows)), problem.periods_per_year)
    started = np.logical_or.accumulate(flows.max(axis=1) > 0) | (problem.plan.opening_wealth > 0)
    at_year_end = np.where(started & (within == 0) & (years > 0), years, np.inf)
    return np.where(flows.min(axis=1) < 0, problem.schedule.years, at_year_end)
