"""A plan's cash flows by date and scenario. Date 0 is today, and date t the end of period t."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..plan import CashFlow, Plan
from ..scenarios import Scenarios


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
    withdrawals = [flow for flow in plan.cash_flows if flow.amount < 0]
    marked = [flow for flow in withdrawals if flow.spending]
    return [flow for flow in marked or withdrawals if flow.first_year <= years]


def stated_spending(plan: Plan, years: int) -> float:
    """The stated amounts of the spending that runs in its first year; 0 if there is none."""
    flows = spending_flows(plan, years)
    first = min((flow.first_year for flow in flows), default=0)
    return -sum(flow.amount for flow in flows if flow.first_year == first) + 0.0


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
        """Before tax."""
        years, horizon = self.years, len(self.prices[1:]) // self.periods_per_year
        active = (years >= flow.first_year) & (years <= min(flow.last_year or horizon, horizon))
        amounts = active * flow.amount * (1 + flow.growth) ** (years - 1) / self.periods_per_year
        return amounts[:, None] * (self.prices if flow.todays_money else np.ones_like(self.prices))

    def total(self, flows: list[CashFlow] | tuple[CashFlow, ...], taxed: bool = False) -> Floats:
        total = np.zeros_like(self.prices)
        for flow in flows:
            total += self.of(flow) * (self._kept(flow) if taxed else 1)
        return total

    def by_year(self, amounts: Floats) -> Floats:
        """Flows by date (dates, …) added up for each year that they belong to: (years, …)."""
        own = amounts[1:] if self.plan.flows_at == "end" else amounts[:-1]
        return own.reshape(-1, self.periods_per_year, *own.shape[1:]).sum(axis=1)

    def _kept(self, flow: CashFlow) -> float:
        return 1 - (self.plan.deferred_rate if flow.account == "deferred" else flow.tax_rate or 0)
