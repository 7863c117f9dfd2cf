"""How a strategy may turn out: wealth year by year, the tax and costs paid, the accounts and the goals."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from ..arrays import Floats
from ..objectives import describe, final_wealth, measure
from ..objectives.goals import goal_amount
from ..plan import ACCOUNTS, Choice, Goal, Plan
from ..problem import Problem
from ..results import BAD_CASE, TAX_MODES, Point, TaxMode
from ..scenarios import Scenarios
from ..wealth import STATEMENT_ACCOUNTS, Ledger, Statement, follow, max_spending_multiple
from ..wealth.statistics import chance, expected, quantiles
from .baseline import after_tax_factor
from .drift import HeldAllocation, held_allocation
from .spending import WorstStart, spending_curve, worst_start
from .text import exactly

_FASTEST = 100.0
"""The highest yearly growth factor looked for."""


def yearly_growth(problem: Problem, final_wealth: float, side: TaxMode = "tax") -> float | None:
    """The steady yearly return that turns the opening wealth and the cash flows into `final_wealth`.

    All are in the plan's money, with each flow at its median, so in today's money the return is after
    inflation. None when no one return does it: any return low enough runs the money out, and under
    guardrails the spending itself depends on the returns.
    """
    plan, taxed = problem.plan, side == "tax"
    if plan.spending_rule:
        return None
    due = problem.schedule.total(plan.cash_flows, taxed) / (problem.prices if plan.money == "today" else 1)
    flows = (due[:, 0] if due.shape[1] == 1 else quantiles(due, problem.probabilities, [0.5])[0]).tolist()
    # Final wealth counts deferred money after its tax, so the opening wealth must too.
    owed = (
        sum(plan.balance(account) * (1 - after_tax_factor(plan, account)) for account in ACCOUNTS)
        if taxed
        else 0
    )

    def surplus(factor: float) -> float:
        wealth, per_period = (
            max(plan.opening_wealth - owed + flows[0], 0.0),
            factor ** (1 / problem.periods_per_year),
        )
        for flow in flows[1:]:
            wealth = max(wealth * per_period + flow, 0.0)
        return wealth - final_wealth

    if not surplus(0.0) < 0 < surplus(_FASTEST):
        return None
    return float(brentq(surplus, 0.0, _FASTEST, maxiter=500)) - 1


@dataclass(frozen=True)
class Payments:
    """Expected over the whole horizon, in the plan's money."""

    tax: float
    """On income and gains along the way: today's trade is in it, and the final sale is not. Under the US
    rule it is all the returns' bills, which cover pensions and withdrawals too."""
    costs: float
    final_tax: float
    final_costs: float
    deferred_tax: float
    """On what is still in the deferred account at the end and, under a flat rule, on what leaves it."""


def expected_by_year(problem: Problem, amounts: Floats) -> Floats:
    """Future money (years + 1, scenarios) as its mean in the plan's money (years + 1,)."""
    return expected(amounts * problem.deflators(), problem.probabilities)


def payments_by_year(problem: Problem, ledger: Ledger) -> pd.DataFrame:
    last = (np.arange(problem.years + 1) == problem.years)[:, None]
    amounts = {
        "tax": ledger.tax,
        "costs": ledger.costs,
        "final_tax": last * ledger.final_tax,
        "final_costs": last * ledger.final_costs,
        "withdrawal_tax": ledger.drawn * (0.0 if problem.law else _owed(problem)),
    }
    return pd.DataFrame({key: expected_by_year(problem, each) for key, each in amounts.items()}).rename_axis(
        "year"
    )


def payments(problem: Problem, ledger: Ledger) -> Payments:
    years = payments_by_year(problem, ledger)
    left = expected_by_year(problem, ledger.deferred)[-1] * _owed(problem)
    return Payments(
        tax=float((years["tax"] - years["final_tax"]).sum()),
        costs=float((years["costs"] - years["final_costs"]).sum()),
        final_tax=float(years["final_tax"].sum()),
        final_costs=float(years["final_costs"].sum()),
        deferred_tax=float(years["withdrawal_tax"].sum() + left),
    )


def _owed(problem: Problem) -> float:
    """The tax that goes with each unit of deferred money as the ledger counts it, which is after tax."""
    return 1 / after_tax_factor(problem.plan, "deferred") - 1


PERCENTILES = (5, 10, 25, 50, 75, 90, 95)
_MIDDLE = (0.45, 0.55)


@dataclass(frozen=True)
class GoalChance:
    label: str
    chance: float
    weight: float
    year: int
    amount: float | None
    """In the plan's money, to draw on the fan; None for never running out."""


@dataclass(frozen=True)
class Outcomes:
    """Amounts are in the plan's money, which `money` names. Tables have a row per year, from 0 (today)."""

    side: TaxMode
    money: str
    point: Point
    growth: float | None
    """The yearly growth that leads to the median final wealth, where `yearly_growth` gives one."""
    fan: pd.DataFrame
    """Wealth at each of PERCENTILES."""
    by_year: pd.DataFrame
    """The expected `wealth`, `flows` and `turnover`, the chance of having `run_out`, and what is paid:
    `tax` and `costs`, of which `final_tax` and `final_costs` are the final sale's, and beside those the
    `withdrawal_tax` on what leaves the deferred account."""
    accounts: pd.DataFrame | None
    """At face value, in the middle tenth of scenarios by that year's wealth: the closing balance of each
    account that is used, and the year's `rmd`, if any. None without a shelter, or with no tax."""
    held: HeldAllocation
    final: dict[TaxMode, Floats]
    """Final wealth in each scenario, net of unpaid withdrawals if the plan counts those."""
    probabilities: Floats
    lasting: int
    """In how many scenarios the money lasts."""
    spending: pd.DataFrame | None
    """By `chance`: the safe `spending`, and how many scenarios fall `short`. None without withdrawals."""
    worst: WorstStart
    goals: tuple[GoalChance, ...]
    drawdowns: Floats
    """Each scenario's maximum drawdown, as a share, from markets and fees alone."""
    median_drawdown: float
    bad_drawdown: float
    """One scenario in twenty falls further."""

    @property
    def turnover(self) -> float:
        """In an average year, the opening trade apart."""
        return float(self.by_year["turnover"].iloc[1:].mean())


def outcomes(problem: Problem, choice: Choice, side: TaxMode = "tax") -> Outcomes:
    model, mix = follow(problem, side, choice)
    ledger, probabilities = model.ledger(mix), problem.probabilities
    point = describe(model, mix[None])[0]
    fan = quantiles(ledger.wealth * problem.deflators(), probabilities, [each / 100 for each in PERCENTILES])
    drawdowns = model.return_stats(mix[None]).falls[0]
    median_drawdown, bad_drawdown = quantiles(drawdowns[None], probabilities, [0.5, 1 - BAD_CASE])[
        :, 0
    ].tolist()
    stated = problem.stated_spending
    bearable = max_spending_multiple(model, mix[None])[0] * stated if stated else None
    sheltered = side == "tax" and problem.plan.has_shelter
    return Outcomes(
        side=side,
        money=problem.plan.money_label,
        point=point,
        growth=yearly_growth(problem, point.median, side),
        fan=pd.DataFrame(fan.T, columns=list(PERCENTILES)).rename_axis("year"),
        by_year=_by_year(problem, ledger),
        accounts=_accounts(problem, model.statement(mix), ledger.wealth) if sheltered else None,
        held=held_allocation(model, mix),
        final={each: final_by_scenario(problem, each, choice) for each in TAX_MODES},
        probabilities=probabilities,
        lasting=int((np.isinf(ledger.ruin) & (probabilities > 0)).sum()),
        spending=None if bearable is None else spending_curve(problem, bearable),
        worst=worst_start(problem, point, ledger, bearable),
        goals=goals_of(problem, point),
        drawdowns=drawdowns,
        median_drawdown=median_drawdown,
        bad_drawdown=bad_drawdown,
    )


def final_by_scenario(problem: Problem, side: TaxMode, choice: Choice) -> Floats:
    model, mix = follow(problem, side, choice)
    return final_wealth(problem, model.paths(mix[None], [problem.years]), problem.plan.money)[0]


def goals_of(problem: Problem, point: Point) -> tuple[GoalChance, ...]:
    """Each goal's own chance. An amount that depends on the scenario's prices is given at its median."""
    goals = []
    for goal, met in zip(problem.plan.goals, point.goal_chances or (), strict=True):
        year = goal.year or problem.years
        amounts = goal_amount(problem, goal) * problem.deflators()[year]
        amount = None if goal.amount is None else float(np.median(amounts))
        goals.append(
            GoalChance(goal.name or _label(problem.plan, goal, year), met, goal.weight, year, amount)
        )
    return tuple(goals)


def _by_year(problem: Problem, ledger: Ledger) -> pd.DataFrame:
    gone = ledger.ruin <= np.arange(problem.years + 1)[:, None]
    return payments_by_year(problem, ledger).assign(
        wealth=expected_by_year(problem, ledger.wealth),
        flows=expected_by_year(problem, ledger.flows),
        turnover=expected(ledger.turnover, problem.probabilities),
        run_out=chance(gone, problem.probabilities),
    )


def _accounts(problem: Problem, statement: Statement, wealth: Floats) -> pd.DataFrame:
    """Means would be swollen by a few rich scenarios, and the accounts' own medians would not add up."""
    deflators, within = problem.deflators(), (statement.year >= 1) & (statement.year <= problem.years)
    balances = np.concatenate([statement.opening[:, :1], statement.closing[:, within]], axis=1) * deflators
    rmds = statement.rmd.sum(axis=0) / (statement.prices if problem.plan.money == "today" else 1)
    faces = dict(zip(STATEMENT_ACCOUNTS, balances, strict=True))
    faces["rmd"] = np.vstack([np.zeros_like(rmds[:1]), rmds[within]])
    weights = _in_the_middle(wealth * deflators, problem.probabilities)
    used = {key: expected(each, weights) for key, each in faces.items() if each.max() > 1e-9 * balances.max()}
    return pd.DataFrame(used).rename_axis("year")


def _in_the_middle(wealth: Floats, probabilities: Floats) -> Floats:
    """Weights (years + 1, scenarios) that add up to 1 over those in the middle by each year's wealth."""
    order = np.argsort(wealth, axis=1, kind="stable")
    reached = np.clip(np.cumsum(probabilities[order], axis=1), *_MIDDLE)
    weights = np.empty_like(wealth)
    np.put_along_axis(weights, order, np.diff(reached, prepend=_MIDDLE[0]), axis=1)
    return weights / weights.sum(axis=1, keepdims=True)


def _label(plan: Plan, goal: Goal, year: int) -> str:
    if goal.amount is None:
        return f"The money lasts to year {year}" if goal.year else "The money never runs out"
    money = "today's" if goal.todays_money else "future"
    return f"At least {exactly(plan, goal.amount)} in year {year}, in {money} money"


@dataclass(frozen=True)
class Evaluation:
    """Amounts are in the plan's money, which `money` names."""

    tax: Point
    no_tax: Point
    wealth: dict[TaxMode, Floats]
    """Final wealth in each scenario."""
    money: str

    def side(self, side: TaxMode) -> Point:
        return self.tax if side == "tax" else self.no_tax

    def to_dict(self) -> dict[str, Any]:
        sides = {
            side: self.side(side).to_dict() | {"wealth": self.wealth[side].tolist()} for side in TAX_MODES
        }
        return {
            side: {k: v for k, v in figures.items() if k != "beta"} for side, figures in sides.items()
        } | {"money": self.money}


def evaluate(scenarios: Scenarios, plan: Plan | None, mix: Choice) -> Evaluation:
    """The figures of any mix or `Strategy`, even one off the grid or outside the plan's bounds and limits.

    A bare mix is held by the plan's own band, glide and location.
    """
    problem = Problem(scenarios, plan or Plan())
    tax, no_tax = (measure(problem, side, mix) for side in TAX_MODES)
    wealth = {side: final_by_scenario(problem, side, mix) for side in TAX_MODES}
    return Evaluation(tax, no_tax, wealth, problem.plan.money_label)


def evaluation_of(tax: Outcomes, no_tax: Outcomes) -> Evaluation:
    """The same, where both sides' outcomes are at hand."""
    return Evaluation(tax.point, no_tax.point, tax.final, tax.money)
