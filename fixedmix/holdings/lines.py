"""The rows of a block as lines: whose each is, what it is called, and what it is worth."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, replace

from ..errors import InputError
from ..files.tables import Table
from .blocks import Block, Row
from .currencies import currency_in
from .headings import Role, folded, in_one_currency
from .owners import Owner, owner_among, owner_in
from .vocabulary import CASH, CASH_SYMBOL, CLASS, WHOLE_TOTAL

UNLABELLED = "a figure with no name"
_DATE = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{2,4}.*|(?i:lot)\b.{0,12}")
_BOND = re.compile(r"\d ?%|\b(due|cpn|bill|note)\b", re.IGNORECASE)


@dataclass(frozen=True, kw_only=True)
class Line:
    row: int
    owner: Owner
    symbol: str = ""
    description: str = ""
    value: float | None = None
    basis: float | None = None
    quantity: float | None = None
    price: float | None = None
    currency: str = ""
    category: str = ""
    short: bool = False
    lot: bool = False
    """It is marked as one purchase, by a word or by its date."""
    summary: bool = False
    """It is marked as the sum of its lots."""
    date: str = ""
    total: str = ""
    """The words by which it calls itself a total and nothing else."""

    @property
    def name(self) -> str:
        return self.symbol or self.description

    @property
    def is_cash(self) -> bool:
        """A bare "Cash" for a type only means that the position was not bought on margin."""
        category = folded(self.category)
        return bool(
            CASH_SYMBOL.fullmatch(self.symbol)
            or CASH.search(folded(self.description or self.symbol))
            or (category != "cash" and CASH.search(category) and self.price in (None, 1))
        )


def lines_of(block: Block, owner: Owner, table: Table) -> Iterator[Line]:
    """`owner` holds until a row's own cells, or a title among the rows, name another account."""
    category = next(
        (row.filled[0] for row in block.titles[-1:] if CLASS.fullmatch(folded(row.filled[0]))), ""
    )
    last = max((row.index for row in block.rows if row.has_figures), default=-1)
    for row in block.rows:
        line = _line(block, row, owner, category)
        alone = row.filled[0] if len(row.filled) == 1 and line.value is None else ""
        if line.value is None and len(row.filled) < 3 and not line.total and (titled := _title(row, line)):
            owner, category = titled, ""
        elif alone and CLASS.fullmatch(folded(alone)):
            category = alone
        elif line.value is not None or (line.name and not line.total and not _is_remark(row, last)):
            _check_value(block, row, line, table)
            if not line.total:
                owner = owner_in(block, row) or owner
            yield replace(line, owner=owner)
        elif alone and not line.total:
            owner = owner_in(block, row) or owner


def _title(row: Row, line: Line) -> Owner:
    return Owner() if line.symbol and line.description else owner_among(row)


def _is_remark(row: Row, last: int) -> bool:
    """Small print, or a few words somewhere below the last figures."""
    words = len(" ".join(row.filled).split())
    is_labelled = ":" in row.filled[0]
    return len(row.filled) < 3 and (
        is_labelled or words > 10 or row.index > last + 1 or (row.index > last and words > 4)
    )


def _line(block: Block, row: Row, owner: Owner, category: str) -> Line:
    symbol = unicodedata.normalize("NFKC", block.text(row, Role.SYMBOL)).rstrip(".")
    symbol = symbol.upper() if symbol.islower() and " " not in symbol else symbol
    description = block.text(row, Role.DESCRIPTION)
    dated = bool(_DATE.fullmatch(symbol or description))
    if dated:
        symbol = description = ""
    elif not description and re.search(r"[a-z]{3}.* | .*[a-z]{3}|^Cash$", symbol):
        symbol, description = "", symbol
    value, currency = _value(block, row), _currency(block, row)
    category = block.text(row, Role.CATEGORY) or category
    labels = [symbol, description] if symbol or description else row.filled
    total = next((text for text in labels if WHOLE_TOTAL.fullmatch(folded(text))), "")
    if value is not None and len(row.filled) == sum(each is not None for each in row.numbers):
        total = UNLABELLED if block.number(row, Role.QUANTITY) is None and not dated else ""
    has_price = block.number(row, Role.PRICE) is not None and bool(symbol and description)
    acquired = block.text(row, Role.ACQUIRED)
    return Line(
        row=row.index,
        owner=owner,
        symbol=symbol,
        description=description,
        value=value,
        basis=None if value is None else _basis(block, row, value, currency),
        quantity=block.number(row, Role.QUANTITY),
        price=block.number(row, Role.PRICE),
        currency=currency,
        category=category,
        short="short" in (folded(block.text(row, Role.SIDE)), folded(category)),
        lot=dated or "lot" in folded(block.text(row, Role.DETAIL)) or bool(re.search(r"\d", acquired)),
        summary="summary" in folded(block.text(row, Role.DETAIL)),
        date=block.text(row, Role.DATE),
        total="" if has_price else total,
    )


def _value(block: Block, row: Row) -> float | None:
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


def _basis(block: Block, row: Row, value: float, currency: str) -> float | None:
    """As stated, or else from the gain or the cost of a share. Custodians write 0 for "not known"."""
    own = _own_currency(block, row)
    converted = bool(own) and own != currency

    def money(role: Role) -> float | None:
        figure, heading = block.number(row, role), block.header.heading(role)
        usable = figure is not None and (not converted or in_one_currency(heading))
        return figure * _scale(heading) if figure is not None and usable else None

    basis, gain = money(Role.BASIS), money(Role.GAIN)
    unit_cost, price = block.number(row, Role.UNIT_COST), block.number(row, Role.PRICE)
    if (
        basis
        and gain is not None
        and abs(basis * (block.number(row, Role.QUANTITY) or 1) + gain - value) < value / 500
    ):
        # Some head the cost of one share "Cost basis". The gain gives that away.
        basis = basis if abs(basis + gain - value) < value / 500 else value - gain
    if basis is None and gain is not None and (gain or Role.BASIS not in block.header):
        basis = value - gain
    if basis is None and unit_cost and not converted:
        basis = value * unit_cost / price if price else _extended(block, row, unit_cost, Role.UNIT_COST)
    return basis if basis and basis > 0 else None


def _currency(block: Block, row: Row) -> str:
    """Of the value. A column of currencies is about the prices if the value's heading names its own."""
    heading, own = block.header.heading(Role.VALUE), _own_currency(block, row)
    headed = currency_in(heading)
    if in_one_currency(heading) and not (headed == "$" and own):
        return headed
    return own or currency_in(block.text(row, Role.VALUE))


def _own_currency(block: Block, row: Row) -> str:
    text = block.text(row, Role.CURRENCY)
    return currency_in(text) or folded(text).upper()


def _check_value(block: Block, row: Row, line: Line, table: Table) -> None:
    if line.value is None and block.text(row, Role.VALUE) and len(row.filled) > 1:
        column = block.header.columns[Role.VALUE]
        raise InputError(
            f"{table.place(row.index, column)}: the value of {line.name[:40]}, '{row.texts[column][:40]}', "
            "is not an amount of money. Correct it, or empty the cell to leave the position out."
        )
