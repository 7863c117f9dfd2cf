"""The currency of a figure, and the one that a household's figures are taken in."""

import re
from collections import Counter
from collections.abc import Iterable

CODES = (
    "USD",
    "EUR",
    "GBP",
    "CAD",
    "AUD",
    "CHF",
    "NZD",
    "SGD",
    "HKD",
    "SEK",
    "NOK",
    "DKK",
    "ZAR",
    "INR",
    "JPY",
)
_DOLLARS = ("USD", "CAD", "AUD", "NZD", "SGD", "HKD")
_SIGNS = {"US$": "USD", "C$": "CAD", "A$": "AUD", "$": "$", "€": "EUR", "£": "GBP", "¥": "JPY", "₹": "INR"}
_CODE = re.compile(rf"(?<![A-Z])({'|'.join(CODES)})(?![A-Z])")


def currency_in(text: str) -> str:
    """Its code, "$" for a dollar that is not named, or nothing."""
    text = text.upper()
    if code := _CODE.search(text):
        return code[0]
    return next((code for sign, code in _SIGNS.items() if sign in text), "")


def main_currency(used: Iterable[str]) -> str:
    """That of the most positions. Their values cannot decide, as a yen is not a dollar."""
    counts = Counter(filter(None, used))
    order = ["$", *CODES]

    def weight(currency: str) -> tuple[int, int]:
        bare = counts["$"] if currency in _DOLLARS else 0
        return counts[currency] + bare, -order.index(currency) if currency in order else -len(order)

    return max(counts, key=weight, default="")


def is_foreign(currency: str, main: str) -> bool:
    return currency not in ("", main) and not (currency == "$" and main in _DOLLARS)
