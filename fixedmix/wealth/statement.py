"""An accountant's table of one strategy: every account, year by year, at face."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from ..plan import CashFlow
from ..problem import Problem
from ..tax import TaxReturn
from .journal import DEFERRED, PARTNER, TAXABLE, Journal, opening_balances, savings_by_account


@dataclass(frozen=True)
class Statement:
    """In future money, shaped (rows, scenarios), or (STATEMENT_ACCOUNTS, rows, scenarios) where said.

    There is a row for each year, and one more: the horizon's last bill and final sale if flows come at the
    start of the year, and otherwise today's trade. In every row, over all the accounts,

        closing = opening + returns + savings + social_security + pensions + other_income
                  − spending − other_withdrawals + unpaid − tax_paid − costs
    """

    year: Ints
    """(rows,): 0 is today's trade, and the year after the last is the horizon."""
    prices: Floats
    """The price level at the start of the year or, if that is when flows come, at its end."""
    opening: Floats
    """This and the next eight are by account."""
    closing: Floats
    returns: Floats
    """After fees, with interest and dividends."""
    savings: Floats
    rmd: Floats
    draws: Floats
    """Beyond the RMD. Both go to the taxable account, which makes every payment."""
    converted: Floats
    """Out of each tax-deferred account, and into the tax-free one."""
    inherited: Floats
    costs: Floats
    social_security: Floats
    pensions: Floats
    other_income: Floats
    """These three are before tax."""
    spending: Floats
    """As due, which is the stated spending times its level."""
    stated_spending: Floats
    other_withdrawals: Floats
    unpaid: Floats
    tax_paid: Floats
    """Under the US rule, that is the year before's bill."""
    irmaa_paid: Floats
    """A part of `tax_paid`."""
    advisory_fee: Floats
    """Already taken off `returns`."""
    realised_gain: Floats
    spending_level: Floats
    funded: Floats
    affordable: Floats
    """These two are as the year starts, and not numbers unless the rules use them."""
    tax_return: TaxReturn | None
    """Under the US rule: each line is (years, scenarios)."""


def statement_of(problem: Problem, taxed: bool, journal: Journal) -> Statement:
    plan, schedule, step = problem.plan, problem.schedule, problem.periods_per_year
    early, shape = plan.flows_at == "start", journal.wealth.shape

    def of_dates(amounts: Floats) -> Floats:
        """What happens at the dates, added up by row."""
        firsts = np.arange(0, shape[0], step) if early else np.append(0, np.arange(1, shape[0], step))
        return np.add.reduceat(np.broadcast_to(amounts, (*amounts.shape[:-2], *shape)), firsts, axis=-2)

    def of_periods(amounts: Floats) -> Floats:
        """What happens in the period before each date, which is nothing for today."""
        return of_dates(np.roll(amounts, -1, axis=-2) if early else amounts)

    def flows(wanted: Callable[[CashFlow], object]) -> Floats:
        return schedule.total(filter(wanted, plan.cash_flows))

    opened = np.broadcast_to(opening_balances(plan, taxed)[:, None, None], journal.balances[:, :1].shape)
    closing = journal.balances[:, ::step]
    if early:
        grown = journal.balances[:, step - 1 : -1 : step] + journal.returns[:, step::step]
        grown[TAXABLE] -= journal.income_tax[step::step]
        closing = np.concatenate([grown, journal.balances[:, -1:]], axis=1)
    accounts = {
        "opening": np.concatenate([opened, closing[:, :-1]], axis=1),
        "closing": closing.copy(),
        "returns": of_periods(journal.returns),
        "savings": of_dates(savings_by_account(problem, taxed)),
        "rmd": of_dates(journal.rmd),
        "draws": of_dates(journal.draws),
        "converted": of_dates(journal.converted),
        "costs": of_dates(journal.costs),
    }
    income = [flow for flow in plan.cash_flows if flow.amount > 0 and not flow.account]
    withheld = schedule.total(income) - schedule.total(income, taxed)
    stated, irmaa = 0 - flows(plan.is_spending), np.zeros_like(closing[0])
    if journal.tax_return:
        irmaa[1:] = journal.tax_return.irmaa
    invested = np.concatenate([np.zeros_like(closing[0, :1]), journal.balances[:, :-1].sum(axis=0)])
    return Statement(
        year=np.arange(problem.years + 1) + early,
        prices=np.broadcast_to(problem.prices[::step], irmaa.shape),
        inherited=_pass_to_survivor(problem, accounts),
        **accounts,
        social_security=of_dates(flows(lambda flow: flow.taxed_as == "social_security")),
        pensions=of_dates(flows(_is_pension)),
        other_income=of_dates(
            flows(lambda flow: flow in income and not (flow.taxed_as or _is_pension(flow)))
        ),
        spending=of_dates(stated * journal.level),
        stated_spending=of_dates(stated),
        other_withdrawals=of_dates(0 - flows(lambda flow: flow.amount < 0 and not plan.is_spending(flow))),
        unpaid=of_dates(journal.unpaid),
        tax_paid=of_periods(journal.income_tax)
        + of_dates(journal.gains_tax + journal.withdrawal_tax + journal.bill + withheld),
        irmaa_paid=irmaa,
        advisory_fee=of_periods(invested) * plan.advisory_fee / step,
        realised_gain=of_dates(journal.gain),
        spending_level=journal.level[::step],
        funded=journal.funded[::step],
        affordable=journal.affordable[::step],
        tax_return=journal.tax_return,
    )


def _is_pension(flow: CashFlow) -> bool:
    return flow.taxed_as == "ordinary" or bool(flow.tax_rate)


def _pass_to_survivor(problem: Problem, accounts: dict[str, Floats]) -> Floats:
    """From the first death, show both tax-deferred accounts as the survivor's. Returns the transfer."""
    plan, inherited = problem.plan, np.zeros_like(accounts["opening"])
    survivor = plan.tax.survivor
    if not (survivor and plan.accounts.partner_deferred and survivor.from_year <= problem.years):
        return inherited
    row, (heir, left) = (
        survivor.from_year - 1,
        (DEFERRED, PARTNER) if survivor.who == "client" else (PARTNER, DEFERRED),
    )
    inherited[heir, row] = accounts["opening"][left, row]
    inherited[left, row] = -inherited[heir, row]
    for name, amounts in accounts.items():
        rows = slice(row + (name == "opening"), None)
        amounts[heir, rows] += amounts[left, rows]
        amounts[left, rows] = 0
    return inherited
