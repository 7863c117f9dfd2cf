"""A typical, a poor and a good scenario year by year, in figures that an accountant can check."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..plan import Choice, Plan
from ..problem import Problem
from ..wealth import STATEMENT_ACCOUNTS, Statement, follow
from .guardrails import POOR_CASE
from .text import roughly

ScenarioKey = Literal["typical", "poor", "good"]
INCOME = ("social_security", "pensions", "other_income")
WITHDRAWALS = ("rmd", *(f"from_{account}" for account in STATEMENT_ACCOUNTS))
USES = ("spending", "other_withdrawals", "tax", "irmaa", "invested")
"""In every row, INCOME and WITHDRAWALS add up to USES."""
BILL = ("federal", "niit", "state", "penalty", "irmaa")
_MOST_ROUNDING = 4
_RANKS: dict[ScenarioKey, tuple[float, str]] = {
    "typical": (0.5, "half of the scenarios turn out better than this one"),
    "poor": (POOR_CASE, "one scenario in ten turns out worse than this one"),
    "good": (1 - POOR_CASE, "one scenario in ten turns out better than this one"),
}


@dataclass(frozen=True)
class ScenarioYears:
    """One whole scenario, at face and in the money of each year. Amounts are rounded as they are shown."""

    key: ScenarioKey
    scenario: int
    """Its row in the scenarios."""
    table: pd.DataFrame
    """By year. Year 0 is today's trade, and the year after the last is the final settlement: a plan has the
    one or the other. The columns are INCOME, WITHDRAWALS and USES; what is `unpaid` and `converted`; the
    balance of each account; `prices`; and `opening` + `savings` + `invested` − WITHDRAWALS + `growth` =
    `closing`."""
    opening: dict[str, float]
    """Each account's balance today."""
    returns: pd.DataFrame | None
    """Under the US rule, each year's return: `ordinary` + `preferential` + `taxable_social_security` = `agi`,
    less `deductions` = `taxable_income`; its `ordinary_taxable_income` and `marginal_rate`; and BILL, which
    adds up to the `bill` that the next year pays."""
    text: str

    @property
    def label(self) -> str:
        return f"A {self.key} scenario"


def year_by_year(problem: Problem, choice: Choice) -> tuple[ScenarioYears, ...]:
    """Scenarios are ranked by all that the client gets, in today's money: what is spent and what is left."""
    model, mix = follow(problem, "tax", choice)
    statement = model.statement(mix)
    spent = ((statement.spending + statement.other_withdrawals - statement.unpaid) / statement.prices).sum(0)
    left = model.paths(mix[None], [problem.years]).wealth[0, -1] / problem.prices[-1]
    order = np.argsort(spent + left, kind="stable")
    reached = np.cumsum(problem.probabilities[order])
    return tuple(
        _scenario_years(problem, statement, key, int(order[np.searchsorted(reached, rank - 1e-12)]))
        for key, (rank, _) in _RANKS.items()
    )


def decimals_of(plan: Plan) -> int:
    """None for real money, but a plan in multiples of 1 or 100 needs them."""
    scale = max([plan.opening_wealth, *(abs(flow.amount) for flow in plan.cash_flows)])
    return 0 if scale >= 1000 else 2 if scale >= 100 else 4


def _scenario_years(problem: Problem, statement: Statement, key: ScenarioKey, scenario: int) -> ScenarioYears:
    decimals = decimals_of(problem.plan)
    returns = _returns(statement, scenario, decimals)
    table = _cash_flows(statement, scenario, decimals, returns)
    balances = statement.opening[:, 0, scenario].round(decimals).tolist()
    text = f"Counting what is spent and what is left, {_RANKS[key][1]}. {_outcome(problem, table)}"
    return ScenarioYears(
        key, scenario, table, dict(zip(STATEMENT_ACCOUNTS, balances, strict=True)), returns, text
    )


def _cash_flows(
    statement: Statement, scenario: int, decimals: int, returns: pd.DataFrame | None
) -> pd.DataFrame:
    def of(amounts: Floats) -> Floats:
        return amounts[..., scenario].round(decimals) + 0.0

    spending, other_withdrawals, tax, irmaa = _really_paid(statement)
    columns = {name: of(getattr(statement, name)) for name in INCOME} | {
        "rmd": of(statement.rmd.sum(axis=0)),
        **{f"from_{name}": row for name, row in zip(STATEMENT_ACCOUNTS, of(statement.draws), strict=True)},
        "spending": of(spending),
        "other_withdrawals": of(other_withdrawals),
        "tax": of(tax),
        "irmaa": of(irmaa),
        "unpaid": of(statement.unpaid),
        "converted": of(statement.converted.sum(axis=0)),
        "savings": of(statement.savings.sum(axis=0)),
        **dict(zip(STATEMENT_ACCOUNTS, of(statement.closing), strict=True)),
    }
    table = pd.DataFrame(
        columns | {"invested": 0.0, "from_taxable": 0.0}, pd.Index(statement.year, name="year")
    )
    if returns is not None and statement.tax_return:
        # The tax paid is last year's bill as the return shows it, with any flat tax on other income.
        bills = statement.tax_return.bill - statement.tax_return.irmaa
        shown = (returns["bill"] - returns["irmaa"]).to_numpy() + of(tax[1:] - bills)
        table.loc[2:, "tax"] = np.where(of(tax[1:]) != 0, shown, 0)
    balanced = _balanced(table, float(of(statement.opening[:, 0]).sum()), 10.0**-decimals)
    return (balanced.round(decimals) + 0.0).assign(prices=statement.prices[:, scenario])


def _really_paid(statement: Statement) -> list[Floats]:
    """The spending, other withdrawals, tax and IRMAA. What cannot be paid comes out of them in that order."""
    tax, unpaid, paid = statement.tax_paid - statement.irmaa_paid, statement.unpaid, []
    for due in (statement.spending, statement.other_withdrawals, tax, statement.irmaa_paid):
        missed = np.clip(due, 0, unpaid)
        paid.append(due - missed)
        unpaid = unpaid - missed
    return paid


def _balanced(table: pd.DataFrame, opening: float, unit: float) -> pd.DataFrame:
    """With the taxable account's flow and the growth that make each row add up, as rounded to `unit`."""
    needed = table[list(USES)].sum(axis=1) - table[[*INCOME, *WITHDRAWALS]].sum(axis=1)
    # A few units of rounding are no withdrawal, least of all from an account that is empty.
    rounding = needed.where((needed.abs() <= _MOST_ROUNDING * unit) & (table["spending"] > needed.abs()), 0)
    needed -= rounding
    table = table.assign(
        spending=table["spending"] - rounding,
        from_taxable=needed.clip(lower=0),
        invested=(-needed).clip(lower=0),
        closing=table[list(STATEMENT_ACCOUNTS)].sum(axis=1),
    )
    table["opening"] = table["closing"].shift(fill_value=opening)
    moved = table["savings"] + table["invested"] - table[list(WITHDRAWALS)].sum(axis=1)
    return table.assign(growth=table["closing"] - table["opening"] - moved)


def _returns(statement: Statement, scenario: int, decimals: int) -> pd.DataFrame | None:
    filed = statement.tax_return
    if filed is None:
        return None
    income = ("ordinary", "preferential", "taxable_social_security")
    names = (*income, "deductions", "ordinary_taxable_income", *BILL)
    columns = {name: getattr(filed, name)[:, scenario].round(decimals) for name in names}
    table = pd.DataFrame(columns, pd.Index(statement.year[:-1], name="year"))
    table["agi"] = table[list(income)].sum(axis=1)
    table["deductions"] = table["deductions"].clip(upper=table["agi"].clip(lower=0))
    table["taxable_income"] = (table["agi"] - table["deductions"]).clip(lower=0)
    table["bill"] = table[list(BILL)].sum(axis=1)
    return (table.round(decimals) + 0.0).assign(marginal_rate=filed.marginal_rate[:, scenario])


def _outcome(problem: Problem, table: pd.DataFrame) -> str:
    plan, last = problem.plan, table.iloc[-1]
    if (short := table.index[table["unpaid"] > 0]).size:
        year = min(int(short[0]), problem.years)
        age = "" if plan.age is None else f", at age {plan.age + year - 1}"
        return f"The money runs out in year {year}{age}."
    left, today = (roughly(plan, last["closing"] / prices) for prices in (1, last["prices"]))
    return f"It ends with {left}" + ("." if left == today else f", which is {today} in today's money.")
