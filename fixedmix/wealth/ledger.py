"""One strategy's wealth after tax, year by year. `statement` has the accounts at face."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from .journal import Journal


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
    deferred: Floats
    """A part of `wealth`."""
    drawn: Floats
    """All that left the deferred account: RMDs, and other withdrawals."""


LEDGER_ENTRIES = (
    *("first", "second", "first_rmd", "second_rmd", "first_drawn", "second_drawn", "level", "growth"),
    *("income_tax", "gains_tax", "bill", "costs", "shelter_spent", "moved", "unpaid"),
)
"""All that `ledger_of` reads of a journal."""


def ledger_of(journal: Journal, flows: Floats, ruin: Floats) -> Ledger:
    """`flows` are those due at each date."""
    problem, wealth = journal.problem, journal["wealth"]
    plan, step = problem.plan, problem.periods_per_year

    def by_year(by_date: Floats) -> Floats:
        if step == 1:
            return by_date
        return np.vstack([by_date[:1], by_date[1:].reshape(problem.years, step, -1).sum(axis=1)])

    gross = np.vstack([np.full_like(wealth[:1], plan.opening_wealth), wealth[:-1] * journal["growth"][1:]])
    costs, sells = journal["costs"] + journal.shelter_costs, plan.tax.sell_at_end and plan.tax.rule != "paper"
    return Ledger(
        wealth=wealth[::step].copy(),
        tax=by_year(journal["income_tax"] + journal["gains_tax"] + journal["bill"]),
        costs=by_year(costs),
        flows=by_year(flows + journal["unpaid"]),
        unpaid=by_year(journal["unpaid"]).copy(),
        turnover=by_year(np.divide(journal["moved"], gross, out=np.zeros_like(gross), where=gross > 0)),
        final_tax=journal["gains_tax"][-1] * sells,
        final_costs=costs[-1] * sells,
        ruin=ruin,
        deferred=journal.deferred()[::step] * journal.keep,
        drawn=by_year(journal.deferred("_rmd") + journal.deferred("_drawn")) * journal.keep,
    )
