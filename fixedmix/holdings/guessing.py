"""Which of the scenarios' assets a position is most like, from its description alone."""

import re
from collections.abc import Sequence

from ..asset_classes import AssetClass, guess_class
from .accounts import Position
from .headings import folded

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
