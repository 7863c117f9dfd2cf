"""The form: all that the planner typed, as text, and its translation to and from a plan.

Text is kept as typed, so that a mistake in one field loses nothing.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

from fixedmix.errors import InputError, Place
from fixedmix.plan import CashFlow, Limit, Plan

from .fields import (
    ASSET_COLUMNS,
    DIRECTION,
    ENTRY_FIELDS,
    HOLDING_COLUMNS,
    NAME,
    SETTINGS,
    WEIGHT,
    Field,
)

Row = dict[str, Any]


@dataclass
class Form:
    settings: Row
    assets: list[Row]
    """A row per asset of the scenarios: "asset", "use" and the table's columns."""
    holdings: list[Row]
    limits: list[Row] = field(default_factory=list)
    """A group has "assets", a list of names; a weighted rule has "weights", text by name."""
    cash_flows: list[Row] = field(default_factory=list)
    goals: list[Row] = field(default_factory=list)

    @property
    def names(self) -> list[str]:
        return [row["asset"] for row in self.assets]

    @property
    def has_holdings(self) -> bool:
        return any(str(row.get("value") or "").strip() for row in self.holdings)

    @classmethod
    def from_plan(cls, plan: Plan, assets: Sequence[str]) -> Self:
        return cls(
            settings=_shown(SETTINGS, plan.model_dump()),
            assets=[asset_row(plan, asset) for asset in assets],
            holdings=[holding_row(plan, asset) for asset in assets],
            limits=[_limit_row(limit) for limit in plan.limits],
            cash_flows=[_flow_row(flow) for flow in plan.cash_flows],
            goals=[_shown((NAME, *ENTRY_FIELDS["goals"]), goal.model_dump()) for goal in plan.goals],
        )

    def to_plan(self) -> Plan:
        keys = _read(SETTINGS, self.settings, ())
        objective = keys.setdefault("objective", {})
        objective.pop("betas" if objective.get("kind") == "utility" else "risk_aversions", None)
        if holdings := _read_table("holdings", HOLDING_COLUMNS, self.holdings):
            keys.pop("initial_wealth", None)
        used = [row["asset"] for row in self.assets if row["use"]]
        return Plan(
            **keys,
            use=None if used == self.names else used,
            assets=_read_table("assets", ASSET_COLUMNS, self.assets),
            holdings=holdings,
            limits=[_read_limit(row, ("limits", n)) for n, row in enumerate(self.limits)],
            cash_flows=[_read_flow(row, ("cash_flows", n)) for n, row in enumerate(self.cash_flows)],
            goals=[_read_goal(row, ("goals", n)) for n, row in enumerate(self.goals)],
        )


def asset_row(plan: Plan, asset: str) -> Row:
    terms = plan.terms(asset).model_dump(exclude_defaults=True)
    return {"asset": asset, "use": plan.use is None or asset in plan.use} | _shown(ASSET_COLUMNS, terms)


def holding_row(plan: Plan, asset: str) -> Row:
    holding = plan.holdings[asset].model_dump() if asset in plan.holdings else {}
    return {"asset": asset} | _shown(HOLDING_COLUMNS, holding)


def _limit_row(limit: Limit) -> Row:
    row = _shown((NAME, *ENTRY_FIELDS["limits"]), limit.model_dump())
    if set(limit.weights.values()) == {1}:
        return row | {"assets": list(limit.weights)}
    return row | {"weights": {asset: WEIGHT.show(weight) for asset, weight in limit.weights.items()}}


def _flow_row(flow: CashFlow) -> Row:
    keys = flow.model_dump() | {"amount": abs(flow.amount), "direction": "out" if flow.amount < 0 else "in"}
    return _shown((NAME, DIRECTION, *ENTRY_FIELDS["cash_flows"]), keys)


def _shown(fields: Iterable[Field], keys: Mapping[str, Any]) -> Row:
    row = {}
    for each in fields:
        section, _, key = each.key.rpartition("/")
        row[each.key] = each.show((keys[section] if section else keys).get(key))
    return row


def _read(fields: Iterable[Field], row: Row, place: Place) -> Row:
    """The plan's keys for those of the fields that are filled in."""
    keys: Row = {}
    for each in fields:
        section, _, key = each.key.rpartition("/")
        value = each.read(row.get(each.key), (*place, *each.key.split("/")))
        if value is not None:
            (keys.setdefault(section, {}) if section else keys)[key] = value
    return keys


def _read_table(table: str, columns: Sequence[Field], rows: list[Row]) -> dict[str, Row]:
    return {row["asset"]: keys for row in rows if (keys := _read(columns, row, (table, row["asset"])))}


def _read_limit(row: Row, place: Place) -> Row:
    weights = dict.fromkeys(row.get("assets") or (), 1.0)
    for asset, text in row.get("weights", {}).items():
        if weight := WEIGHT.read(text, (*place, "weights", asset)):
            weights[asset] = weight
    if "assets" in row and not weights:
        raise InputError("Choose at least one asset.", (*place, "assets"))
    return _read((NAME, *ENTRY_FIELDS["limits"]), row, place) | {"weights": weights}


def _read_flow(row: Row, place: Place) -> Row:
    keys = _read((NAME, *ENTRY_FIELDS["cash_flows"]), row, place)
    if "amount" not in keys:
        raise InputError("Give the yearly amount.", (*place, "amount"))
    if row["direction"] == "out":
        return keys | {"amount": -abs(keys["amount"])}
    if keys["amount"] < 0:
        raise InputError("A payment in cannot be negative. Choose “Withdraws”.", (*place, "amount"))
    return keys


def _read_goal(row: Row, place: Place) -> Row:
    return _read([each for each in (NAME, *ENTRY_FIELDS["goals"]) if each.applies(row)], row, place)
