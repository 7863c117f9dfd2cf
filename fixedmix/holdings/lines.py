"""The rows of a statement as lines: whose each is, what it is called, and what it is worth."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, replace

from ..errors import InputError
from ..files.formats import Table
from .account_names import Owner, labelled, owner_among, owner_from, owner_in
from .accounts import Account, currency_in, is_foreign
from .tables import Block, Role, Row, folded, in_one_currency
from .vocabulary import (
    ALLOWANCE,
    CASH,
    CASH_SYMBOL,
    CLASS,
    DERIVATIVE_CLASS,
    LOAN,
    OPTION,
    UNSETTLED,
    UNVESTED,
    WHOLE_TOTAL,
)

UNLABELLED = "a figure with no name"
_DATE = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{2,4}.*|(?i:lot)\b.{0,12}")
_BOND = re.compile(r"\d ?%|\b(due|cpn|bill|note)\b", re.IGNORECASE)

_CASH_BALANCE = re.compile(r"(total )?cash( balance)?")

_DEBT = "a debt"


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


def owner_stated(block: Block) -> Owner:
    """From a statement's section about the account, or from a summary that lists just one."""
    if block.section is None:
        return (
            owner_in(block, block.rows[0])
            if Role.ACCOUNT_VALUE in block.header and _is_single(block)
            else Owner()
        )
    texts: dict[Role, list[str]] = {}
    for cells in _fields(block):
        if pair := labelled(cells):
            texts.setdefault(pair[0], []).append(pair[1])
    if Role.ACCOUNT in texts and Role.NUMBER not in texts:
        texts[Role.NUMBER] = [texts[Role.ACCOUNT].pop(0).split()[0]]
    return owner_from(texts)


def base_currency(block: Block) -> str:
    return next((currency_in(value) for name, value in _fields(block) if folded(name) == "base currency"), "")


def total_stated(block: Block, owner: Owner) -> list[Line]:
    if block.section is not None or Role.ACCOUNT_VALUE not in block.header or not _is_single(block):
        return []
    row = block.rows[0]
    value, heading = block.number(row, Role.ACCOUNT_VALUE), block.header.heading(Role.ACCOUNT_VALUE)
    return [] if value is None else [Line(row=row.index, owner=owner, value=value, total=heading)]


def cash_stated(block: Block, owner: Owner) -> list[Line]:
    """A statement lists its cash apart from its positions: in the base currency, or in each."""
    headings = [folded(heading) for heading in block.header.headings]
    label, heading = (
        ("cash", "current total") if block.section == "net asset value" else ("ending cash", "total")
    )
    if block.section not in ("net asset value", "cash report") or heading not in headings:
        return []
    lines = [
        Line(
            row=row.index,
            owner=owner,
            description="Cash",
            value=row.numbers[headings.index(heading)],
            currency=currency_in(block.text(row, Role.CURRENCY)),
        )
        for row in block.rows
        if label in map(folded, row.filled)
    ]
    return [line for line in lines if not line.currency][:1] or lines


def cash_above(block: Block, owner: Owner) -> list[Line]:
    """From a line such as "Cash balance:" with an amount beside it, over the positions."""
    for row in block.titles:
        figures = [each for each in row.numbers if each is not None]
        if (
            len(row.filled) == 2
            and figures
            and any(_CASH_BALANCE.fullmatch(folded(each)) for each in row.filled)
        ):
            currency = currency_in(" ".join(row.filled)) or currency_in(block.header.heading(Role.VALUE))
            return [Line(row=row.index, owner=owner, description="Cash", value=figures[0], currency=currency)]
    return []


def descriptions(block: Block) -> dict[str, str]:
    """By symbol, from a statement's list of its instruments."""
    if "information" not in (block.section or ""):
        return {}
    return {block.text(row, Role.SYMBOL): block.text(row, Role.DESCRIPTION) for row in block.rows}


def _is_single(block: Block) -> bool:
    return bool(block.rows) and not any(row.has_figures for row in block.rows[1:])


def _fields(block: Block) -> Iterator[list[str]]:
    if block.section == "account information":
        yield from (row.filled[2:] for row in block.rows if len(row.filled) == 4)


def why_left_out(line: Line, currency: str) -> str | None:
    names = [folded(line.symbol), folded(line.description)]
    if line.value is None:
        return "no value is given"
    if not line.name:
        return UNLABELLED
    if is_foreign(line.currency, currency):
        return f"in {line.currency}, not {currency}"
    if any(map(OPTION.search, names)) or (
        DERIVATIVE_CLASS.search(folded(line.category)) and not line.is_cash
    ):
        return "an option or other derivative"
    if any(map(UNSETTLED.search, names)):
        return "not yet settled"
    if any(map(UNVESTED.search, [*names, folded(line.category)])):
        return "not yet vested"
    if any(map(ALLOWANCE.search, names)):
        return "what could be spent or borrowed, and no holding"
    if any(map(LOAN.search, names)):
        return _DEBT
    if line.value < 0 or line.short or (line.quantity or 0) < 0:
        is_loan = line.is_cash or (line.quantity is None and not line.symbol)
        return _DEBT if is_loan else "a short position"
    return None


def warnings_for(account: Account) -> list[str]:
    """Leaving out what the client owes makes them look richer."""
    warnings = []
    owed = sum(
        abs(each.value) for each in account.left_out if each.value and (each.value < 0 or each.why == _DEBT)
    )
    if owed > 0.01 * account.value:
        warnings.append(
            f"{account.title} owes {owed:,.2f} on what is left out, so it is worth less than its positions. "
            "Take that off its holdings before you rely on the plan."
        )
    if unvalued := [each.name for each in account.left_out if each.value is None]:
        warnings.append(
            f"{account.title} gives no value for {', '.join(unvalued[:10])}. Add what is missing."
        )
    return warnings
