"""One strategy's books at every date, from which the ledger and the statement are drawn up."""

from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..plan import Plan
from ..problem import Problem
from .household_tables import drawing_order

STATEMENT_ACCOUNTS = ("taxable", "deferred", "partner_deferred", "tax_free")
TAXABLE, DEFERRED, PARTNER, TAX_FREE = range(len(STATEMENT_ACCOUNTS))


_SPECK = 1e-12
"""The tax-free account is the difference of two sums, so this share of the shelter is only rounding."""


class Accounts(NamedTuple):
    """At face, each shaped (STATEMENT_ACCOUNTS, dates, columns). Balances are after the date's trades."""

    balances: Floats
    returns: Floats
    savings: Floats
    rmd: Floats
    draws: Floats
    converted: Floats
    costs: Floats


class Journal:
    """A kernel's entries in future money, by their names in `household_kernel`, and "wealth" after tax.

    Each is (dates, columns). A column is a scenario or, where today is the only date, a mix. An entry that a
    model with one account does not make is 0.
    """

    def __init__(self, problem: Problem, taxed: bool, entries: Mapping[str, Floats]) -> None:
        self.problem, self.taxed, self._entries = problem, taxed, entries
        self.shape = entries["wealth"].shape
        self.keep = float(after_tax_factors(problem.plan, taxed)[DEFERRED])

    def __getitem__(self, name: str) -> Floats:
        return self._entries[name] if name in self._entries else np.broadcast_to(0.0, self.shape)

    def deferred(self, suffix: str = "") -> Floats:
        """An entry of both tax-deferred accounts, added up."""
        return self[f"first{suffix}"] + self[f"second{suffix}"]

    @cached_property
    def withdrawal_tax(self) -> Floats:
        """The flat tax on what leaves the tax-deferred accounts."""
        return (1 - self._paid_out) * (self.deferred("_rmd") + self.deferred("_drawn"))

    @cached_property
    def balances(self) -> Floats:
        balances = self._by_owner("")
        balances[TAXABLE], balances[TAX_FREE] = self["taxable"], self._tax_free(self["shelter"], balances)
        return balances

    @cached_property
    def accounts(self) -> Accounts:
        balances, (rmd, draws, converted) = (
            self.balances,
            map(self._by_owner, ("_rmd", "_drawn", "_converted")),
        )
        savings = savings_by_account(self.problem, self.taxed)[:, : self.shape[0]]
        savings = savings[..., :1] if self.shape[0] == 1 else savings
        returns, costs = np.zeros_like(balances), np.zeros_like(balances)
        for account in (DEFERRED, PARTNER):
            opening = opening_balances(self.problem.plan, self.taxed)[account]
            if opening or savings[account].any():
                before = np.vstack([np.full(self.shape[1], opening), balances[account, :-1]])
                returns[account] = before * (self["deferred_growth"] - 1)
                moves = (
                    returns[account] + savings[account] - rmd[account] - converted[account] - draws[account]
                )
                costs[account] = self._without_specks(before + moves - balances[account])
        returns[TAXABLE] = self["taxable_return"]
        returns[TAX_FREE] = self._tax_free(self["shelter_return"], returns)
        drawn = self._without_specks(
            self["shortfall"] - self["unpaid"] - self._paid_out * self.deferred("_drawn")
        )
        # Costs that an emptied account cannot pay come out of what it gave, and so fall on the taxable one.
        passed_on = np.maximum(-drawn, 0)
        draws[TAX_FREE], costs[TAXABLE] = np.maximum(drawn, 0), self["costs"] + passed_on
        costs[TAX_FREE] = self._tax_free(self.shelter_costs - passed_on, costs)
        return Accounts(balances, returns, savings, rmd, draws, converted, costs)

    @property
    def shelter_costs(self) -> Floats:
        """After tax."""
        return self["shelter_spent"] + self["unpaid"]

    @cached_property
    def _paid_out(self) -> Floats:
        """(dates, 1): the cash that a deferred dollar gives, which under the US rule is taxed later."""
        dates = np.arange(self.shape[0])[:, None]
        on_return = (dates < len(self.problem.prices) - 1) & (self.problem.law is not None)
        return np.where(on_return, 1, self.keep)

    @cached_property
    def _speck(self) -> Floats:
        return _SPECK * (self["shelter"] + abs(self["shelter_return"]) + self["shortfall"])

    def _without_specks(self, amounts: Floats) -> Floats:
        return amounts * (abs(amounts) > self._speck) + 0.0

    def _by_owner(self, suffix: str) -> Floats:
        amounts = np.zeros((len(STATEMENT_ACCOUNTS), *self.shape))
        for name, who in zip(("first", "second"), drawing_order(self.problem.plan), strict=True):
            if self[name + suffix].any():
                amounts[DEFERRED if who == "client" else PARTNER] = self[name + suffix]
        return amounts

    def _tax_free(self, shelter: Floats, amounts: Floats) -> Floats:
        return self._without_specks(shelter - self.keep * (amounts[DEFERRED] + amounts[PARTNER]))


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
