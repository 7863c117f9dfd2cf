"""Custodians' exports into accounts, checked against their own totals, with no account number left whole."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from itertools import compress
from math import inf
from typing import Any

from ..errors import AmbiguousError, InputError
from ..files import ReadOptions, Upload
from ..files.formats import Table, load
from ..isolation import isolated
from .account_names import Owner, has_account_word, kind_of, masked, owner_after, owner_over, without_numbers
from .accounts import Account, Holdings, LeftOut, Position, main_currency
from .lines import (
    UNLABELLED,
    Line,
    base_currency,
    cash_above,
    cash_stated,
    descriptions,
    lines_of,
    owner_stated,
    total_stated,
    warnings_for,
    why_left_out,
)
from .tables import Block, Role, blocks_of, folded, plain_block
from .totals import latest, merged, shortfall, without_totals

_MOST_WARNINGS = 10

MAX_ROWS = 20_000
MAX_POSITIONS = 2_000
_MAX_CELLS = 1_000_000
_LARGEST_EXPORT, _ROWS_TO_RECOGNISE = 1_000_000, 400
_SIGNS_OF_AN_EXPORT = (Role.QUANTITY, Role.BASIS, Role.GAIN, Role.NUMBER, Role.ACCOUNT)
_BANK = re.compile(r"\b(acc(oun)?t|savings|bank|policy)\b", re.IGNORECASE)
_THOUSANDS = re.compile(r"\D*[1-9]\d{0,2}\.\d{3}\D*")
_OF_RETURNS = re.compile(r"scenario|trial|path|period|year|month|quarter|date|mean|volatility|return")


@dataclass
class Sheet:
    table: Table
    accounts: list[list[Line]] = field(default_factory=list)
    currency: str = ""
    """The base currency, where it is stated."""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def sheet_of(table: Table, blocks: list[Block]) -> Sheet:
    sheet = Sheet(table, currency=next(filter(None, map(base_currency, blocks)), ""))
    lines, totals = _lines_and_totals(sheet, blocks)
    names = {symbol: name for block in blocks for symbol, name in descriptions(block).items()}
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
            cash[owner] = cash.get(owner) or cash_above(block, owner)
            _remark(sheet, block, kept)
            continue
        owner = owner_stated(block) or owner
        totals += total_stated(block, owner)
        cash[owner] = cash.get(owner) or cash_stated(block, owner)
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


def read_holdings(uploads: Sequence[Upload], options: ReadOptions | None = None) -> Holdings:
    """Of the `options`, `sheet`, `encoding`, `decimal` and `value_column` apply."""
    options = options or ReadOptions()
    sheets = [sheet for upload in uploads for sheet in _sheets(upload, options)]
    used = (line.currency for sheet in sheets for own in sheet.accounts for line in own)
    currency = main_currency(sheet.currency for sheet in sheets) or main_currency(used)
    holdings = reduce(Holdings.joined, (_holdings(sheet, currency) for sheet in sheets), Holdings())
    if (count := sum(len(account.positions) for account in holdings.accounts)) > MAX_POSITIONS:
        raise InputError(
            f"The files hold {count:,} positions; the limit is {MAX_POSITIONS:,}. Export just one client."
        )
    return without_numbers(holdings)


def read_isolated(uploads: Sequence[Upload], options: Mapping[str, Any]) -> Holdings:
    """`read_holdings`, in a child process with caps on its memory and time."""
    return isolated(_names(uploads), read_holdings, list(uploads), ReadOptions.from_dict(options))


def exports_among(uploads: Sequence[Upload]) -> list[Upload]:
    """Of files that were offered as returns, those that are plainly lists of positions."""
    small = [upload for upload in uploads if len(upload.content) <= _LARGEST_EXPORT]
    found = isolated(_names(small), _are_exports, small) if small else []
    return list(compress(small, found))


def _names(uploads: Sequence[Upload]) -> str:
    return ", ".join(masked(upload.name) for upload in uploads[:3])


def _are_exports(uploads: list[Upload]) -> list[bool]:
    def tables(upload: Upload) -> list[Table]:
        try:
            return _tables(upload, ReadOptions())
        except InputError:
            return []

    return [
        any(
            _is_export(block)
            for table in tables(each)
            for block in blocks_of(table, None, _ROWS_TO_RECOGNISE)
        )
        for each in uploads
    ]


def _is_export(block: Block) -> bool:
    if not block.of_positions or not block.rows:
        return False
    of_returns = any(_OF_RETURNS.search(folded(heading)) for heading in block.header.headings)
    signs = sum(role in block.header for role in _SIGNS_OF_AN_EXPORT)
    signs += Role.NUMBER in block.header or "market" in folded(block.header.heading(Role.VALUE))
    return signs > of_returns or (not of_returns and sum(map(bool, block.header.headings)) < 4)


def _tables(upload: Upload, options: ReadOptions) -> list[Table]:
    [tables] = load([Upload(masked(upload.name), upload.content)], options)
    if (
        any(table.height > MAX_ROWS for table in tables)
        or sum(each.numbers.size for each in tables) > _MAX_CELLS
    ):
        raise InputError(
            f"{masked(upload.name)} is too large for a list of holdings; the limit is {MAX_ROWS:,} rows and "
            f"{_MAX_CELLS:,} cells. Export the positions alone, without their history."
        )
    return tables


def _sheets(upload: Upload, options: ReadOptions) -> list[Sheet]:
    tables = _tables(upload, options)
    chosen = [table for table in tables if table.choice in options.sheets]
    tables = chosen or [table for table in tables if not table.hidden] or tables
    found = [(table, blocks_of(table, options.value_column)) for table in tables]
    if not any(block.of_positions for _, blocks in found for block in blocks):
        if any(block.header.of_transactions for _, blocks in found for block in blocks):
            raise InputError(
                f"{masked(upload.name)} lists transactions, not holdings. Export the account's positions."
            )
        found = [(table, list(filter(None, [plain_block(table, options.value_column)]))) for table in tables]
    found = [(table, blocks) for table, blocks in found if any(block.of_positions for block in blocks)]
    sheets = []
    for table, blocks in found:
        _ask_doubts(table, blocks, options)
        name = masked(table.sheet) if table.sheet and len(found) > 1 else None
        sheets.append(sheet_of(replace(table, file=masked(table.file), sheet=name), blocks))
    if not any(line.value for sheet in sheets for own in sheet.accounts for line in own):
        raise InputError(
            f"No positions were found in {masked(upload.name)}. It needs a row for each, with a name or "
            "symbol "
            "and a value, under headings such as 'Description' and 'Market value'."
        )
    return sheets


def _ask_doubts(table: Table, blocks: list[Block], options: ReadOptions) -> None:
    """Money has no third decimal, so 45,000 needs no question, and 45.000 needs one even between commas."""
    if table.doubt and table.doubt.option != "decimal":
        raise table.doubt
    for block in (block for block in blocks if block.of_positions):
        if table.doubt and (Role.VALUE not in block.header or Role.UNIT_COST in block.header):
            raise table.doubt
        amounts = (
            block.text(row, role) for row in block.rows for role in (Role.VALUE, Role.BASIS, Role.GAIN)
        )
        pointed = [amount for amount in amounts if "." in amount]
        is_guessed = not options.decimal and table.decimal != "comma" and (table.doubt or table.sheet is None)
        if is_guessed and pointed and all(map(_THOUSANDS.fullmatch, pointed)):
            raise AmbiguousError(
                f"{table.title}: the point in '{pointed[0]}' could be a decimal mark or could group "
                "thousands. "
                "Say whether the decimal mark is a point or a comma.",
                "decimal",
                ("point", "comma"),
            )


def _holdings(sheet: Sheet, currency: str) -> Holdings:
    accounts = [_account(sheet, lines, currency) for lines in sheet.accounts]
    accounts = [account for account in accounts if account.positions or account.left_out]
    warnings = [warning for account in accounts for warning in warnings_for(account)]
    used = {line.currency for lines in sheet.accounts for line in lines if line.value}
    if "" in used and (marked := sorted(used - {"", "$", "USD"})) and not sheet.currency:
        warnings.append(
            f"{sheet.table.title} marks some values as in {marked[0]}, and others not at all. "
            "Unmarked ones are taken to be in the same currency: check that they are."
        )
    return Holdings(tuple(accounts), sheet.notes, sheet.warnings + warnings, currency)


def _account(sheet: Sheet, lines: list[Line], currency: str) -> Account:
    owner, table = lines[0].owner, sheet.table
    label, kind = owner.label, owner.kind
    if len(sheet.accounts) == 1 and not label and not kind and (kind := kind_of(table.name)):
        # The name of the sheet or file stands in, without the "(1)" of a second download.
        label = masked(re.sub(r" ?\(\d+\)$", "", table.name))
    positions, left_out = [], []
    for line in lines:
        if line.value == 0:
            continue
        if line.is_cash or has_account_word(line.description) or _BANK.search(line.description):
            line = replace(line, description=masked(line.description))
        name = line.name.rstrip("*") or table.row_name(line.row).capitalize()
        if why := why_left_out(line, currency):
            left_out.append(LeftOut(name, line.value, why))
        elif line.value:
            basis = line.basis and round(line.basis, 2)
            symbol, value = line.symbol.rstrip("*"), round(line.value, 2)
            positions.append(Position(symbol, line.description, value, basis, line.is_cash, line.category))
    return Account(label, owner.number, kind, table.title, tuple(positions), tuple(left_out))
