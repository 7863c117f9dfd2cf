"""The dialog's tables as rows, and the planner's answers back from them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from fixedmix.errors import InputError
from fixedmix.holdings import Account, Holdings, Position, Shares, needs_basis, suggestion
from fixedmix.wording import money, percent

from ..plan_form.fields import MONEY, Field

Row = dict[str, Any]
LEAVE_OUT = "out"
BASIS = Field("basis", "Cost basis", MONEY, "needed", "What was paid for the whole position")


def confirmed(holdings: Holdings, kinds: Sequence[Any]) -> dict[int, Account]:
    """The accounts that are not left out, by their place, each of the kind chosen for it."""
    pairs = enumerate(zip(holdings.accounts, kinds, strict=False))
    return {place: replace(account, kind=kind) for place, (account, kind) in pairs if kind != LEAVE_OUT}


def position_rows(
    holdings: Holdings, assets: Sequence[str], remembered: Mapping[str, Shares], earlier: list[Row]
) -> list[Row]:
    """One for each position, however many accounts hold it, the largest first. `earlier` answers stand."""
    alike: dict[str, list[Position]] = {}
    for account in holdings.accounts:
        for position in account.positions:
            alike.setdefault(position.key, []).append(position)
    answers = {row["key"]: row["choice"] for row in earlier if row["choice"]["shares"] is not None}
    rows = []
    for key, positions in sorted(alike.items(), key=lambda pair: -_worth(pair[1])):
        named = max(positions, key=lambda position: len(position.description))
        answer = answers.get(key) or choice(*suggestion(named, assets, remembered))
        rows.append({"key": key, **_described(named), "value": _amount(_worth(positions)), "choice": answer})
    return rows


def choice(shares: Shares | None, origin: str = "") -> Row:
    """What the cell holds. A split needs words of its own, as it is not among the cell's options."""
    parts = [f"{percent(share)} {asset}" for asset, share in (shares or {}).items()]
    return {"shares": shares, "origin": origin, "split": ", ".join(parts) if len(parts) > 1 else ""}


def assigned(rows: list[Row]) -> dict[str, Shares]:
    return {row["key"]: row["choice"]["shares"] for row in rows if row["choice"]["shares"] is not None}


def basis_rows(accounts: Mapping[int, Account], earlier: list[Row]) -> list[Row]:
    typed = {row["id"]: row["basis"] for row in earlier}
    return [
        {"id": id, "account": account.title, **_described(position), "value": _amount(position.value)}
        | {"exact": position.value, "basis": typed.get(id, "")}
        for place, account in accounts.items()
        for number, position in enumerate(account.positions)
        if account.kind and needs_basis(account.kind, position) and (id := f"{place}/{number}")
    ]


def with_bases(accounts: Mapping[int, Account], rows: list[Row]) -> list[Account]:
    typed = {row["id"]: _basis(row) for row in rows}

    def positions(place: int, account: Account) -> tuple[Position, ...]:
        return tuple(
            replace(position, basis=typed.get(f"{place}/{number}", position.basis))
            for number, position in enumerate(account.positions)
        )

    return [replace(account, positions=positions(place, account)) for place, account in accounts.items()]


def _basis(row: Row) -> float | None:
    place = f"The cost basis of {row['symbol'] or row['description']}"
    basis = BASIS.read_named(row["basis"], place)
    if basis is not None and basis < 0:
        raise InputError(f"{place} is negative. Give what was paid for it.")
    return basis


def _described(position: Position) -> Row:
    return {"symbol": position.symbol, "description": position.description}


def _worth(positions: list[Position]) -> float:
    return sum(position.value for position in positions)


def _amount(value: float) -> str:
    return money(round(value), exact=True)
