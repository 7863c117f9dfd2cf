"""An accountant's table of one strategy: every account, year by year, at face."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from ..plan import CashFlow
from ..problem import Problem
from ..tax.provisions import Income, TaxReturn, file_return
from .household_tables import law_by_year
from .journal import DEFERRED, PARTNER, TAXABLE, Journal, opening_balances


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


def statement_of(journal: Journal, uses_funding: bool) -> Statement:
    problem, taxed, books = journal.problem, journal.taxed, journal.accounts
    plan, schedule, step = problem.plan, problem.schedule, problem.periods_per_year
    early, (dates, count) = plan.flows_at == "start", journal.shape

    def of_dates(amounts: Floats) -> Floats:
        """What happens at the dates, added up by row."""
        if step > 1:
            firsts = np.arange(0, dates, step) if early else np.append(0, np.arange(1, dates, step))
            amounts = np.add.reduceat(amounts, firsts, axis=-2)
        return np.broadcast_to(amounts, (*amounts.shape[:-1], count))

    def of_periods(amounts: Floats) -> Floats:
        """What happens in the period before each date, which is nothing for today."""
        return of_dates(np.roll(amounts, -1, axis=-2) if early else amounts)

    def flows(wanted: Callable[[CashFlow], object]) -> Floats:
        return schedule.total(filter(wanted, plan.cash_flows))

    def as_reviewed(name: str) -> Floats:
        return journal[name][::step].copy() if uses_funding else np.broadcast_to(np.nan, irmaa.shape)

    balances = _between_rows(journal, early)
    accounts = {"opening": balances[:, :-1], "closing": balances[:, 1:], "returns": of_periods(books.returns)}
    accounts |= {
        name: of_dates(getattr(books, name)) for name in ("savings", "rmd", "draws", "converted", "costs")
    }
    income = [flow for flow in plan.cash_flows if flow.amount > 0 and not flow.account]
    withheld, stated = schedule.total(income) - schedule.total(income, taxed), 0 - flows(plan.is_spending)
    filed, irmaa = _tax_returns(journal), np.zeros((problem.years + 1, count))
    if filed:
        irmaa[1:] = filed.irmaa
    invested = np.vstack([np.zeros(count), books.balances[:, :-1].sum(axis=0)])
    taxes = journal["gains_tax"] + journal.withdrawal_tax + journal["bill"] + withheld
    return Statement(
        year=np.arange(problem.years + 1) + early,
        prices=np.broadcast_to(problem.prices[::step], irmaa.shape),
        **_passed_to_survivor(problem, accounts),
        social_security=of_dates(flows(lambda flow: flow.taxed_as == "social_security")),
        pensions=of_dates(flows(_is_pension)),
        other_income=of_dates(schedule.total(f for f in income if not (f.taxed_as or _is_pension(f)))),
        spending=of_dates(stated * journal["level"]),
        stated_spending=of_dates(stated),
        other_withdrawals=of_dates(0 - flows(lambda flow: flow.amount < 0 and not plan.is_spending(flow))),
        unpaid=of_dates(journal["unpaid"]).copy(),
        tax_paid=of_periods(journal["income_tax"]) + of_dates(taxes),
        irmaa_paid=irmaa,
        advisory_fee=of_periods(invested * (plan.advisory_fee / step)),
        realised_gain=of_dates(journal["gain"]).copy(),
        spending_level=journal["level"][::step].copy(),
        funded=as_reviewed("funded"),
        affordable=as_reviewed("affordable"),
        tax_return=filed,
    )


def _between_rows(journal: Journal, early: bool) -> Floats:
    """(accounts, rows + 1, scenarios): the balances before the first row, and after each."""
    plan, step, books = journal.problem.plan, journal.problem.periods_per_year, journal.accounts
    today = np.broadcast_to(opening_balances(plan, journal.taxed)[:, None, None], books.balances[:, :1].shape)
    if not early:
        return np.concatenate([today, books.balances[:, ::step]], axis=1)
    grown = books.balances[:, step - 1 : -1 : step] + books.returns[:, step::step]
    grown[TAXABLE] -= journal["income_tax"][step::step]
    return np.concatenate([today, grown, books.balances[:, -1:]], axis=1)


def _tax_returns(journal: Journal) -> TaxReturn | None:
    """The lines of each year's US return, from the income that the kernel filed."""
    problem, returns = journal.problem, []
    for year, law in enumerate(law_by_year(problem, journal.taxed), 1):
        prices, earlier_magi, earnings_tax, *income = (
            journal[f"filed_{name}"][year * problem.periods_per_year]
            for name in ("prices", "earlier_magi", "earnings_tax", *Income._fields)
        )
        returns.append(file_return(law, prices, Income(*income), earlier_magi, earnings_tax))
    return TaxReturn(*map(np.array, zip(*returns, strict=True))) if returns else None


def _is_pension(flow: CashFlow) -> bool:
    return flow.taxed_as == "ordinary" or bool(flow.tax_rate)


def _passed_to_survivor(problem: Problem, accounts: dict[str, Floats]) -> dict[str, Floats]:
    """With both tax-deferred accounts as the survivor's from the first death, and what is "inherited"."""
    plan, inherited = problem.plan, np.zeros(accounts["opening"].shape)
    survivor = plan.tax.survivor
    if survivor and plan.accounts.partner_deferred and survivor.from_year <= problem.years:
        heir, left = (DEFERRED, PARTNER) if survivor.who == "client" else (PARTNER, DEFERRED)
        row, accounts = survivor.from_year - 1, {name: amounts.copy() for name, amounts in accounts.items()}
        inherited[heir, row] = accounts["opening"][left, row]
        inherited[left, row] = -inherited[heir, row]
        for name, amounts in accounts.items():
            rows = slice(row + (name == "opening"), None)
            amounts[heir, rows] += amounts[left, rows]
            amounts[left, rows] = 0
    return accounts | {"inherited": inherited}
