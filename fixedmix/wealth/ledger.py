"""One strategy's wealth after tax, year by year. `statement` has the accounts at face."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..problem import Problem
from .journal import DEFERRED, PARTNER, TAXABLE, Journal, after_tax_factors


@dataclass(frozen=True)
class Ledger:
    """In future money, shaped (years + 1, scenarios) unless said. Row 0 is today, after the opening trade,
    and row y adds up the dates after year y − 1 has ended. A deferred dollar counts as 1 − its rate.
    """

    wealth: Floats
    tax: Floats
    """On the taxable account's income and gains or, under the US rule, each whole bill as it is paid."""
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


def ledger_of(problem: Problem, taxed: bool, journal: Journal, flows: Floats) -> Ledger:
    """`flows` are those due at each date."""
    plan, step, wealth = problem.plan, problem.periods_per_year, journal.wealth

    def by_year(by_date: Floats) -> Floats:
        return np.vstack([by_date[:1], by_date[1:].reshape(problem.years, step, -1).sum(axis=1)])

    factors = after_tax_factors(plan, taxed)

    def deferred(amounts: Floats) -> Floats:
        return (amounts[DEFERRED] + amounts[PARTNER]) * factors[DEFERRED]

    gross = np.vstack([np.full_like(wealth[:1], plan.opening_wealth), wealth[:-1] * journal.growth[1:]])
    costs, sells = np.tensordot(factors, journal.costs, 1), plan.tax.sell_at_end and plan.tax.rule != "paper"
    return Ledger(
        wealth=wealth[::step],
        tax=by_year(journal.income_tax + journal.gains_tax + journal.bill),
        costs=by_year(costs),
        flows=by_year(flows + journal.unpaid),
        unpaid=by_year(journal.unpaid),
        turnover=by_year(np.divide(journal.moved, gross, out=np.zeros_like(gross), where=gross > 0)),
        final_tax=journal.gains_tax[-1] * sells,
        final_costs=costs[-1] * sells,
        ruin=journal.ruin,
        taxable=journal.balances[TAXABLE, ::step],
        deferred=deferred(journal.balances)[::step],
        minimums=by_year(deferred(journal.rmd)),
        drawn=by_year(deferred(journal.rmd + journal.draws)),
    )
