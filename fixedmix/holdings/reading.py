"""Custodians' exports into accounts, with no account number left whole."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import reduce
from itertools import compress
from typing import Any

from ..errors import AmbiguousError, InputError
from ..files import ReadOptions, Upload
from ..files.tables import Table, load
from ..isolation import isolated
from .account_names import has_account_word, kind_of, masked
from .accounts import Account, Holdings, LeftOut, Position
from .blocks import Block, blocks_of, plain_block
from .currencies import main_currency
from .headings import Role, folded
from .leaving_out import warnings_for, why_left_out
from .lines import Line
from .privacy import without_numbers
from .sheets import Sheet, sheet_of

MAX_ROWS = 20_000
MAX_POSITIONS = 2_000
_MAX_CELLS = 1_000_000
_LARGEST_EXPORT, _ROWS_TO_RECOGNISE = 1_000_000, 400
_SIGNS_OF_AN_EXPORT = (Role.QUANTITY, Role.BASIS, Role.GAIN, Role.NUMBER, Role.ACCOUNT)
_BANK = re.compile(r"\b(acc(oun)?t|savings|bank|policy)\b", re.IGNORECASE)
_THOUSANDS = re.compile(r"\D*[1-9]\d{0,2}\.\d{3}\D*")
_OF_RETURNS = re.compile(r"scenario|trial|path|period|year|month|quarter|date|mean|volatility|return")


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


def read_apart(uploads: Sequence[Upload], options: Mapping[str, Any]) -> Holdings:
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
