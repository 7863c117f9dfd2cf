"""Custodians' exports into accounts, checked against their own totals, with no account number left whole."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import reduce
from itertools import compress
from typing import Any

from ..errors import AmbiguousError, InputError
from ..files import ReadOptions, Upload
from ..files.account_numbers import AccountNumbers, masked
from ..files.formats import Table, load
from ..isolation import isolated
from .account_names import has_account_word, kind_of, without_numbers
from .accounts import Account, Correction, Holdings, LeftOut, Position, main_currency
from .findings import SetAside
from .headings import Role
from .lines import Line, warnings_for, why_left_out, worth
from .overlap import joined, with_windows_once
from .side_tables import as_positions
from .statement import Statement, account_of, statement_of
from .tables import Block, blocks_of, plain_block
from .vocabulary import folded, said

MAX_ROWS = 20_000
MAX_POSITIONS = 2_000
_MAX_CELLS = 1_000_000
_LARGEST_EXPORT, _ROWS_TO_RECOGNISE = 1_000_000, 400
_SIGNS_OF_AN_EXPORT = (
    Role.QUANTITY,
    Role.BASIS,
    Role.UNIT_COST,
    Role.GAIN,
    Role.VESTED,
    Role.NUMBER,
    Role.ACCOUNT,
)
_BESIDE_A_NUMBER = said("beside a number")
_THOUSANDS = re.compile(r"\D*[1-9]\d{0,2}\.\d{3}\D*")
_OF_RETURNS = re.compile(r"scenario|trial|path|period|year|month|quarter|date|mean|volatility|return")


def read_holdings(uploads: Sequence[Upload], options: ReadOptions | None = None) -> Holdings:
    """Of the `options`, `sheet`, `encoding`, `decimal` and `value_column` apply."""
    options = options or ReadOptions()
    statements = [_statement(upload, options) for upload in uploads]
    used = (line.currency for statement in statements for line in statement.lines)
    currency = main_currency(statement.currency for statement in statements) or main_currency(used)
    parts = (part for statement in statements for part in _holdings(statement, currency))
    holdings = without_numbers(reduce(joined, parts, Holdings()))
    if (count := sum(len(account.positions) for account in holdings.accounts)) > MAX_POSITIONS:
        raise InputError(
            f"The files hold {count:,} positions; the limit is {MAX_POSITIONS:,}. Export just one client."
        )
    if not count:
        left_out = [str(each) for account in holdings.accounts for each in account.left_out]
        raise InputError(
            f"No positions were found in {_names(uploads)}, as every row is left out: "
            f"{'; '.join(left_out[:6])}{'; and more' * (len(left_out) > 6)}. Export the account's positions."
        )
    return holdings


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
            _is_export(as_positions(block))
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
    try:
        [tables] = load([Upload(masked(upload.name), upload.content)], options)
    except InputError as error:
        raise AccountNumbers().in_error(error) from None
    if (
        any(table.height > MAX_ROWS for table in tables)
        or sum(each.numbers.size for each in tables) > _MAX_CELLS
    ):
        raise InputError(
            f"{masked(upload.name)} is too large for a list of holdings; the limit is {MAX_ROWS:,} rows and "
            f"{_MAX_CELLS:,} cells. Export the positions alone, without their history."
        )
    return tables


def _statement(upload: Upload, options: ReadOptions) -> Statement:
    tables = _tables(upload, options)
    try:
        return _read_tables(masked(upload.name), tables, options)
    except InputError as error:
        raise (AccountNumbers.labelled(tables) | AccountNumbers.suspected([], tables)).in_error(
            error
        ) from None


def _read_tables(name: str, tables: list[Table], options: ReadOptions) -> Statement:
    is_chosen = [table.choice in options.sheets for table in tables]
    tables = [_without_numbers(table, is_only=len(tables) == 1) for table in tables]
    chosen = list(compress(tables, is_chosen))
    read = chosen or [table for table in tables if not table.hidden] or tables
    sheets = _blocks(read, options)
    statement = statement_of(list(sheets.values()))
    for table in read:
        if table.refusal and (chosen or not statement.lines):
            raise table.refusal
        statement.findings.warn(table.passed_over if table.refusal else "")
    if not any(line.value for line in statement.lines):
        raise _no_positions(name, [block for blocks in sheets.values() for block in blocks])
    for table in tables:
        if table.count and not sheets.get(table):
            why = (
                "it lists no positions"
                if table in read
                else "it was not chosen"
                if chosen
                else "it is hidden"
            )
            statement.findings.note(f"{table.title} is left out, as {why}.{_worth_of(table, options)}")
    return statement


def _without_numbers(table: Table, *, is_only: bool) -> Table:
    sheet = masked(table.sheet) if table.sheet and not is_only else None
    return replace(table, file=masked(table.file), sheet=sheet)


def _blocks(tables: list[Table], options: ReadOptions) -> dict[Table, list[Block]]:
    """Each sheet's tables. Where no heading is known, any list of names and figures will do."""
    found = {table: list(map(as_positions, blocks_of(table, options.value_column))) for table in tables}
    every = [block for blocks in found.values() for block in blocks]
    if not any(block.of_positions or block.of_transactions for block in every):
        found = {table: list(filter(None, [plain_block(table, options.value_column)])) for table in tables}
    for table, blocks in found.items():
        if any(block.of_positions for block in blocks):
            _ask_doubts(table, blocks, options)
    return found


def _no_positions(name: str, blocks: list[Block]) -> InputError:
    if any(block.of_transactions for block in blocks):
        return InputError(
            f"{name} lists transactions, not holdings. Export the account's positions, or its open lots "
            "with their current price or value."
        )
    return InputError(
        f"No positions were found in {name}. It needs a row for each, with a name or symbol and a value, "
        "under headings such as 'Description' and 'Market value'."
    )


def _worth_of(table: Table, options: ReadOptions) -> str:
    """A sentence on what a sheet that is not read would have come to."""
    with suppress(InputError):
        if value := worth(statement_of(list(_blocks([table], options).values())).lines):
            return f" Its rows come to {value:,.2f}."
    return ""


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


def _holdings(statement: Statement, currency: str) -> list[Holdings]:
    """One for each sheet, as two sheets may list the same account, and then one with the file's remarks."""
    findings = statement.findings
    set_aside: dict[Any, list[SetAside]] = {key: [] for key in statement.accounts}
    for each in findings.set_aside:
        set_aside.setdefault(account_of(each.line), []).append(each)
    corrections = [
        Correction(each.warning, _name(each.line))
        for each in findings.set_aside
        if each.warning in findings.warnings
    ]
    parts = []
    for table in dict.fromkeys(table for table, _ in set_aside):
        keys = [key for key in set_aside if key[0] is table]
        accounts = [
            _account(table, statement.accounts.get(key, []), set_aside[key], currency, is_only=len(keys) == 1)
            for key in keys
        ]
        warnings = [warning for account in accounts for warning in warnings_for(account)]
        vesting = [
            Correction(warning)
            for key, account in zip(keys, accounts, strict=True)
            if (warning := _vesting(account, statement.accounts.get(key, [])))
        ]
        warnings += [each.warning for each in vesting]
        parts.append(with_windows_once(Holdings(tuple(accounts), [], warnings, currency, vesting)))
    remarks = Holdings((), findings.notes, findings.warnings + _unmarked(statement), currency, corrections)
    return [remarks, *parts]


def _unmarked(statement: Statement) -> list[str]:
    used = {line.currency: line for line in statement.lines if line.value}
    if "" not in used or statement.currency or not (marked := sorted(used.keys() - {"", "$", "USD"})):
        return []
    return [
        f"{used[marked[0]].table.title} marks some values as in {marked[0]}, and others not at all. "
        "Unmarked ones are taken to be in the same currency: check that they are."
    ]


def _vesting(account: Account, lines: list[Line]) -> str:
    if (vested := account.only_vested().value) == account.value:
        return ""
    return (
        f"{next(line.vested_at for line in lines if line.vested_at)}: only {vested:,.2f} of the "
        f"{account.value:,.2f} in {account.title} is vested. All of it is counted, but the client loses the "
        "rest by leaving the employer early."
    )


def _account(
    table: Table, lines: list[Line], set_aside: list[SetAside], currency: str, *, is_only: bool
) -> Account:
    owner = lines[0].owner if lines else set_aside[0].line.owner
    label, kind = owner.label, owner.kind
    if is_only and not label and not kind and (kind := kind_of(table.name)):
        # The name of the sheet or file stands in, without the "(1)" of a second download.
        label = masked(re.sub(r" ?\(\d+\)$", "", table.name))
    positions, left_out = [], []
    for line in lines:
        if why := why_left_out(line, currency):
            left_out.append(LeftOut(_name(line), line.value, why))
        else:
            positions.append(_position(line))
    for each in set_aside:
        could_count = not why_left_out(each.line, currency)
        left_out.append(
            LeftOut(
                _name(each.line), each.line.value, each.why, _position(each.line) if could_count else None
            )
        )
    return Account(label, owner.number, kind, table.title, tuple(positions), tuple(left_out))


def _name(line: Line) -> str:
    return _position(line).name or line.table.row_name(line.row).capitalize()


def _position(line: Line) -> Position:
    description = line.description
    if (
        line.is_cash
        or line.aside
        or has_account_word(description)
        or _BESIDE_A_NUMBER.search(folded(description))
    ):
        description = masked(description)
    basis, vested = (each and round(each, 2) for each in (line.basis, line.vested))
    value = round(line.value or 0, 2)
    return Position(line.symbol.rstrip("*"), description, value, basis, line.is_cash, line.category, vested)
