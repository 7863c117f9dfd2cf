"""The plan's lists (cash flows, goals and limits): the fields of an entry, and its translation."""

from collections.abc import Mapping, Sequence
from typing import Any

from fixedmix.errors import InputError, Place
from fixedmix.plan import ACCOUNTS, CashFlow, Goal, Limit, Plan

from .fields import (
    CLOCKS,
    MONEY,
    NAMES,
    NUMBER,
    PERCENT,
    WHOLE,
    YES_NO,
    Field,
    Keys,
    Row,
    as_text,
    read,
    usual_clock,
)

NOUNS = {"cash_flows": "Cash flow", "goals": "Goal", "limits": "Limit"}
FLOW_KINDS = {"spending": "Spending", "income": "Income", "savings": "Savings"}

NAME = Field("name", "Name", blank="optional")
GROUP = Field("assets", "These assets together", NAMES, "Choose assets", wide=True)
WEIGHT = Field("weights", "Weights", NUMBER, "0")
_CLOCK = Field("clock", "Timed by", choices=CLOCKS)
_WEALTH_GOAL = ("kind", "wealth")
ENTRY_FIELDS = {
    "cash_flows": (
        Field("amount", "Amount a year", MONEY),
        Field("todays_money", "Rises with prices", YES_NO, choices={"yes": "Yes", "no": "No"}),
        Field("growth", "Other yearly growth", PERCENT, "0"),
        _CLOCK,
        Field("first_year", "From year", WHOLE, "now", clock="clock", age_label="From age"),
        Field("last_year", "Through year", WHOLE, "the end", clock="clock", age_label="Until age"),
        Field("kind", "Kind", choices=FLOW_KINDS),
        Field(
            "spending",
            "Safe spending",
            YES_NO,
            choices={"yes": "Scales it", "no": "Leaves it fixed"},
            only=("kind", "spending"),
            lapses=True,
        ),
        Field("tax_rate", "Taxed at", PERCENT, "not given", only=("kind", "income"), lapses=True),
        Field("account", "Into the account", choices={**ACCOUNTS}, only=("kind", "savings"), lapses=True),  # type: ignore[dict-item]
    ),
    "goals": (
        Field("kind", "Goal", choices={"wealth": "Have at least", "never_run_out": "Never run out"}),
        Field("amount", "Amount", MONEY, only=_WEALTH_GOAL, lapses=True),
        Field(
            "todays_money",
            "In",
            YES_NO,
            choices={"yes": "Today's money", "no": "Future money"},
            only=_WEALTH_GOAL,
        ),
        _CLOCK,
        Field("year", "After year", WHOLE, "the end", clock="clock", age_label="At age"),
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
    return "income" if not flow.account and (flow.tax_rate is not None or likely_income) else "savings"


def goal_rows(plan: Plan, like: Sequence[Row] = ()) -> list[Row]:
    return [
        _timed_row("goals", goal, {"kind": goal.kind}, plan, like[number : number + 1])
        for number, goal in enumerate(plan.goals)
    ]


def _timed_row(name: str, entry: CashFlow | Goal, said: Keys, plan: Plan, like: Sequence[Row]) -> Row:
    client = plan.client.model_dump()
    clock = like[0]["clock"] if like else usual_clock(plan.client.age)
    keys = entry.model_dump(exclude_defaults=True) | {"todays_money": entry.todays_money, "clock": clock}
    return as_text((NAME, *ENTRY_FIELDS[name]), keys | said, client)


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
    keys = read((NAME, *ENTRY_FIELDS[str(place[0])]), row, place, client)
    keys.pop("clock", None)
    return keys
