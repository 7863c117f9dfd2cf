"""Which of the scenarios' assets each position is, and the positions pooled into a plan's accounts."""

import re
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from ..asset_classes import AssetClass, guess_class
from ..errors import InputError
from .accounts import Account, Kind, Position, needs_basis
from .vocabulary import folded

Shares = dict[str, float]
"""The assets that a position goes to, with shares that add up to 1. With none, it is left out."""
Pooled = dict[Kind, dict[str, dict[str, float]]]

_MOST_REMEMBERED = 3000

_SHORT_FOR = {
    "bnd": "bond",
    "stk": "stock",
    "eq": "equity",
    "treas": "treasury",
    "trs": "treasury",
    "emrg": "emerging",
    "sm": "small",
    "500": "large cap",
    "shares": "",
}
_BLEND = re.compile(
    r"\b(balanced|target|allocation|life ?(strategy|cycle|path)|(retirement|freedom) 20\d\d)\b"
)
_COMPANY = re.compile(
    r"\b(inc|corp|corporation|co|company|plc|ltd|sa|se|nv|ag|adr)( (com|new|cl|class|[abc]))*$"
)
_COUPON = re.compile(r"\d ?%|\b(due|cpn)\b", re.IGNORECASE)
_TRAITS = {
    "foreign": r"int|intl|international|foreign|ex u ?s|eafe|developed|emerging|europe|pacific|japan|adr|plc",
    "global": r"global|world|acwi",
    "emerging": r"emerging|em",
    "small": r"small\w*|russell 2000|extended|micro\w*",
    "mid": r"mid\w*",
    "large": r"large\w*|s p|total (stock|market)",
    "growth": r"growth",
    "value": r"value",
    "treasury": r"treasur\w+|govt?|government|gilts?|t bonds?|total bond|aggregate|agg|core",
    "corporate": r"corp|corporates?|credit|investment grade|baa|total bond|aggregate|agg|core",
    "high yield": r"high yield",
    "municipal": r"munis?|municipal|tax exempt",
    "linked": r"tips|inflation",
    "long": r"long",
    "short": r"short",
    "property": r"real estate|reits?|property",
    "gold": r"gold",
    "commodities": r"commodit\w+",
}
_USUAL = {"large", "treasury", "corporate"}
"""An asset with no other traits can stand for its whole class."""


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


def guess_asset(position: Position, assets: Sequence[str]) -> str | None:
    """None where the description says too little, or names a blend, which has to be split."""
    by_name = {folded(asset): asset for asset in assets}
    if named := by_name.get(folded(position.description)) or by_name.get(folded(position.symbol)):
        return named
    words = " ".join(_SHORT_FOR.get(word, word) for word in folded(position.description).split())
    kind, traits = _class_of(position, words), _traits(words)

    def likeness(asset: str) -> float:
        own = _traits(folded(asset))
        return 2 * len(own & traits) - len(own - traits - _USUAL) - 0.1 * len(own - traits)

    peers = [asset for asset in assets if guess_class(asset) == kind]
    best = max(peers, key=likeness, default=None)
    return best if best and (kind != "other" or likeness(best) > 0) else None


def _class_of(position: Position, words: str) -> AssetClass | None:
    if position.cash:
        return "cash"
    if _BLEND.search(words):
        return None
    guess = guess_class(words)
    if _COUPON.search(position.description):
        return "cash" if guess == "cash" else "bonds"
    if _COMPANY.search(words):
        return "stocks"
    # A custodian may list every ETF under stocks, so only its word for bonds is believed.
    return "bonds" if guess == "other" and guess_class(position.category) == "bonds" else guess


def _traits(words: str) -> set[str]:
    return {trait for trait, pattern in _TRAITS.items() if re.search(rf"\b({pattern})\b", words)}
