"""Stocks, bonds, cash or other: a guess from an asset's name, which a plan can correct."""

import re
from functools import lru_cache
from math import floor
from typing import Literal

AssetClass = Literal["stocks", "bonds", "cash", "other"]
ASSET_CLASSES: dict[AssetClass, str] = {
    "stocks": "Stocks",
    "bonds": "Bonds",
    "cash": "Cash",
    "other": "Other",
}
TYPICAL_YIELDS: dict[AssetClass, float | Literal["all"]] = {
    "stocks": 0.02,
    "bonds": 0.04,
    "cash": "all",
    "other": 0.0,
}
"""Round figures to start from, and no forecast."""

# The first match wins, so "Treasury bills" are cash and "Emerging market debt" is bonds.
_WORDS: tuple[tuple[AssetClass, str], ...] = (
    (
        "cash",
        r"cash|money( market)?|t ?bills?|bills?|deposits?|savings|cds?|sweep|mmkt|risk free|rf|"
        r"\d month treasur\w+|monétaire|geldmarkt|tagesgeld|liquidit\w+",
    ),
    (
        "other",
        r"real estate|reits?|property|housing|immobil\w+|gold|silver|commodit\w+|hedge|private|"
        r"infrastructure|alternatives?|absolute return|crypto\w*|bitcoin|balanced|target \w+",
    ),
    ("stocks", r"stocks?|equit\w+|shares|aktien|actions|acciones|azioni"),
    (
        "bonds",
        r"t?bonds?|bds?|treasur\w+|tsy|gilts?|bunds?|debt|credit|fixed|tips|munis?|municipal|corp|corporates?|"
        r"govt?|government|aggregate|agg|high yield|loans?|mortgages?|notes?|inflation (linked|protected)|"
        r"\w*anleihen|renten|obligations?|bonos|[a-z]{2,3}(gov|corp)|[sil]tt|tbm",
    ),
    (
        "stocks",
        r"caps?|(large|mid|small|micro)(caps?)?|s ?& ?p|sp|spx|russell|msci|nasdaq|dow|ftse|dax|stoxx|nikkei|"
        r"topix|eafe|acwi|emerging|developed|growth|value|blend|dividend|market|mkt|aggr|aggressive|"
        r"int|intl|int l|international|world|global|us|usa|uk|europe|pacific|japan|[lms]c[bvg]|tsm",
    ),
)


_NARROW = (
    r"small|micro|smallcaps?|sc[bvg]|emerging|frontier|em|aggr|aggressive|high yield|junk|loans?|"
    r"sector|tech\w*|nasdaq|energy|china|india"
)
_TAX_EXEMPT = r"munis?|municipals?|tax (exempt|free)"


def typical_yield(asset_class: AssetClass, growth: float) -> float | Literal["all"]:
    """Never more than the asset's compound return, which would have it lose value every year."""
    usual = TYPICAL_YIELDS[asset_class]
    return usual if usual == "all" else min(usual, max(floor(growth * 1000 + 1e-9), 0) / 1000)


def typical_income_kind(name: str, asset_class: AssetClass) -> Literal["interest", "qualified", "exempt"]:
    """How an asset's income usually goes on a US return. Property funds pay ordinary income."""
    if asset_class == "stocks":
        return "qualified"
    return "exempt" if _mentions(name, _TAX_EXEMPT) else "interest"


def is_narrow(name: str) -> bool:
    """Whether the name is of a small or speculative part of the stock or bond market."""
    return _mentions(name, _NARROW)


def guess_class(name: str) -> AssetClass:
    return named_class(name) or "other"


@lru_cache(maxsize=4096)
def named_class(name: str) -> AssetClass | None:
    """None where the name does not say."""
    return next((kind for kind, pattern in _WORDS if _mentions(name, pattern)), None)


def _mentions(name: str, pattern: str) -> bool:
    spaced = re.sub(r"(?<=[a-zé])(?=[A-Z][a-z])|(?<=[A-Za-z])(?=\d)|(?<=\d)(?=[A-Za-z])", " ", name)
    return bool(re.search(rf"\b(?:{pattern})\b", " ".join(re.findall(r"[^\W_]+|&", spaced.casefold()))))
