"""The plan's lists (cash flows, goals and limits): the fields of an entry, and its translation."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from fixedmix.errors import InputError, Place
from fixedmix.plan import CashFlow, Goal, Limit, Plan

from .catalog import by_age
from .fields import (
    CLOCKS,
    MONEY,
    NAMES,
    NUMBER,
    PERCENT,
    UNSET,
    WHOLE,
    YES_NO,
    Field,
    Keys,
    Row,
    as_text,
    filled,
    read,
    usual_clock,
    when,
)

NOUNS = {"cash_flows": "Cash flow", "goals": "Goal", "limits": "Limit"}
FLOW_KINDS = {"spending": "Spending", "income": "Income", "savings": "Savings"}
SAVINGS_ACCOUNTS = {"taxable": "Taxable", "deferred": "IRA or 401(k)", "tax_free": "Roth"}

NAME = Field("name", "Name", blank="optional")
GROUP = Field("assets", "These assets together", NAMES, "Choose assets", wide=True)
WEIGHT = Field("weights", "Weights", NUMBER, "0")
_WEALTH_GOAL, _INCOME, _PARTNERS = (
    when("kind", "wealth"),
    when("kind", "income"),
    when("clock", "partner_age"),
)
FLOW_TAX_RATE = Field("tax_rate", "Its rate", PERCENT, "not given", needs=_INCOME | when("taxed_as", UNSET))
ENTRY_FIELDS = {
    "cash_flows": (
        Field("amount", "Amount a year", MONEY),
        Field(
            "first_year",
            "From year",
            WHOLE,
            "now",
            clock="clock",
            opens=True,
            labels=((_PARTNERS, "From partner's age"), *by_age("clock", "From age")),
        ),
        Field(
            "last_year",
            "Through year",
            WHOLE,
            "the end",
            clock="clock",
            labels=((_PARTNERS, "Until partner's age"), *by_age("clock", "Until age")),
        ),
        Field("todays_money", "Rises with prices", YES_NO, choices={"yes": "Yes", "no": "No"}),
        Field("growth", "Other yearly growth", PERCENT, "0"),
        Field("clock", "Timed by", choices={"age": "Age", "year": "Years from now"}),
        Field(
            "owner",
            "Whose",
            choices={UNSET: "The household's", "client": "The client's", "partner": "The partner's"},
            only=when("has/partner"),
        ),
        Field("kind", "Kind", choices=FLOW_KINDS),
        Field(
            "spending",
            "Can be adjusted",
            YES_NO,
            choices={"yes": "Yes", "no": "No: it is fixed"},
            needs=when("kind", "spending"),
        ),
        Field(
            "taxed_as",
            "Taxed as",
            choices={
                "ordinary": "Ordinary income",
                "social_security": "Social Security",
                UNSET: "A flat rate",
            },
            needs=_INCOME,
        ),
        FLOW_TAX_RATE,
        Field("account", "Into the account", choices=SAVINGS_ACCOUNTS, needs=when("kind", "savings")),
    ),
    "goals": (
        Field("kind", "Goal", choices={"wealth": "Have at least", "never_run_out": "Never run out"}),
        Field("amount", "Amount", MONEY, needs=_WEALTH_GOAL),
        Field(
            "todays_money",
            "In",
            YES_NO,
            choices={"yes": "Today's money", "no": "Future money"},
            only=_WEALTH_GOAL,
        ),
        Field("clock", "Timed by", choices=CLOCKS),
        Field("year", "After year", WHOLE, "the end", clock="clock", labels=by_age("clock", "At age")),
        Field("weight", "Importance", NUMBER, "1"),
    ),
    "limits": (
        Field("min", "At least", PERCENT, "no minimum"),
        Field("max", "At most", PERCENT, "no maximum"),
    ),
}
"""The fields that each entry of a list has beside its name."""

IMPLIED = "implied"
"""In a flow's row: that it is scaled, or goes to the taxable account, was left unsaid in its plan."""
WAS_FLAT = "was_flat"
"""In a flow's row: that the US rule put it on the return, and so it goes back to its flat rate without it."""
_BENEFIT = re.compile(r"social\s*sec|\bssa?\b", re.IGNORECASE)
_ORDINARY_INCOME = re.compile(
    r"\b(pension|annuity|annuities|salary|wage|rent|rental|work)s?\b", re.IGNORECASE
)


def whole_flow(row: Row) -> Row:
    """With the keys that an earlier release's row lacks. There, the partner's age stood for the owner."""
    partners = {"clock": "age", "owner": "partner"} if row.get("clock") == "partner_age" else {}
    return {"owner": UNSET, "taxed_as": UNSET} | row | partners


def entry_facts(row: Row, settings: Row | None = None) -> Row:
    """An entry's text, with all else that decides how its fields are read and shown."""
    settings, partners = settings or {}, row.get("owner") == "partner"
    facts = row | {
        "has/partner": YES_NO.show(partners or filled(settings.get("client/partner_age"))),
        "client/currency": settings.get("client/currency"),
    }
    return facts | ({"clock": "partner_age"} if partners and row.get("clock") == "age" else {})


def on_the_return(row: Row) -> Row:
    """Income at a flat rate, taxed as its name or its rate suggests. A gift has neither, and stays."""
    if row["kind"] != "income" or row["taxed_as"] != UNSET:
        return row
    name, rate = row.get(NAME.key) or "", FLOW_TAX_RATE.value_in(row)
    if _BENEFIT.search(name):
        return row | {"taxed_as": "social_security", WAS_FLAT: True}
    ordinary = rate or (rate is None and _ORDINARY_INCOME.search(name))
    return row | {"taxed_as": "ordinary", WAS_FLAT: True} if ordinary else row


def off_the_return(row: Row) -> Row:
    return row | {"taxed_as": UNSET, WAS_FLAT: False} if row.get(WAS_FLAT) else row


def flow_rows(plan: Plan, like: Sequence[Row] = ()) -> list[Row]:
    """`like` are earlier rows of the same flows, whose clocks are kept."""
    marked = any(flow.spending for flow in plan.cash_flows)
    rows = []
    for number, flow in enumerate(plan.cash_flows):
        earlier = like[number : number + 1]
        kind = _kind(flow, plan.withdraws or any(row["kind"] == "income" for row in earlier))
        said = {
            "kind": kind,
            "amount": abs(flow.amount),
            "spending": flow.spending or not marked or kind != "spending",
            "account": flow.account or "taxable",
        }
        implied = not marked if kind == "spending" else kind == "savings" and flow.account is None
        rows.append(_timed_row("cash_flows", flow, said, plan, earlier) | {IMPLIED: implied})
    return rows


def _kind(flow: CashFlow, likely_income: bool) -> str:
    if flow.amount < 0 or flow.spending:
        return "spending"
    taxed = flow.taxed_as or flow.tax_rate is not None
    return "income" if not flow.account and (taxed or likely_income) else "savings"


def goal_rows(plan: Plan, like: Sequence[Row] = ()) -> list[Row]:
    return [
        _timed_row("goals", goal, {"kind": goal.kind}, plan, like[number : number + 1])
        for number, goal in enumerate(plan.goals)
    ]


def _timed_row(name: str, entry: CashFlow | Goal, said: Keys, plan: Plan, like: Sequence[Row]) -> Row:
    client = plan.client.model_dump()
    clock = like[0]["clock"] if like else usual_clock(plan.client.age)
    keys = entry.model_dump(exclude_defaults=True) | {"todays_money": entry.todays_money, "clock": clock}
    return as_text((NAME, *ENTRY_FIELDS[name]), entry_facts(keys | said), client) | {"clock": clock}


def limit_row(limit: Limit) -> Row:
    row = as_text((NAME, *ENTRY_FIELDS["limits"]), limit.model_dump())
    if set(limit.weights.values()) == {1}:
        return row | {"assets": list(limit.weights)}
    return row | {"weights": {asset: WEIGHT.show(weight) for asset, weight in limit.weights.items()}}


def read_flows(rows: list[Row], client: Mapping[str, Any]) -> list[Keys]:
    flows = [_read_flow(row, ("cash_flows", number), client) for number, row in enumerate(rows)]
    spending = [(row, flow) for row, flow in zip(rows, flows, strict=True) if row["kind"] == "spending"]
    # A plan that marks no withdrawal scales them all, and stays unmarked for as long as that holds.
    if all(row.get(IMPLIED) and flow.get("spending") for row, flow in spending):
        for _, flow in spending:
            del flow["spending"]
    return flows


def _read_flow(row: Row, place: Place, client: Mapping[str, Any]) -> Keys:
    keys = _read_entry(row, place, client)
    kind = keys.pop("kind")
    if "amount" not in keys:
        raise InputError("Give the yearly amount.", (*place, "amount"))
    if kind == "spending":
        return keys | {"amount": -abs(keys["amount"])}
    if keys["amount"] < 0:
        raise InputError(
            "Money that comes in cannot be negative. Make its kind Spending.", (*place, "amount")
        )
    if row.get(IMPLIED) and keys.get("account") == "taxable":
        del keys["account"]
    return keys


def read_goals(rows: list[Row], client: Mapping[str, Any]) -> list[Keys]:
    return [_read_entry(row, ("goals", number), client) for number, row in enumerate(rows)]


def read_limits(rows: list[Row]) -> list[Keys]:
    return [_read_limit(row, ("limits", number)) for number, row in enumerate(rows)]


def _read_limit(row: Row, place: Place) -> Keys:
    weights = dict.fromkeys(row.get("assets") or (), 1.0)
    for asset, text in row.get("weights", {}).items():
        if (weight := WEIGHT.read(text, (*place, "weights", asset))) is not None:
            weights[asset] = weight
    if "assets" in row and not weights:
        raise InputError("Choose at least one asset.", (*place, "assets"))
    return _read_entry(row, place, {}) | {"weights": weights}


def _read_entry(row: Row, place: Place, client: Mapping[str, Any]) -> Keys:
    keys = read((NAME, *ENTRY_FIELDS[str(place[0])]), entry_facts(row), place, client)
    keys.pop("clock", None)
    return keys
