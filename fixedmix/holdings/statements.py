"""What the blocks around the positions add: the account, its cash, its currency and the symbols' names."""

import re
from collections.abc import Iterator

from .blocks import Block
from .currencies import currency_in
from .headings import Role, folded
from .lines import Line
from .owners import Owner, labelled, owner_from, owner_in

_CASH_BALANCE = re.compile(r"(total )?cash( balance)?")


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
