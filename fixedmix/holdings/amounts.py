"""A row's value, cost basis and vested part, all in one currency, and doubts about their columns."""

import re

from ..files.parse.numbers import has_percent_sign
from .accounts import currency_in, is_foreign
from .headings import Role, is_base, is_local
from .tables import Block, Row
from .vocabulary import folded

_BOND = re.compile(r"\d ?%|\b(due|cpn|bill|note)\b", re.IGNORECASE)
# What a heading may say of a currency without naming it.
_BASE, _LOCAL = "the base currency", "the local currency"


def value_of(block: Block, row: Row) -> float | None:
    if Role.VALUE in block.header:
        value = block.number(row, Role.VALUE)
        return value and value * _scale(block.header.heading(Role.VALUE))
    price = block.number(row, Role.PRICE)
    return None if price is None else _extended(block, row, price, Role.PRICE)


def _extended(block: Block, row: Row, each: float, role: Role) -> float | None:
    """A figure for one unit, times the quantity. Bonds are quoted per 100, and London's shares in pence."""
    if (quantity := block.number(row, Role.QUANTITY)) is None:
        return None
    is_bond = _BOND.search(block.text(row, Role.DESCRIPTION)) and quantity % 100 == 0 and quantity >= 1000
    in_pence = re.search(r"\b(p|pence|gbx)$", folded(block.header.heading(role)))
    hundredths = in_pence or (is_bond and 50 < each < 150 and Role.MULTIPLIER not in block.header)
    return quantity * each * (block.number(row, Role.MULTIPLIER) or 1) / (100 if hundredths else 1)


def _scale(heading: str) -> int:
    return 1000 if re.search(r"\b(000s?|thousands?)\b", folded(heading)) else 1


def basis_of(block: Block, row: Row, value: float) -> float | None:
    """As stated, or else from the gain or the cost of a share. Custodians write 0 for "not known"."""
    basis, gain, unit_cost = (money(block, row, role) for role in (Role.BASIS, Role.GAIN, Role.UNIT_COST))
    quantity, price = block.number(row, Role.QUANTITY), money(block, row, Role.PRICE)
    if basis and gain is not None and abs(basis * (quantity or 1) + gain - value) < value / 500:
        # Some head the cost of one share "Cost basis". The gain gives that away.
        basis = basis if abs(basis + gain - value) < value / 500 else value - gain
    if basis is None and gain is not None and (gain or Role.BASIS not in block.header):
        basis = value - gain
    if basis is None and unit_cost:
        paid = value * unit_cost / price if price else _extended(block, row, unit_cost, Role.UNIT_COST)
        basis = paid and paid + abs(block.number(row, Role.COMMISSION) or 0) * (Role.ACQUIRED in block.header)
    return basis if basis and basis > 0 else None


def vested_of(block: Block, row: Row, value: float) -> float | None:
    """The part of the value that is the client's already, where the row says that it is not all."""
    text, vested = block.text(row, Role.VESTED), block.number(row, Role.VESTED)
    heading = block.header.heading(Role.VESTED)
    if has_percent_sign(text + heading) or re.search("percent|pct", folded(heading)):
        share = float(block.table.numbers[row.index, block.header.columns[Role.VESTED]])
        is_fraction = share <= 1 and not has_percent_sign(text)
        vested = value * share / (1 if is_fraction else 100)
    elif vested is None and (unvested := block.number(row, Role.UNVESTED)):
        vested = value - unvested
    return vested if vested is not None and 0 <= vested < value - 0.005 else None


def money(block: Block, row: Row, role: Role) -> float | None:
    """From the role's column that is in the currency of the row's value, if it has one."""
    if (column := _column(block, row, role)) is None or (figure := row.numbers[column]) is None:
        return None
    return figure * _scale(block.header.headings[column])


def _column(block: Block, row: Row, role: Role) -> int | None:
    if not (columns := block.header.every(role)):
        return None
    wanted = _value_currency(block, row)
    currencies = {column: _currency(block, row, column) for column in columns}
    # Where a value is the same converted and not, the position is in the base currency.
    value = block.number(row, Role.VALUE)
    same = [_currency(block, row, at) for at in block.header.every(Role.VALUE) if row.numbers[at] == value]
    fitting = [at for at, own in currencies.items() if own in same or _may_be_one(own, wanted, block, at)]
    return min(fitting, key=lambda column: currencies[column] != wanted, default=None)


def _may_be_one(own: str, wanted: str, block: Block, column: int) -> bool:
    if own == wanted or not own:
        return True
    if wanted == _BASE:
        heading = block.header.headings[column]
        return bool(currency_in(heading)) or "base" in folded(heading).split()
    if own == _BASE:
        return not wanted or wanted == currency_in(block.header.heading(Role.VALUE))
    return own != _LOCAL and not (is_foreign(own, wanted) and is_foreign(wanted, own))


def currency_of(block: Block, row: Row) -> str:
    """Of the row's value, or nothing where the file does not name it."""
    currency = _value_currency(block, row)
    return "" if currency in (_BASE, _LOCAL) else currency


def _value_currency(block: Block, row: Row) -> str:
    columns = block.header.columns
    column = columns.get(Role.VALUE, columns.get(Role.PRICE))
    return "" if column is None else _currency(block, row, column)


def _currency(block: Block, row: Row, column: int) -> str:
    """By the column's own column of currencies, its heading, its cell, or the row's currency."""
    heading, beside = block.header.headings[column], block.header.currency_columns.get(column)
    if beside is not None and (code := _code(row.texts[beside])):
        return code
    headed, marked = currency_in(heading), currency_in(row.texts[column])
    text = block.text(row, Role.CURRENCY)
    rows = currency_in(text) or folded(text).upper()
    if named := next((each for each in (headed, marked) if each not in ("", "$")), ""):
        return named
    if is_base(heading):
        return _BASE
    return rows or (_LOCAL if is_local(heading) else headed or marked)


def _code(text: str) -> str:
    return (currency_in(text) if len(text) < 4 else "") or (text if re.fullmatch("[A-Z]{3}", text) else "")


def currency_doubt(block: Block, row: Row, basis: float | None) -> str:
    """What the planner should know of the currencies of this row's value and basis."""
    wanted = _value_currency(block, row)
    if wanted == _LOCAL and Role.VALUE in block.header:
        return (
            f"{block.place(row.index, Role.VALUE)}: the values are in local currencies that are not named, "
            "and are added up as one. If they differ, export them in one currency."
        )
    if not block.number(row, Role.BASIS):
        return ""
    column = _column(block, row, Role.BASIS)
    own = _currency(block, row, block.header.columns[Role.BASIS] if column is None else column)
    if column is None and basis is None:
        return (
            f"{block.place(row.index, Role.BASIS)}: the cost basis is in {own} and the value in "
            f"{wanted or 'another currency'}, so the basis is not used. Give it in the value's currency."
        )
    if column is not None and not wanted and own not in ("", "$", "USD", _BASE):
        return (
            f"{block.table.place(row.index, column)}: the cost basis is in {own}, and nothing says that the "
            "value is too. Check that they are in one currency."
        )
    return ""
