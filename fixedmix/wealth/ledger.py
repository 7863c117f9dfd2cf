"""One strategy's accounts, year by year."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..problem import Problem
from . import batch


@dataclass(frozen=True)
class Ledger:
    """In future money, shaped (years + 1, scenarios) unless said. Row 0 is today, after the opening trade,
    and row y adds up the dates after year y − 1 has ended. A deferred dollar counts as 1 − its rate.
    """

    wealth: Floats
    tax: Floats
    """Of the taxable account, on income and gains."""
    costs: Floats
    flows: Floats
    """As really paid, after their own tax: a withdrawal stops at what is left."""
    unpaid: Floats
    turnover: Floats
    """The share of the portfolio that moved from one asset to another."""
    final_tax: Floats
    """(scenarios,): the part of the last row's tax that the final sale costs."""
    final_costs: Floats
    ruin: Floats
    """(scenarios,): the year in which the money runs out, or infinity."""
    taxable: Floats
    deferred: Floats
    """These two are parts of `wealth`. The rest is tax-free."""
    minimums: Floats
    drawn: Floats
    """All that left the deferred account: the minimums, and withdrawals."""


def ledger_of(problem: Problem, wealth: Floats, flows: Floats, ruin: Floats, books: Floats) -> Ledger:
    """From every date's `wealth` and due `flows`, and the `books` (rows, dates, scenarios)."""
    step = problem.periods_per_year

    def by_year(by_date: Floats) -> Floats:
        return np.vstack([by_date[:1], by_date[1:].reshape(problem.years, step, -1).sum(axis=1)])

    opening = np.full_like(wealth[:1], problem.plan.opening_wealth)
    gross = np.vstack([opening, wealth[:-1] * books[batch.GROWTH, 1:]])
    sells = problem.plan.tax.sell_at_end and problem.plan.tax.rule == "cost_basis"
    return Ledger(
        wealth=wealth[::step],
        tax=by_year(books[batch.INCOME_TAX] + books[batch.GAINS_TAX]),
        costs=by_year(books[batch.COSTS]),
        flows=by_year(flows + books[batch.SHORT]),
        unpaid=by_year(books[batch.SHORT]),
        turnover=by_year(np.divide(books[batch.MOVED], gross, out=np.zeros_like(gross), where=gross > 0)),
        final_tax=books[batch.GAINS_TAX, -1] * sells,
        final_costs=books[batch.COSTS, -1] * sells,
        ruin=ruin,
        taxable=books[batch.TAXABLE, ::step],
        deferred=books[batch.DEFERRED, ::step],
        minimums=by_year(books[batch.MINIMUM]),
        drawn=by_year(books[batch.DRAWN]),
    )
