"""The rows of a statement as lines: whose each is, what it is called, and what it is worth."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from ..errors import InputError
from ..files import parse_number
from ..files.formats import Table
from .account_names import Owner, owner_among, owner_in, with_source
from .accounts import NOT_VESTED, Account, currency_in, is_foreign
from .amounts import basis_of, currency_of, value_of, vested_of
from .headings import Role
from .tables import Block, Row
from .vocabulary import (
    ACTIVITY,
    ALLOWANCE,
    CASH,
    CASH_SYMBOL,
    CLASS,
    DERIVATIVE_CLASS,
    LOAN,
    OPTION,
    TICKER,
    TOTAL,
    UNSETTLED,
    UNVESTED,
    VESTED,
    WHOLE_TOTAL,
    folded,
)

UNLABELLED = "a figure with no name"
_DEBT = "a debt"
_DATE = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{2,4}.*|(?i:lot)\b.{0,12}")
_LABEL_AND_AMOUNT = re.compile(r"([^\d:]{3,50}?)(?:: *| +(?=[$€£]))([-($€£]*\d[\d.,]*\)?)")
_ACCOUNT_NUMBER = re.compile(r"\d{8,}")
_OF_ONE_POSITION = (Role.SYMBOL, Role.QUANTITY, Role.PRICE, Role.UNIT_COST, Role.BASIS, Role.NUMBER)


@dataclass(frozen=True, kw_only=True, eq=False)
class Line:
    table: Table
    row: int
    column: int = 0
    """That of its value."""
    section: int = 0
    """The row at which its table starts or, within that, the last title."""
    owner: Owner
    home: Table | None = None
    """The sheet that lists its account, where that is another."""
    symbol: str = ""
    description: str = ""
    value: float | None = None
    basis: float | None = None
    vested: float | None = None
    vested_at: str = ""
    """The cell that says so."""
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
    members: tuple["Line", ...] = ()
    """The lines that it was found to add up."""
    aside: bool = False
    """It stands outside the columns of the positions, or says something about them."""
    unsure: bool = False
    """Its label speaks of cash, but may not be that of a balance."""

    @property
    def name(self) -> str:
        return self.symbol or self.description

    @property
    def place(self) -> str:
        return self.table.place(self.row, self.column)

    @cached_property
    def is_cash(self) -> bool:
        """A bare "Cash" for a type only means that the position was not bought on margin."""
        category = folded(self.category)
        return bool(
            CASH_SYMBOL.fullmatch(self.symbol)
            or CASH.search(folded(self.description or self.symbol))
            or (category != "cash" and CASH.search(category) and self.price in (None, 1))
        )

    @cached_property
    def has_ticker(self) -> bool:
        is_word = self.symbol == "CASH" or TOTAL.fullmatch(folded(self.symbol))
        in_brackets = re.search(r"\((?!USD|CAD|EUR|GBP|IRA|ROTH)[A-Z]{3,5}\)$", self.description)
        return bool((TICKER.fullmatch(self.symbol) and not is_word) or in_brackets)

    @property
    def is_priced(self) -> bool:
        """A total may add up the prices too, but is then nowhere near its quantity times that price."""
        if not (self.price and self.quantity and self.value):
            return bool(self.price)
        return any(
            0.7 < abs(self.value / self.quantity / self.price) * scale < 1.4 for scale in (0.01, 1, 100)
        )

    @property
    def is_bare(self) -> bool:
        """It has a name and a value, and nothing else that a security has."""
        return not (self.quantity or self.price or self.has_ticker)


def worth(lines: Iterable[Line]) -> float:
    return sum(line.value or 0 for line in lines)


def agree(one: float, other: float, count: int) -> bool:
    """Within the rounding of `count` figures. A large sum, or all of them, may be in whole units."""
    whole = (one % 1 == 0) + (other % 1 == 0)
    rounding = count // 2 if whole == 2 else 0.5 if whole and abs(one) > 1000 else 0
    return abs(one - other) <= rounding + 0.0101 * max(count, 1)


def is_round(value: float) -> bool:
    """Such figures are typed, and often equal others by chance."""
    return len(f"{abs(value):.2f}".replace(".", "").strip("0")) < 4


def lines_of(block: Block, owner: Owner) -> Iterator[Line]:
    """`owner` holds until a row's own cells, or a title among the rows, name another account."""
    category = block.title if CLASS.fullmatch(folded(block.title)) else ""
    last = max((row.index for row in block.rows if row.has_figures), default=-1)
    section = block.rows[0].index if block.rows else 0
    for row in block.rows:
        line = _line(block, row, owner, category)
        alone = row.filled[0] if len(row.filled) == 1 and line.value is None else ""
        if line.value is None and len(row.filled) < 3 and not line.total and (titled := _title(row, line)):
            owner, category, section = titled, "", row.index
        elif line.value is None and (stray := _stray_figure(block, row, owner)):
            yield stray
        elif alone and CLASS.fullmatch(folded(alone)):
            category, section = alone, row.index
        elif line.value is not None or (line.name and not line.total and not _is_remark(row, last)):
            _check_value(block, row, line)
            if not line.total:
                owner = owner_in(block, row) or owner
            yield replace(line, owner=with_source(owner, block.text(row, Role.SOURCE)), section=section)
        elif alone and not line.total:
            owner = owner_in(block, row) or owner


def labelled_figure(table: Table, row: Row, owner: Owner) -> Line | None:
    """From a short row with one amount: "Cash balance:" and a figure beside it, or both in one cell."""
    figures = [(at, each) for at, each in enumerate(row.numbers) if each is not None]
    label = row.words[0] if row.words else ""
    if not figures and len(row.filled) == 1 and (match := _LABEL_AND_AMOUNT.fullmatch(label)):
        with suppress(InputError):
            label, figures = match[1], [(row.texts.index(label), parse_number(match[2], money=True))]
    if len(figures) != 1 or not 0 < len(row.words) < 4:
        return None
    label, (column, value) = label.rstrip(": "), figures[0]
    if _ACCOUNT_NUMBER.fullmatch(row.texts[column]):
        return None
    return Line(
        table=table,
        row=row.index,
        column=column,
        section=row.index,
        owner=owner,
        description=label,
        value=value,
        currency=currency_in(" ".join(row.filled)),
        total=label if WHOLE_TOTAL.fullmatch(folded(label)) else "",
        aside=True,
    )


def _stray_figure(block: Block, row: Row, owner: Owner) -> Line | None:
    """An amount in some other column than the values'. A position may also have just a quantity."""
    line = labelled_figure(block.table, row, owner)
    if line is None or block.text(row, Role.VALUE) not in ("", row.filled[0]):
        return None
    is_own = line.column in (block.header.columns.get(role) for role in _OF_ONE_POSITION)
    is_balance = line.is_cash or line.total or VESTED.search(folded(line.name))
    return line if is_balance or not is_own else None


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
    symbol, description = _names(block, row)
    dated = bool(_DATE.fullmatch(symbol or description))
    value, quantity = value_of(block, row), block.number(row, Role.QUANTITY)
    category = block.text(row, Role.CATEGORY) or category
    acquired, detail = block.text(row, Role.ACQUIRED), folded(block.text(row, Role.DETAIL))
    line = Line(
        table=block.table,
        row=row.index,
        column=block.header.columns.get(Role.VALUE, block.header.columns.get(Role.QUANTITY, 0)),
        owner=owner,
        symbol="" if dated else symbol,
        description="" if dated else description,
        value=value,
        basis=None if value is None else basis_of(block, row, value),
        vested=None if value is None else vested_of(block, row, value),
        quantity=quantity,
        price=block.number(row, Role.PRICE),
        currency=currency_of(block, row),
        category=category,
        short="short" in (folded(block.text(row, Role.SIDE)), folded(category)),
        lot=dated or "lot" in detail or bool(re.search(r"\d", acquired)),
        summary="summary" in detail,
        date=block.text(row, Role.DATE),
        aside=bool(VESTED.search(folded(symbol or description))),
    )
    if line.vested is not None:
        role = Role.VESTED if block.text(row, Role.VESTED) else Role.UNVESTED
        line = replace(line, vested_at=block.place(row.index, role))
    if value is None and quantity and line.is_cash and not line.price and not block.text(row, Role.VALUE):
        return replace(line, value=quantity)
    if Role.VALUE in block.header:
        return replace(line, total=_total_words(row, line))
    # A sum of quantities times a sum of prices is no figure to check.
    total = "" if symbol and description else _total_words(row, replace(line, price=None))
    return replace(line, total=total, value=None) if total and line.name else line


def _names(block: Block, row: Row) -> tuple[str, str]:
    """The symbol and the description. Words in the column of symbols are a description."""
    symbol = unicodedata.normalize("NFKC", block.text(row, Role.SYMBOL)).rstrip(".")
    symbol = symbol.upper() if symbol.islower() and " " not in symbol else symbol
    description = block.text(row, Role.DESCRIPTION)
    is_words = re.search(r"[a-z]{3}.* | .*[a-z]{3}|^Cash$", symbol)
    if symbol.casefold() == description.casefold() and " " in symbol:
        return "", description
    if is_words and (not description or TOTAL.search(folded(symbol))):
        return "", f"{symbol} {description}".strip()
    return symbol, description


def _total_words(row: Row, line: Line) -> str:
    """They may stand in any of the row's cells. A company named Total has a price."""
    if line.value is not None and len(row.filled) == sum(each is not None for each in row.numbers):
        return UNLABELLED if line.quantity is None and not line.lot else ""
    if line.is_priced or (line.price is not None and line.symbol and line.description):
        return ""
    is_ticker = line.quantity is not None and len(line.symbol) == 3 and line.symbol.isupper()
    names = [] if is_ticker else [line.symbol, line.description]
    if total := next((text for text in names if WHOLE_TOTAL.fullmatch(folded(text))), ""):
        return total
    # Elsewhere, "All accounts" may be whose the position is.
    saying = [text for text in row.words if TOTAL.search(folded(text))]
    if not line.name:
        whole = [text for text in row.words if WHOLE_TOTAL.fullmatch(folded(text))]
        return next(iter(whole + saying * (line.quantity is None)), "")
    return next((text for text in saying if line.is_bare and WHOLE_TOTAL.fullmatch(folded(text))), "")


def _check_value(block: Block, row: Row, line: Line) -> None:
    if line.value is None and block.text(row, Role.VALUE) and len(row.filled) > 1:
        column = block.header.columns[Role.VALUE]
        raise InputError(
            f"{block.table.place(row.index, column)}: the value of {line.name[:40]}, "
            f"'{row.texts[column][:40]}', is not an amount of money. Correct it, or empty the cell to leave "
            "the position out."
        )


def why_left_out(line: Line, currency: str) -> str | None:
    names = [folded(line.symbol), folded(line.description)]
    if line.value is None:
        return "no value is given"
    if not line.value:
        return "worth nothing"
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
        return NOT_VESTED
    if any(map(ALLOWANCE.search, names)):
        return "what could be spent or borrowed, and no holding"
    if line.is_bare and any(map(ACTIVITY.search, names)):
        return "a figure about the account, and no holding"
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
    if unnamed := [each for each in account.left_out if each.why == UNLABELLED]:
        warnings.append(f"{account.title} leaves out {unnamed[0]}. Name it if it is a position.")
    if unvalued := [each.name for each in account.left_out if each.value is None]:
        warnings.append(
            f"{account.title} gives no value for {', '.join(unvalued[:10])}. Add what is missing."
        )
    return warnings
