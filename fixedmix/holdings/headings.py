"""A row of headings into the role of each column, and the columns that give other columns' currencies."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from functools import cached_property, lru_cache

from .accounts import CODES, currency_in
from .vocabulary import TERMS, any_of, folded, said

_CODE = re.compile(rf"\b(in )?({'|'.join(CODES).lower()})\b")
_BASE, _LOCAL = (
    re.compile(rf"\b(in )?({any_of(meaning)}( (currency|ccy))?{more})\b")
    for meaning, more in (("base currency", "|account (currency|ccy)"), ("local currency", ""))
)
_CURRENCY = re.compile(r"\b(currency|ccy|cur)\b")
_PRESENT = said("present value")


class Role(Enum):
    """The headings that each goes by are in terms.csv."""

    NUMBER = "number"
    ACCOUNT = "account"
    REGISTRATION = "registration"
    SOURCE = "source"
    SYMBOL = "symbol"
    DESCRIPTION = "description"
    VALUE = "value"
    AMOUNT = "amount"
    VESTED = "vested"
    UNVESTED = "unvested"
    BASIS = "basis"
    UNIT_COST = "unit cost"
    GAIN = "gain"
    QUANTITY = "quantity"
    PRICE = "price"
    COMMISSION = "commission"
    MULTIPLIER = "multiplier"
    CURRENCY = "currency"
    CATEGORY = "category"
    SIDE = "side"
    DETAIL = "detail"
    ACQUIRED = "acquired"
    DATE = "date"
    ACTION = "action"
    BOOKED = "booked"
    SOLD = "sold"
    ACCOUNT_VALUE = "account value"
    CASH = "cash"


_MONEY = (Role.VALUE, Role.BASIS, Role.GAIN)
_PRICED = (*_MONEY, Role.UNIT_COST, Role.PRICE)
_HEADINGS = [
    (role, rank, re.compile(words.replace(" ?", " ").replace(" ", " ?")))
    for role in Role
    for rank, words in TERMS[f"heading: {role.value}"]
]


@dataclass(frozen=True)
class Header:
    headings: Sequence[str]
    columns: dict[Role, int]

    def __contains__(self, role: Role) -> bool:
        return role in self.columns

    def has_any(self, *roles: Role) -> bool:
        return any(role in self for role in roles)

    def heading(self, role: Role) -> str:
        return self.headings[self.columns[role]] if role in self else ""

    def every(self, role: Role) -> list[int]:
        """Its own column, and then any others that are headed for it, as in a second currency."""
        return [self.columns[role], *self._spare.get(role, ())] if role in self else []

    @property
    def names_positions(self) -> bool:
        return self.has_any(Role.SYMBOL, Role.DESCRIPTION)

    @property
    def values_positions(self) -> bool:
        return Role.VALUE in self or (Role.QUANTITY in self and Role.PRICE in self)

    @property
    def values_today(self) -> bool:
        """A trade has one price and one amount. What is still held has today's beside what was paid."""
        if any(_PRESENT.search(folded(self.heading(role))) for role in (Role.VALUE, Role.PRICE, Role.GAIN)):
            return True
        is_valued = Role.VALUE in self and not is_amount(self.heading(Role.VALUE))
        has_cost = self.has_any(Role.BASIS, Role.UNIT_COST)
        return (is_valued and has_cost) or (Role.PRICE in self and Role.UNIT_COST in self)

    @cached_property
    def _spare(self) -> dict[Role, list[int]]:
        spare: dict[Role, list[int]] = {}
        for column, heading in enumerate(self.headings):
            for role, _ in [] if column in self.columns.values() else _roles(heading):
                spare.setdefault(role, []).append(column)
        return spare

    @cached_property
    def currency_columns(self) -> dict[int, int]:
        """For a column of money, the one that may name its currency: by its heading, or by its place."""
        money = {at: role for role in _PRICED for at in self.every(role)}
        words = [folded(heading) for heading in self.headings]
        rests = {
            at: " ".join(_CURRENCY.sub("", each).split())
            for at, each in enumerate(words)
            if _CURRENCY.search(each) and at not in money
        }
        plain = [at for at, rest in rests.items() if not rest]
        found = {at: at + 1 for at in money if words[at + 1 : at + 2] == [""]}
        if len(plain) > 1:
            side = max((-1, 1), key=lambda side: sum(at + side in money for at in plain))
            found |= {at + side: at for at in plain if at + side in money}
        for at, rest in rests.items():
            alike = [own for own, role in money.items() if role in dict(_roles(rest))]
            if named := [own for own in money if words[own] == rest] or alike * (len(alike) == 1):
                found[named[0]] = at
        return found


def header_of(headings: Sequence[str], value_column: str | None = None) -> Header:
    """Each role goes to the column with the surest heading for it, and each column has one role."""
    claims = sorted(
        (rank + 4 * is_local(heading), role in _MONEY and not in_one_currency(heading), column, order, role)
        for column, heading in enumerate(headings)
        for order, (role, rank) in enumerate(_roles(heading))
    )
    columns: dict[Role, int] = {}
    if value_column and (chosen := [folded(each) == folded(value_column) for each in headings]).count(True):
        columns[Role.VALUE] = chosen.index(True)
    # A value in the account's own currency beats a surer heading in the currency of each position.
    converted = [claim for claim in claims if claim[4] is Role.VALUE and not claim[1] and claim[0] < 3]
    for *_, column, _, role in converted + claims:
        if role not in columns and column not in columns.values():
            columns[role] = column
    if Role.AMOUNT in columns and Role.VALUE not in columns:
        columns[Role.VALUE] = columns.pop(Role.AMOUNT)
    elif Role.VESTED in columns and Role.VALUE not in columns and len(headings[columns[Role.VESTED]]) > 10:
        columns[Role.VALUE] = columns.pop(Role.VESTED)
        columns.pop(Role.UNVESTED, None)
    return Header(headings, columns)


def _words(heading: str) -> str:
    """Also where they run together, as in "ValueInBase"."""
    return folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading))


def is_amount(heading: str) -> bool:
    return Role.AMOUNT in dict(_roles(heading))


def is_base(heading: str) -> bool:
    """Whether it is in the account's own currency. A "cost base" is a basis, in any currency."""
    return bool(_BASE.search(_words(re.sub(r"(?i)cost ?base", "", heading))))


def is_local(heading: str) -> bool:
    return bool(_LOCAL.search(_words(heading)))


def in_one_currency(heading: str) -> bool:
    return bool(currency_in(heading)) or is_base(heading)


@lru_cache(maxsize=4096)
def _roles(heading: str) -> list[tuple[Role, int]]:
    if len(heading) > 60:
        return []
    phrases = _phrases(heading)
    roles = [(role, rank) for role, rank, words in _HEADINGS if any(map(words.fullmatch, phrases))]
    return [each for each in roles if "%" not in heading or each[0] is Role.VESTED]


def _phrases(heading: str) -> list[str]:
    """The heading without its currency, and without a bracket that only spells it out: "Qty (Quantity)"."""
    heading = unicodedata.normalize("NFKC", heading).replace("#", " number ")
    # Without its signs, the French for a gain would read as "value".
    heading = re.sub(r"(?i)(\+ ?/? ?-|plus.{1,4}moins)[ -]*values?( latentes?)?", "gain", heading)
    versions = [heading]
    if not re.search(r"\(.*(per|day|prior|previous|term|pct|000|thousand|vested).*\)", heading, re.I):
        versions.append(re.sub(r"\(.*?\)", "", heading))
    phrases = [_CODE.sub("", spell(each)) for each in versions for spell in (folded, _words)]
    phrases += [_LOCAL.sub("", _BASE.sub("", each)) for each in phrases]
    return [" ".join(each.split()) for each in phrases]
