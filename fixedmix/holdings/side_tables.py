"""What a statement says outside its lists of positions: whose it is, its cash, and what is vested."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from .account_names import Owner, has_account_word, labelled, owner_from, owner_in
from .accounts import currency_in
from .amounts import currency_of, value_of
from .findings import Findings, quoted
from .headings import Header, Role
from .lines import Line, agree, labelled_figure, why_left_out, worth
from .tables import Block, Row
from .totals import note_summary
from .vocabulary import CASH, CLASS, LOAN, TICKER, TOTAL, UNSETTLED, VESTED, WHOLE_TOTAL, any_of, folded

_CASH_BALANCE = re.compile(rf"({any_of('of a balance')} )*{CASH.pattern}( {any_of('of a balance')})*")


def as_positions(block: Block) -> Block:
    """A table of securities or of cash is one of positions, though no heading says where the names are."""
    header = block.header
    if block.section is not None or header.names_positions or block.of_transactions:
        return block
    title = folded(block.title)
    is_of_class = bool(CLASS.fullmatch(title)) and not CASH.search(title)
    if not header.values_positions or not (header.has_any(Role.QUANTITY, Role.UNIT_COST) or is_of_class):
        return block
    if Role.ACQUIRED in header and (ticker := _ticker_over(block)):
        rows = [
            _with_name(row, "" if any(TOTAL.search(folded(each)) for each in row.words) else ticker)
            for row in block.rows
        ]
        named = Header([*header.headings, "Symbol"], header.columns | {Role.SYMBOL: len(header.headings)})
        return Block(block.table, named, [], rows)
    if (column := _name_column(block)) is None:
        return block
    return replace(block, header=Header(header.headings, header.columns | {Role.DESCRIPTION: column}))


def _ticker_over(block: Block) -> str:
    """One position's lots may stand under a title that names it, or that starts with its symbol."""
    firsts = (row.filled[0].split()[0].rstrip(":,") for row in reversed(block.titles))
    return next((word for word in firsts if TICKER.fullmatch(word) and word.isalpha()), block.title)


def _with_name(row: Row, name: str) -> Row:
    return Row(row.index, [*row.texts, name], [*row.numbers, None])


def _name_column(block: Block) -> int | None:
    """The first column of words that has no other role, or else that of the type."""
    taken = block.header.columns.values()
    free = (at for at in range(len(block.header.headings)) if at not in taken)
    worded = (
        at
        for at in free
        if "account" not in folded(block.header.headings[at])
        and any(row.texts[at] in row.words for row in block.rows[:20])
    )
    return block.header.columns.get(Role.CATEGORY, next(worded, None))


def figures_of(block: Block, owner: Owner) -> list[Line]:
    """The amounts in a table that lists no positions."""
    if block.section is not None:
        return _section_cash(block, owner)
    if block.of_transactions:
        return []
    column = block.header.columns.get(Role.DESCRIPTION, _name_column(block))
    rows = (row for row in block.rows if row.has_figures)
    return [line for row in rows for line in _figures(block, row, owner_in(block, row) or owner, column)]


def _figures(block: Block, row: Row, owner: Owner, name_column: int | None) -> Iterator[Line]:
    header = block.header
    line = Line(table=block.table, row=row.index, section=block.rows[0].index, owner=owner, aside=True)
    if not header.has_any(Role.VALUE, Role.ACCOUNT_VALUE, Role.CASH):
        yield from filter(None, [labelled_figure(block.table, row, owner)])
    if any(WHOLE_TOTAL.fullmatch(folded(text)) or TOTAL.match(folded(text)) for text in row.words[:1]):
        return
    if cash := block.number(row, Role.CASH):
        yield replace(
            line, column=header.columns[Role.CASH], section=-1 - row.index, description="Cash", value=cash
        )
    name = "" if name_column is None else row.texts[name_column]
    of_cash = bool(CASH.search(folded(block.title)))
    if (value := block.number(row, Role.ACCOUNT_VALUE)) is not None and not of_cash:
        yield replace(line, column=header.columns[Role.ACCOUNT_VALUE], value=value, total="account")
    elif Role.VALUE in header and (value := value_of(block, row)) is not None:
        line = replace(line, column=header.columns[Role.VALUE], value=value, currency=currency_of(block, row))
        if name or of_cash:
            yield replace(line, description=name or block.title, category="cash balance" if of_cash else "")
        else:
            yield replace(line, total="account") if owner_in(block, row) else line


def figures_above(block: Block, owner: Owner) -> list[Line]:
    """The cash, the debts, the totals and the vested balance among the titles over a table."""
    lines = filter(None, (labelled_figure(block.table, row, owner) for row in block.titles))
    currency = currency_in(block.header.heading(Role.VALUE))
    found = []
    for line in lines:
        words = folded(line.name)
        if _CASH_BALANCE.fullmatch(words):
            found.append(replace(line, description="Cash", currency=line.currency or currency))
        elif line.total or any(each.search(words) for each in (VESTED, LOAN, UNSETTLED)):
            found.append(line)
        elif line.is_cash and not has_account_word(words):
            found.append(replace(line, unsure=True))
    return found


def with_figures(lines: list[Line], figures: list[Line], findings: Findings) -> list[Line]:
    """The positions, with the cash that only the `figures` list, and with what those say is vested."""
    for _, group in groupby(figures, lambda line: (line.table, line.section)):
        table = [_placed(line, lines) for line in group]
        if (
            len(table) > 1
            and any(agree(worth(table), worth(own), len(own)) for own in (lines, _own(table[0], lines)))
            and not all(each.is_cash for each in table)
        ):
            note_summary(table, findings)
            continue
        cash = [
            line for line in table if line.is_cash and line.value and not why_left_out(line, line.currency)
        ]
        lines = [*lines, *_unlisted(cash, lines, findings, is_mixed=len(cash) < len(table))]
        for line in (line for line in table if line not in cash and line.value):
            if VESTED.search(folded(line.name)):
                lines = _with_vested(line, lines)
            else:
                _leave_out(line, lines, findings)
    return lines


def _placed(line: Line, lines: list[Line]) -> Line:
    """In the account that it names or, if it names none, the only one."""
    homes = {(each.table, each.owner.identity): each for each in lines}.values()
    fitting = [each for each in homes if not line.owner or each.owner.identity == line.owner.identity]
    fitting = [each for each in fitting if each.table is line.table] or fitting
    return replace(line, owner=fitting[0].owner, home=fitting[0].table) if len(fitting) == 1 else line


def _own(line: Line, lines: list[Line]) -> list[Line]:
    return [each for each in lines if each.owner.identity == line.owner.identity] if line.owner else lines


def _unlisted(cash: list[Line], lines: list[Line], findings: Findings, *, is_mixed: bool) -> list[Line]:
    """Cash counts unless the positions have it already. Where they may have part of it, we ask."""
    counted = []
    for line in cash:
        listed = [each for each in _own(line, lines) if each.is_cash and each.value]
        sums = [worth(listed), *(each.value or 0 for each in listed)]
        is_labelled = line.section == line.row and line.description == "Cash"
        if any(agree(own, each, len(listed)) for own in (worth([line]), worth(cash)) for each in sums):
            findings.note(f"{quoted(line)} is among the positions already, and counts once.")
        elif line.unsure:
            _leave_out(line, lines, findings)
        elif listed and (is_mixed or (is_labelled and not all(each.symbol for each in listed))):
            warning = (
                f"{quoted(line)} is left out, as the positions have cash of {worth(listed):,.2f} already. "
                "Count it if it is other money."
            )
            findings.leave_out(line, "it may be the cash that is listed", warning)
        else:
            counted.append(line)
    return counted


def _leave_out(line: Line, lines: list[Line], findings: Findings) -> None:
    own, words = _own(line, lines), folded(line.name)
    invested = [each for each in own if not each.is_cash]
    sums = [worth(own), worth(invested), worth(each for each in own if folded(each.category) == words)]
    if any(agree(each, line.value or 0, len(own)) for each in sums):
        note_summary([line], findings)
    elif why := why_left_out(line, line.currency):
        findings.leave_out(line, why)
    else:
        warning = (
            f"{quoted(line)} stands outside the positions, and is left out. Count it if it is a holding."
        )
        findings.leave_out(line, "outside the positions", "" if CLASS.fullmatch(words) else warning)


def _with_vested(vested: Line, lines: list[Line]) -> list[Line]:
    """One figure for a whole account is shared among its positions by their values."""
    own = [line for line in _own(vested, lines) if (line.value or 0) > 0]
    if (
        not own
        or not 0 < (share := (vested.value or 0) / worth(own)) < 0.99999
        or any(line.vested is not None for line in own)
    ):
        return lines
    shared = set(own)
    return [
        replace(line, vested=share * (line.value or 0), vested_at=vested.place) if line in shared else line
        for line in lines
    ]


def owner_stated(block: Block) -> Owner:
    """From a statement's section about the account, or from a summary that lists just one."""
    if block.section is None:
        is_single = bool(block.rows) and not any(row.has_figures for row in block.rows[1:])
        return owner_in(block, block.rows[0]) if Role.ACCOUNT_VALUE in block.header and is_single else Owner()
    texts: dict[Role, list[str]] = {}
    for cells in _fields(block):
        if pair := labelled(cells):
            texts.setdefault(pair[0], []).append(pair[1])
    if Role.ACCOUNT in texts and Role.NUMBER not in texts:
        texts[Role.NUMBER] = [texts[Role.ACCOUNT].pop(0).split()[0]]
    return owner_from(texts)


def base_currency(block: Block) -> str:
    return next((currency_in(value) for name, value in _fields(block) if folded(name) == "base currency"), "")


def descriptions(block: Block) -> dict[str, str]:
    """By symbol, from a statement's list of its instruments."""
    if "information" not in (block.section or ""):
        return {}
    return {block.text(row, Role.SYMBOL): block.text(row, Role.DESCRIPTION) for row in block.rows}


def _fields(block: Block) -> Iterator[list[str]]:
    if block.section == "account information":
        yield from (row.filled[2:] for row in block.rows if len(row.filled) == 4)


def _section_cash(block: Block, owner: Owner) -> list[Line]:
    """A statement in sections lists its cash apart from its positions: in the base currency, or in each."""
    headings = [folded(heading) for heading in block.header.headings]
    label, heading = (
        ("cash", "current total") if block.section == "net asset value" else ("ending cash", "total")
    )
    if block.section not in ("net asset value", "cash report") or heading not in headings:
        return []
    lines = [
        Line(
            table=block.table,
            row=row.index,
            column=headings.index(heading),
            section=block.rows[0].index,
            owner=owner,
            description="Cash",
            value=row.numbers[headings.index(heading)],
            currency=currency_in(block.text(row, Role.CURRENCY)),
            aside=True,
        )
        for row in block.rows
        if label in map(folded, row.filled)
    ]
    return [line for line in lines if not line.currency][:1] or lines
