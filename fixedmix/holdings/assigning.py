"""Positions into the three accounts of a plan, by the planner's word on each."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from ..errors import InputError
from .accounts import Account, Kind, Position, needs_basis
from .guessing import guess_asset

Shares = dict[str, float]
"""The assets that a position goes to, with shares that add up to 1. With none, it is left out."""
Pooled = dict[Kind, dict[str, dict[str, float]]]

_MOST_REMEMBERED = 3000


class Suggestion(NamedTuple):
    shares: Shares | None
    origin: Literal["remembered", "guessed", ""]


def suggestion(position: Position, assets: Sequence[str], remembered: Mapping[str, Shares]) -> Suggestion:
    earlier = remembered.get(position.key)
    if earlier and earlier.keys() <= set(assets):
        return Suggestion(earlier, "remembered")
    asset = guess_asset(position, assets)
    return Suggestion({asset: 1.0}, "guessed") if asset else Suggestion(None, "")


def remembering(remembered: Mapping[str, Shares], assigned: Mapping[str, Shares]) -> dict[str, Shares]:
    """The newest last. To leave a position out is a choice for one client, so that is not kept."""
    kept = [(key, shares) for key, shares in remembered.items() if not assigned.get(key)]
    return dict([*kept, *((key, shares) for key, shares in assigned.items() if shares)][-_MOST_REMEMBERED:])


def checked_shares(shares: Shares) -> Shares:
    """Three times 33.3% will do."""
    total = sum(shares.values())
    if min(shares.values(), default=0) < 0:
        raise InputError("A share cannot be negative. Give each asset 0% or more.")
    if abs(total - 1) > 0.0015:
        raise InputError(f"The shares add up to {total * 100:.4g}%. Make them add up to 100%.")
    return {asset: share / total for asset, share in shares.items() if share}


def pooled(accounts: Sequence[Account], assigned: Mapping[str, Shares]) -> Pooled:
    """Each kind's holdings, as a plan has them. `assigned` is by the positions' keys."""
    _check_complete(accounts, assigned)
    pools: Pooled = {}
    for account in accounts:
        assert account.kind is not None
        pool = pools.setdefault(account.kind, {})
        for position in account.positions:
            figures = {"value": position.value}
            if account.kind == "taxable":
                figures["basis"] = position.value if position.basis is None else position.basis
            for asset, share in assigned[position.key].items():
                held = pool.get(asset, {})
                pool[asset] = {
                    key: round(held.get(key, 0) + share * each, 2) for key, each in figures.items()
                }
    if not any(pools.values()):
        raise InputError("Everything is left out, so there is nothing to fill in.")
    return pools


def _check_complete(accounts: Sequence[Account], assigned: Mapping[str, Shares]) -> None:
    positions = [(account, position) for account in accounts for position in account.positions]
    wanted = {
        "Say what kind of account this is": [each.title for each in accounts if each.kind is None],
        "Give the cost basis of": [
            position.name
            for account, position in positions
            if account.kind and needs_basis(account.kind, position) and assigned.get(position.key) != {}
        ],
        "Choose an asset for": [position.name for _, position in positions if position.key not in assigned],
    }
    if steps := [f"{step}: {_listed(names)}." for step, names in wanted.items() if names]:
        raise InputError(" ".join(steps))


def _listed(names: list[str]) -> str:
    names = list(dict.fromkeys(names))
    return ", ".join(names[:4]) + (f" and {len(names) - 4} more" if len(names) > 4 else "")
