"""What custodians' exports come to: accounts of positions in one currency, and what was left out."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Literal

import pandas as pd
from pydantic import TypeAdapter

from ..errors import InputError, suggest

Kind = Literal["taxable", "deferred", "partner_deferred", "tax_free"]
"""No statement says that an account is the partner's: the planner does."""
KINDS: dict[Kind, str] = {
    "taxable": "Taxable",
    "deferred": "Traditional IRA or 401(k)",
    "partner_deferred": "Partner's traditional IRA or 401(k)",
    "tax_free": "Roth",
}
NOT_VESTED = "not yet vested"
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
    vested: float | None = None
    """Where that is less than the value."""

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
    position: Position | None = None
    """What it would be if it were counted, where the planner may know better."""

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

    def counting(self, name: str) -> "Account":
        """With the row of this name as a position, if it was left out and could be one."""
        rows = [each for each in self.left_out if each.position and each.name.casefold() == name.casefold()]
        positions = (*self.positions, *(each.position for each in rows if each.position))
        return replace(
            self, positions=positions, left_out=tuple(each for each in self.left_out if each not in rows)
        )

    def only_vested(self) -> "Account":
        positions, left_out = [], list(self.left_out)
        for each in self.positions:
            if each.vested is not None:
                left_out.append(LeftOut(each.name, round(each.value - each.vested, 2), NOT_VESTED))
                basis = each.basis and round(each.basis * each.vested / each.value, 2)
                each = replace(each, value=each.vested, basis=basis, vested=None)
            positions += [each] * bool(each.value)
        return replace(self, positions=tuple(positions), left_out=tuple(left_out))


@dataclass(frozen=True)
class Correction:
    """The answer to a `warning`: to count the row of this `name` or, with no name, only what is vested."""

    warning: str
    name: str = ""

    @property
    def text(self) -> str:
        return f"Count '{self.name}' as a position" if self.name else "Count only what is vested"


@dataclass(frozen=True)
class Holdings:
    accounts: tuple[Account, ...] = ()
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    currency: str = ""
    corrections: list[Correction] = field(default_factory=list)

    def counting(self, name: str) -> "Holdings":
        accounts = tuple(account.counting(name) for account in self.accounts)
        if accounts == self.accounts:
            names = [each.name for account in accounts for each in account.left_out if each.position]
            advice = suggest(name, names) if names else "Every row that could be a position is counted."
            raise InputError(f"No row named '{name}' is left out. {advice}")
        return self._corrected(accounts, name)

    def only_vested(self) -> "Holdings":
        return self._corrected(tuple(account.only_vested() for account in self.accounts), "")

    def corrected(self, correction: Correction) -> "Holdings":
        return self.counting(correction.name) if correction.name else self.only_vested()

    def _corrected(self, accounts: tuple[Account, ...], name: str) -> "Holdings":
        answered = {each.warning for each in self.corrections if each.name.casefold() == name.casefold()}
        return replace(
            self,
            accounts=accounts,
            warnings=[each for each in self.warnings if each not in answered],
            corrections=[each for each in self.corrections if each.warning not in answered],
        )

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
        return TypeAdapter(cls).validate_python(content)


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
