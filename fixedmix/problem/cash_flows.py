"""A plan's cash flows by date and scenario. Date 0 is today, and date t the end of period t."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Bools, Floats
from ..errors import InputError
from ..plan import CashFlow, Plan
from ..scenarios import Scenarios

_ASSUMED_INFLATION = 0.025
_TAXED_SHARE = {"ordinary": 1.0, "social_security": 0.85}
"""Under a flat rule, the part of such income that pays the rate on income."""
_SURVIVORS_BENEFIT_FROM = 60


def steady_inflation(plan: Plan) -> float:
    """What a household expects of prices, which it cannot take from a scenario's future."""
    return _ASSUMED_INFLATION if plan.inflation == "scenarios" else plan.inflation


def price_levels(plan: Plan, scenarios: Scenarios) -> Floats:
    """(dates, scenarios), or one column for all under a steady rate. Today's level is 1."""
    if plan.inflation != "scenarios":
        dates = np.arange(scenarios.returns.shape[1] + 1)[:, None]
        return (1 + plan.inflation) ** (dates / scenarios.periods_per_year)
    if scenarios.inflation is None:
        raise InputError(
            "The plan takes inflation from the scenarios, but these have none. "
            "Give a steady rate, or load scenarios with an inflation column.",
            ("inflation",),
        )
    return np.vstack([np.ones(scenarios.count), np.cumprod(1 + scenarios.inflation.T, axis=0)])


def spending_flows(plan: Plan, years: int) -> list[CashFlow]:
    """The withdrawals that safe spending scales, of those that start within the horizon."""
    return [flow for flow in plan.cash_flows if plan.is_spending(flow) and flow.first_year <= years]


def stated_spending(plan: Plan, years: int) -> float:
    """The stated amounts of the spending that runs in its first year; 0 if there is none."""
    flows = spending_flows(plan, years)
    first = min((flow.first_year for flow in flows), default=0)
    return -sum(flow.amount for flow in flows if flow.first_year == first) + 0.0


def with_spending_scaled(plan: Plan, multiple: float) -> Plan:
    flows = tuple(
        flow.model_copy(update={"amount": flow.amount * multiple}) if plan.is_spending(flow) else flow
        for flow in plan.cash_flows
    )
    return plan.model_copy(update={"cash_flows": flows})


@dataclass(frozen=True)
class Schedule:
    """Lays out cash flows in the money of their dates, shaped as `prices` (dates, scenarios or 1)."""

    plan: Plan
    prices: Floats
    periods_per_year: int

    @property
    def years(self) -> Floats:
        """(dates,): the year whose flows land at each date. The one date with none has a year outside."""
        periods = np.arange(len(self.prices)) - (self.plan.flows_at == "end")
        return (periods // self.periods_per_year + 1).astype(np.float64)

    def of(self, flow: CashFlow) -> Floats:
        """Before tax, and as it goes on after the first death."""
        amounts, survivor = self._as_stated(flow), self.plan.tax.survivor
        if survivor and self.plan.is_spending(flow):
            amounts *= np.where(self.years >= survivor.from_year, survivor.spending, 1)
        if survivor and flow.taxed_as == "social_security" and flow.owner:
            goes_on = self._takes_the_others_benefit != (flow.owner == survivor.who)
            amounts *= (self.years < survivor.from_year) | goes_on
        return amounts[:, None] * (self.prices if flow.todays_money else np.ones_like(self.prices))

    def total(self, flows: Iterable[CashFlow], taxed: bool = False) -> Floats:
        total = np.zeros_like(self.prices)
        for flow in flows:
            total += self.of(flow) * (self.kept(flow) if taxed else 1)
        return total

    def by_year(self, amounts: Floats) -> Floats:
        """Flows by date (dates, …) added up for each year that they belong to: (years, …)."""
        own = amounts[1:] if self.plan.flows_at == "end" else amounts[:-1]
        return own.reshape(-1, self.periods_per_year, *own.shape[1:]).sum(axis=1)

    def kept(self, flow: CashFlow) -> float:
        """The share that is left after a flat tax. Income on the US return arrives in full."""
        plan = self.plan
        if flow.taxed_as:
            return 1.0 if plan.tax.rule == "us" else 1 - plan.income_rate * _TAXED_SHARE[flow.taxed_as]
        return 1 - (plan.deferred_rate if flow.account == "deferred" else flow.tax_rate or 0)

    def _as_stated(self, flow: CashFlow) -> Floats:
        """(dates,), before any rise with prices."""
        years, horizon = self.years, len(self.prices[1:]) // self.periods_per_year
        active = (years >= flow.first_year) & (years <= min(flow.last_year or horizon, horizon))
        return active * flow.amount * (1 + flow.growth) ** (years - 1) / self.periods_per_year

    @cached_property
    def _takes_the_others_benefit(self) -> Bools:
        """(dates,): whether the other's Social Security is the larger, and the survivor old enough for it."""
        plan, survivor = self.plan, self.plan.tax.survivor
        assert survivor
        prices, lead = (1 + steady_inflation(plan)) ** (self.years - 1), np.zeros(len(self.prices))
        for flow in plan.cash_flows:
            if flow.taxed_as == "social_security" and flow.owner:
                sign = -1 if flow.owner == survivor.who else 1
                lead += sign * self._as_stated(flow) * (prices if flow.todays_money else 1)
        return (lead > 0) & (plan.ages[survivor.who] + self.years - 1 >= _SURVIVORS_BENEFIT_FROM)
