"""One strategy's books at every date, from which the ledger and the statement are drawn up."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..plan import Plan
from ..problem import Problem
from ..tax import TaxReturn

STATEMENT_ACCOUNTS = ("taxable", "deferred", "partner_deferred", "tax_free")
TAXABLE, DEFERRED, PARTNER, TAX_FREE = range(len(STATEMENT_ACCOUNTS))


@dataclass(frozen=True)
class Journal:
    """In future money and at face: (dates, scenarios), or (accounts, dates, scenarios) where said."""

    wealth: Floats
    """After tax."""
    ruin: Floats
    """(scenarios,)"""
    balances: Floats
    """This and the next five are by account. Balances are after the date's trades."""
    returns: Floats
    rmd: Floats
    draws: Floats
    converted: Floats
    costs: Floats
    growth: Floats
    income_tax: Floats
    gains_tax: Floats
    withdrawal_tax: Floats
    """These three are at flat rates."""
    bill: Floats
    gain: Floats
    moved: Floats
    unpaid: Floats
    level: Floats
    funded: Floats
    affordable: Floats
    tax_return: TaxReturn | None


def after_tax_factors(plan: Plan, taxed: bool = True) -> Floats:
    """(accounts,): what a dollar in each is worth."""
    keep = 1 - taxed * plan.deferred_rate
    return np.array([1, keep, keep, 1], np.float64)


def opening_balances(plan: Plan, taxed: bool = True) -> Floats:
    """(accounts,), at face. With no tax the accounts are as one."""
    if not (taxed and plan.has_holdings):
        return np.array([plan.opening_wealth, 0, 0, 0], np.float64)
    deferred = plan.deferred_balance("client"), plan.deferred_balance("partner")
    return np.array([plan.balance("taxable"), *deferred, plan.balance("tax_free")], np.float64)


def savings_by_account(problem: Problem, taxed: bool) -> Floats:
    """(accounts, dates, scenarios or 1): the flows that name an account, at face."""
    plan, savings = problem.plan, np.zeros((len(STATEMENT_ACCOUNTS), *problem.prices.shape))
    for flow in plan.cash_flows:
        if flow.account:
            partners = flow.account == "deferred" and plan.owner_of_savings(flow) == "partner"
            account = PARTNER if partners else STATEMENT_ACCOUNTS.index(flow.account)
            savings[account if taxed else TAXABLE] += problem.schedule.of(flow)
    return savings
