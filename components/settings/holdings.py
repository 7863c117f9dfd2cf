"""The three accounts as one table: a row for each asset, and a column for each account."""

from collections.abc import Mapping
from typing import Any

from fixedmix.errors import InputError, Place
from fixedmix.plan import ACCOUNTS, Account, Plan
from fixedmix.problem import holdings_place

from .catalog import HOLDING_COLUMNS
from .rows import Keys, Row, filled, section_at

_AMOUNT = HOLDING_COLUMNS[0]
COLUMNS: dict[Account, dict[str, str]] = {
    "taxable": {"value": "value", "basis": "basis"},
    "deferred": {"value": "deferred", "basis": "deferred_basis"},
    "tax_free": {"value": "tax_free", "basis": "tax_free_basis"},
}
"""The row's key for each key of a holding. A basis in the shelter plays no part: it is kept unseen."""


def holding_row(plan: Plan, asset: str) -> Row:
    row = {"asset": asset}
    for account in ACCOUNTS:
        holding = plan.holdings_in(account).get(asset)
        row |= cells(account, holding.model_dump() if holding else {})
    return row


def cells(account: Account, holding: Mapping[str, Any]) -> Row:
    return {column: _AMOUNT.show(holding.get(key)) for key, column in COLUMNS[account].items()}


def holds(row: Row) -> bool:
    return any(filled(row.get(columns["value"])) for columns in COLUMNS.values())


def read_holdings(rows: list[Row], keys: Keys) -> None:
    """Put the holdings among a plan's `keys`."""
    for account, columns in COLUMNS.items():
        for row in rows:
            place = (*holdings_place(account), row["asset"])
            holding = {key: _AMOUNT.read(row.get(column), (*place, key)) for key, column in columns.items()}
            if holding["value"] is not None:
                section_at(keys, place).update(holding)
            elif account == "taxable" and holding["basis"] is not None:
                raise InputError("Give the holding's value too, or clear its cost basis.", (*place, "value"))


def cell_at(place: Place) -> tuple[str, str] | None:
    """The asset and the column, if the place in a plan is that of a holding."""
    for account, columns in COLUMNS.items():
        start = holdings_place(account)
        if place[: len(start)] == start and len(place) > len(start):
            asset, *key = place[len(start) :]
            return str(asset), columns.get(str(key[0]) if key else "", columns["value"])
    return None
