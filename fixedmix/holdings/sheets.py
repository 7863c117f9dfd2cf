"""One sheet's positions, each counted once and checked against the sheet's own totals."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from math import inf

from ..files.tables import Table
from . import statements
from .blocks import Block
from .counting import latest, merged, shortfall, without_totals
from .headings import Role, folded
from .lines import UNLABELLED, Line, lines_of
from .owners import Owner, owner_after, owner_over

_MOST_WARNINGS = 10


@dataclass
class Sheet:
    table: Table
    accounts: list[list[Line]] = field(default_factory=list)
    currency: str = ""
    """The base currency, where it is stated."""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def sheet_of(table: Table, blocks: list[Block]) -> Sheet:
    sheet = Sheet(table, currency=next(filter(None, map(statements.base_currency, blocks)), ""))
    lines, totals = _lines_and_totals(sheet, blocks)
    names = {symbol: name for block in blocks for symbol, name in statements.descriptions(block).items()}
    by_owner: dict[object, list[Line]] = defaultdict(list)
    for line in lines:
        described = replace(line, description=line.description or names.get(line.symbol, ""))
        by_owner[line.owner.identity].append(described)
    for own in by_owner.values():
        own, date = latest(own)
        if date:
            sheet.warnings.append(
                f"{table.title} lists positions on several dates. Only those of {date} count."
            )
            totals = [total for total in totals if total.date == date]
        sheet.accounts.append(merged(own))
    _check_totals(sheet, totals)
    return sheet


def _lines_and_totals(sheet: Sheet, blocks: list[Block]) -> tuple[list[Line], list[Line]]:
    lines: list[Line] = []
    totals: list[Line] = []
    cash: dict[Owner, list[Line]] = {}
    owner = Owner()
    for block in blocks:
        follows = block.of_positions and bool(lines)
        owner = owner_over(block.titles) or (owner_after(owner, block.titles) if follows else owner)
        if block.of_positions:
            kept, stated = without_totals(list(lines_of(block, owner, sheet.table)))
            lines, totals = lines + kept, totals + stated
            cash[owner] = cash.get(owner) or statements.cash_above(block, owner)
            _remark(sheet, block, kept)
            continue
        owner = statements.owner_stated(block) or owner
        totals += statements.total_stated(block, owner)
        cash[owner] = cash.get(owner) or statements.cash_stated(block, owner)
        if block.header.of_transactions and block.rows:
            _once(sheet.notes, f"The transactions in {sheet.table.title} are not holdings, and are left out.")
        elif block.section is None and Role.ACCOUNT_VALUE not in block.header:
            _note_other(sheet, block)
    listed = {line.owner for line in lines if line.is_cash and not line.symbol}
    return lines + [line for owner, own in cash.items() if owner not in listed for line in own], totals


def _note_other(sheet: Sheet, block: Block) -> None:
    if rows := [row.index + 1 for row in block.rows if row.has_figures]:
        span = f"row {rows[0]}" if len(rows) == 1 else f"rows {rows[0]}–{rows[-1]}"
        sheet.notes.append(f"{sheet.table.title}, {span}: this table has no positions, and is left out.")


def _remark(sheet: Sheet, block: Block, lines: list[Line]) -> None:
    title = sheet.table.title
    if Role.VALUE not in block.header:
        _once(sheet.notes, f"{title} gives no values, so each is the quantity times the price.")
    if _disagrees_with_prices(block, lines):
        _once(
            sheet.warnings,
            f"{title}: '{block.header.heading(Role.VALUE)}' is taken for each position's value, but is never "
            "its quantity times its price. Check that it is the right column.",
        )
    shares = [
        (line.basis, min(line.price or inf, line.value / line.quantity))
        for line in lines
        if line.basis and line.value and line.quantity and line.quantity > 9
    ]
    if shares and Role.GAIN not in block.header and all(basis < 2 * price for basis, price in shares):
        _once(
            sheet.warnings,
            f"{title}: '{block.header.heading(Role.BASIS)}' looks like the cost of one share, but was taken "
            "as that of the whole position. If it is per share, head it 'Unit cost'.",
        )
    elif doubt := _doubt_of_basis(block, lines):
        _once(
            sheet.warnings,
            f"{title}: {doubt}. A basis that is too high hides the tax on a sale. Check its decimal marks "
            "and, if it is per share, head it 'Unit cost'.",
        )


def _disagrees_with_prices(block: Block, lines: list[Line]) -> bool:
    """A price may be per 100 or for a contract of 100, and one in another currency says nothing."""
    if Role.CURRENCY in block.header or Role.MULTIPLIER in block.header:
        return False
    ratios = [
        abs(line.value / line.quantity / line.price)
        for line in lines
        if line.value and line.quantity and line.price
    ]
    return bool(ratios) and not any(0.7 < each * scale < 1.4 for each in ratios for scale in (0.01, 1, 100))


def _doubt_of_basis(block: Block, lines: list[Line]) -> str:
    known = {line.row: (line.basis, line.value) for line in lines if line.basis and line.value}
    if Role.BASIS not in block.header or not known:
        return ""
    heading = block.header.heading(Role.BASIS)
    for row in block.rows:
        basis, gain, value = (block.number(row, role) for role in (Role.BASIS, Role.GAIN, Role.VALUE))
        is_as_stated = known.get(row.index) == (basis, value)
        if is_as_stated and basis and gain and value and abs(basis + gain - value) > abs(value) / 10:
            return f"in row {row.index + 1}, '{heading}' and the gain do not add up to the value"
    is_high = sum(basis - 2 * value for basis, value in known.values()) > 0 and Role.GAIN not in block.header
    return f"'{heading}' is over twice what the positions are worth" if is_high else ""


def _check_totals(sheet: Sheet, totals: list[Line]) -> None:
    every = [line for own in sheet.accounts for line in own]
    previous: Line | None = None
    agreed = False
    for total in totals:
        if len(sheet.warnings) >= _MOST_WARNINGS:
            break
        own = [line for line in every if line.owner.identity == total.owner.identity]
        start = previous.row if previous else -1
        # A total that follows another in a second currency is the same sum, converted.
        converted = previous and total.row == start + 1 and total.currency != previous.currency
        previous = total
        if not total.total or total.value is None or converted:
            continue
        if (gap := shortfall(total, own, every, start)) is None:
            agreed = True
        elif total.total == UNLABELLED:
            sheet.warnings.append(
                f"{sheet.table.title}, {sheet.table.row_name(total.row)}: {total.value:,.2f} has no name "
                "and is "
                "no total of the positions. It is left out; name it if it is one of them."
            )
        elif not folded(total.total).startswith(("sub", "zwischen")):
            sheet.warnings.append(
                f"{sheet.table.title}, {sheet.table.row_name(total.row)}: the file's total is "
                f"{total.value:,.2f}, but its positions add up to {total.value - gap:,.2f}. "
                "Look for a row that is missing or counted twice."
            )
    if agreed and not sheet.warnings:
        sheet.notes.append(f"The positions in {sheet.table.title} add up to its own totals.")


def _once(remarks: list[str], remark: str) -> None:
    if remark not in remarks:
        remarks.append(remark)
