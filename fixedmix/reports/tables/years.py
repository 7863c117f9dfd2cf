"""One scenario year by year: its cash flows and balances, and its tax returns."""

from collections.abc import Mapping, Sequence

import pandas as pd

from ...advice import ScenarioYears, account_names
from ...plan import Plan
from ...problem import Problem
from ...wealth import STATEMENT_ACCOUNTS
from .table import Cell, Kind, Table, Value

Groups = Mapping[str, Mapping[str, str]]
"""By each group's heading, its columns' keys and names."""
_BRACKET = "The bracket is that of ordinary income: dividends and gains lie above it, at their own rates."


def year_tables(problem: Problem, years: ScenarioYears) -> list[Table]:
    """The cash flows and, under the US rule, the returns. A column that is empty throughout is left out."""
    return [
        _cash_flows(problem, years),
        *([] if years.returns is None else [_returns(problem, years.returns, years)]),
    ]


def _cash_flows(problem: Problem, years: ScenarioYears) -> Table:
    plan, table = problem.plan, years.table
    if years.returns is not None:
        table = table.join(years.returns[["taxable_income", "marginal_rate"]])
    amounts = table.drop(columns=["opening", "closing", "prices", *STATEMENT_ACCOUNTS]).fillna(0)
    # Today's trade and the final settlement are shown only where money moves in them.
    table = table[amounts.any(axis=1) | table.index.isin(range(1, problem.years + 1))]
    names = account_names(plan, short=True)
    accounts = {key: name for key, name in names.items() if table[key].any() or years.opening[key]}
    groups = {
        "Income": {"social_security": "Social Security", "pensions": "Pensions", "other_income": "Paid in"},
        "Withdrawn": {"rmd": "RMD"} | {f"from_{key}": name for key, name in names.items()},
        "Used for": {
            "spending": "Spending",
            "other_withdrawals": "Other spending",
            "tax": "Tax",
            "irmaa": "IRMAA",
            "invested": "Invested",
        },
        "": {"unpaid": "Unpaid", "savings": "Saved"},
        "Tax return": {
            "converted": "Roth conversion",
            "taxable_income": "Taxable income",
            "marginal_rate": "Bracket",
        },
        "Portfolio at the year's end": {"growth": "Growth"}
        | (accounts if len(accounts) > 1 else {})
        | {"closing": "Total"},
    }
    opening = pd.DataFrame([years.opening | {"closing": table["opening"].iloc[0]}], index=[-1])
    table = pd.concat([opening, table])
    used = _used(groups, table)
    keys = {key for group in used.values() for key in group}
    flows = " + ".join(name for key, name in (("savings", "Saved"), ("invested", "Invested")) if key in keys)
    remarks = [
        "In each row, Income + Withdrawn = Used for, and the last Total "
        f"{f'+ {flows} ' if flows else ''}− Withdrawn + Growth = Total. "
        "Growth is after fees and trading costs. Balances are before any tax still owed."
    ]
    if years.returns is not None:
        remarks += ["Each year pays the tax and IRMAA of the return before it.", _BRACKET]
    if "converted" in keys:
        remarks.append("A conversion moves money between accounts, and is not in Withdrawn.")
    if "unpaid" in keys:
        remarks.append("Unpaid is what was due and could not be paid.")
    return _table(f"{years.label}, year by year", problem, table, used, [years.text, " ".join(remarks)])


def _returns(problem: Problem, returns: pd.DataFrame, years: ScenarioYears) -> Table:
    plan, law = problem.plan, problem.law
    assert law
    groups = {
        "Income": {
            "ordinary": "Ordinary",
            "preferential": "Dividends and gains",
            "taxable_social_security": "Taxable Social Security",
        },
        "": {
            "agi": "Adjusted gross income",
            "deductions": "Deductions",
            "taxable_income": "Taxable income",
            "marginal_rate": "Bracket",
        },
        "Due next year": {
            "federal": "Federal income tax",
            "niit": "Net investment income tax",
            "state": "State tax",
            "penalty": "Early withdrawal penalty",
            "irmaa": "IRMAA",
            "bill": "Total",
        },
    }
    remark = (
        f"By the law of {law.year}, with its indexed amounts rising with prices. Ordinary income is "
        "pensions, interest, conversions and all that is taken from a traditional IRA or 401(k), less any "
        "capital loss allowed. IRMAA is Medicare's surcharge, and goes by the income of two years before."
    )
    if plan.tax.earnings:
        remark += " Earnings are in the income, but the tax that they would bear alone is left out."
    return _table(
        f"{years.label}: the tax returns", problem, returns, _used(groups, returns), [f"{remark} {_BRACKET}"]
    )


def _used(groups: Groups, table: pd.DataFrame) -> Groups:
    def shown(key: str) -> bool:
        return key in table and (key in ("closing", "bill", "taxable_income") or table[key].fillna(0).any())

    kept = {name: {key: each for key, each in group.items() if shown(key)} for name, group in groups.items()}
    return {name: group for name, group in kept.items() if group}


def _table(
    title: str, problem: Problem, table: pd.DataFrame, groups: Groups, remarks: Sequence[str]
) -> Table:
    plan = problem.plan
    names = {key: name for group in groups.values() for key, name in group.items()}
    dated = ["Year"] + ([] if plan.age is None else ["Age" if plan.client.partner_age is None else "Ages"])

    def cell(key: str, number: float) -> Value:
        kind: Kind = "share" if key == "marginal_rate" else "amount"
        return Value(None if pd.isna(number) else float(number), kind)

    rows: list[list[Cell]] = [
        [*_date(problem, year)[: len(dated)], *map(cell, names, numbers)]
        for year, *numbers in table[list(names)].itertuples()
    ]
    unit = ", ".join(filter(None, [plan.client.currency, "in the money of each year"]))
    spans = [("", len(dated)), *((name, len(group)) for name, group in groups.items())]
    return Table(f"{title} ({unit})", [*dated, *names.values()], rows, remarks=remarks, groups=spans)


def _date(problem: Problem, year: int) -> list[Cell]:
    if not 1 <= year <= problem.years:
        return [{-1: "Today", 0: "Trades"}.get(year, "End"), ""]
    return [Value((problem.plan.client.start_year or 1) + year - 1), ages_in(problem.plan, year)]


def ages_in(plan: Plan, year: int) -> str:
    """ "72 / 70", and a dash for one who has died."""
    survivor = plan.tax.survivor
    ages = {"client": plan.age, "partner": plan.client.partner_age}
    return " / ".join(
        "–" if survivor and year >= survivor.from_year and who != survivor.who else str(age + year - 1)
        for who, age in ages.items()
        if age is not None
    )
