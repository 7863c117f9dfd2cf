"""What custodians' exports come to: accounts of positions in one currency, and what was left out."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Literal

import pandas as pd

from ..errors import InputError

Kind = Literal["taxable", "deferred", "tax_free"]
_COLUMNS = ["account", "kind", "symbol", "description", "value", "basis"]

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
_CURRENCY_CODE = re.compile(rf"(?<![A-Z])({'|'.join(CODES)})(?![A-Z])")


@dataclass(frozen=True)
class Position:
    symbol: str
    description: str
    value: float
    basis: float | None = None
    cash: bool = False
    category: str = ""
    """The custodian's own word for it, such as "Fixed Income"."""

    @property
    def name(self) -> str:
        return self.symbol or self.description

    @property
    def key(self) -> str:
        """What stays the same from one account, or client, to the next."""
        return self.name.casefold()


@dataclass(frozen=True)
class LeftOut:
    name: str
    value: float | None
    why: str

    def __str__(self) -> str:
        return (
            f"{self.name} ({self.why})"
            if self.value is None
            else f"{self.name}, {self.value:,.2f} ({self.why})"
        )


@dataclass(frozen=True)
class Account:
    label: str
    number: str
    """Only its last four characters, in whatever `read_holdings` returns."""
    kind: Kind | None
    source: str
    """The file, and the sheet if there are several."""
    positions: tuple[Position, ...]
    left_out: tuple[LeftOut, ...] = ()

    @property
    def name(self) -> str:
        """Empty where the file does not name the account."""
        return f"{self.label} {self.number}".strip()

    @property
    def title(self) -> str:
        return self.name or self.source

    @property
    def value(self) -> float:
        return sum(position.value for position in self.positions)

    def repeats(self, other: "Account") -> bool:
        """Whether this is the `other` account again, from a second export or another sheet."""
        mine, theirs = ({each.key: round(each.value) for each in one.positions} for one in (self, other))
        may_be_it = not self.label or not other.label or self.label == other.label
        if not (self.number and other.number):
            return may_be_it and mine == theirs
        # Two accounts may end in the same four characters.
        is_it = self.number == other.number and (may_be_it or len(self.number) > 4)
        return is_it and (mine == theirs or self.overlaps(other))

    def overlaps(self, other: "Account") -> bool:
        return not {each.key for each in self.positions}.isdisjoint(each.key for each in other.positions)


@dataclass(frozen=True)
class Holdings:
    accounts: tuple[Account, ...] = ()
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    currency: str = ""

    def joined(self, later: "Holdings") -> "Holdings":
        """Both together. An account that is in both counts once."""
        currency = main_currency([self.currency, later.currency])
        if is_foreign(self.currency, currency) or is_foreign(later.currency, currency):
            raise InputError(
                f"These holdings are in {later.currency}, and the others in {self.currency}. "
                "Export them all in one currency."
            )
        accounts, warnings = list(self.accounts), self.warnings + later.warnings
        for account in later.accounts:
            if first := next((each for each in self.accounts if account.repeats(each)), None):
                warnings.append(
                    f"{account.source} holds {first.name or 'the positions of ' + first.source} again, "
                    f"at {account.value:,.2f}. Only the {first.value:,.2f} in {first.source} is counted."
                )
                continue
            accounts.append(account)
            if twin := next((each for each in self.accounts if _may_repeat(account, each)), None):
                warnings.append(
                    f"{twin.source} and {account.source} hold some of the same positions, with nothing "
                    "to tell "
                    "their accounts apart. Both are counted: leave one out if it is the same account."
                )
        return Holdings(tuple(accounts), self.notes + later.notes, warnings, currency)

    def summary(self) -> list[str]:
        """A line for each account and for what it leaves out, then the notes."""
        lines = []
        for account in self.accounts:
            count, kind = len(account.positions), (account.kind or "kind not stated").replace("_", "-")
            lines.append(
                f"{account.title} ({kind}): {account.value:,.2f} in {count} position{'s' * (count != 1)}."
            )
            lines += [f"Left out of {account.title}: {each}." for each in account.left_out]
            if unknown := [each.name for each in account.positions if needs_basis(account.kind, each)]:
                lines.append(f"No cost basis in {account.title} for: {', '.join(unknown)}.")
        return lines + self.notes

    def to_frame(self) -> pd.DataFrame:
        """A row for each position. What the files do not say is empty."""
        rows = [
            (name, account.kind or "", each.symbol, each.description, each.value, each.basis)
            for account in self.accounts
            for name in [account.title if len(self.accounts) > 1 else account.name]
            for each in account.positions
        ]
        return pd.DataFrame(rows, columns=_COLUMNS).astype({"value": float, "basis": float})

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_dict(cls, content: dict[str, Any]) -> "Holdings":
        accounts = (
            replace(
                Account(**each),
                positions=tuple(Position(**position) for position in each["positions"]),
                left_out=tuple(LeftOut(**left_out) for left_out in each["left_out"]),
            )
            for each in content["accounts"]
        )
        return cls(tuple(accounts), content["notes"], content["warnings"], content["currency"])


def _may_repeat(one: Account, other: Account) -> bool:
    return not one.number and one.name == other.name and one.overlaps(other)


def needs_basis(kind: Kind | None, position: Position) -> bool:
    """Cash has no gain, and a gain in a sheltered account is not taxed."""
    return position.basis is None and not position.cash and kind in ("taxable", None)


def currency_in(text: str) -> str:
    """Its code, "$" for a dollar that is not named, or nothing."""
    text = text.upper()
    if code := _CURRENCY_CODE.search(text):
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
