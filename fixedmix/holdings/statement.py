"""The tables of one file into the lines of its accounts, with each sum of money counted once."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import groupby
from math import inf

from ..files.formats import Table
from .account_names import Owner, owner_after, owner_over
from .accounts import currency_in
from .amounts import currency_doubt, money
from .findings import Findings, span
from .headings import Role
from .lines import Line, lines_of
from .lots import latest, merged
from .side_tables import base_currency, descriptions, figures_above, figures_of, owner_stated, with_figures
from .tables import Block
from .totals import check_classes, check_totals, without_summaries, without_totals

AccountKey = tuple[Table, object]


@dataclass
class Statement:
    accounts: dict[AccountKey, list[Line]]
    findings: Findings
    currency: str = ""
    """The base currency, where it is stated."""

    @property
    def lines(self) -> list[Line]:
        return [line for own in self.accounts.values() for line in own]


def account_of(line: Line) -> AccountKey:
    return line.home or line.table, line.owner.identity


def statement_of(sheets: list[list[Block]]) -> Statement:
    findings = Findings()
    every = [line for blocks in sheets for line in _lines(blocks, findings)]
    figures = [line for line in every if line.aside and not line.total]
    totals = [line for line in every if line.aside and line.total]
    # A summary's lines would pass for subtotals, and a total of unknown name would hide a summary.
    listed = without_summaries([line for line in every if not line.aside], findings)
    lines: list[Line] = []
    for _, sheet in groupby(listed, lambda line: line.table):
        kept, stated = without_totals(list(sheet), findings)
        lines, totals = lines + kept, totals + stated
    positions: list[Line] = []
    for own in _by_account(without_summaries(lines, findings)).values():
        own, date = latest(own)
        if date:
            table = own[0].table
            findings.warn(f"{table.title} lists positions on several dates. Only those of {date} count.")
            totals = [total for total in totals if total.table is not table or total.date == date]
        check_classes(own, findings)
        positions += merged(own)
    positions = with_figures(positions, figures, findings)
    for table in dict.fromkeys(total.table for total in totals):
        stated = sorted((total for total in totals if total.table is table), key=lambda total: total.row)
        check_totals(stated, positions, findings)
    currencies = (base_currency(block) for blocks in sheets for block in blocks)
    return Statement(_by_account(positions), findings, next(filter(None, currencies), ""))


def _by_account(lines: Iterable[Line]) -> dict[AccountKey, list[Line]]:
    accounts = defaultdict(list)
    for line in lines:
        accounts[account_of(line)].append(line)
    return dict(accounts)


def _lines(blocks: list[Block], findings: Findings) -> list[Line]:
    lines: list[Line] = []
    owner = Owner()
    has_section_cash: set[Owner] = set()
    for block in blocks:
        follows = block.of_positions and any(not line.aside for line in lines)
        owner = owner_over(block.titles) or (owner_after(owner, block.titles) if follows else owner)
        lines += figures_above(block, owner)
        if block.of_positions:
            own = list(lines_of(block, owner))
            _check_columns(block, [line for line in own if not (line.total or line.aside)], findings)
        else:
            owner = owner_stated(block) or owner
            # A statement in sections gives its cash in several of them.
            own = [] if owner in has_section_cash and block.section else figures_of(block, owner)
            has_section_cash |= {owner} if own and block.section else set()
            _note_unread(block, own, findings)
        lines += own
    names = {symbol: name for block in blocks for symbol, name in descriptions(block).items()}
    return [replace(line, description=line.description or names.get(line.symbol, "")) for line in lines]


def _note_unread(block: Block, figures: list[Line], findings: Findings) -> None:
    title = block.table.title
    if block.of_transactions and block.rows:
        findings.note(f"The transactions in {title} are not holdings, and are left out.")
    elif (
        block.section is None
        and not figures
        and (rows := [row.index for row in block.rows if row.has_figures])
    ):
        findings.note(f"{title}, {span(rows)}: this table has no positions, and is left out.")


def _check_columns(block: Block, lines: list[Line], findings: Findings) -> None:
    title = block.table.title
    if Role.VALUE not in block.header:
        findings.note(f"{title} gives no values, so each is the quantity times the price.")
    headings = [block.header.headings[at] for at in block.header.every(Role.VALUE)]
    if len(set(map(currency_in, headings)) - {"", "$"}) > 1:
        findings.note(
            f"{title} gives values in several currencies, and '{headings[0]}' is read. For another, choose "
            "it as the value column."
        )
    if _disagrees_with_prices(block, lines):
        findings.warn(
            f"{title}: '{block.header.heading(Role.VALUE)}' is taken for each position's value, but is never "
            "its quantity times its price. Check that it is the right column.",
        )
    bases = {line.row: line.basis for line in lines if line.value and line.owner.kind in ("taxable", None)}
    doubts = (currency_doubt(block, row, bases[row.index]) for row in block.rows if row.index in bases)
    findings.warn(next(filter(None, doubts), ""))
    shares = [
        (line.basis, min(line.price or inf, line.value / line.quantity))
        for line in lines
        if line.basis and line.value and line.quantity and line.quantity > 9
    ]
    if shares and Role.GAIN not in block.header and all(basis < 2 * price for basis, price in shares):
        findings.warn(
            f"{title}: '{block.header.heading(Role.BASIS)}' looks like the cost of one share, but was taken "
            "as that of the whole position. If it is per share, head it 'Unit cost'.",
        )
    elif doubt := _doubt_of_basis(block, lines):
        findings.warn(
            f"{title}: {doubt}. A basis that is too high hides the tax on a sale. Check its decimal marks "
            "and, if it is per share, head it 'Unit cost'.",
        )


def _disagrees_with_prices(block: Block, lines: list[Line]) -> bool:
    """A price may be per 100 or for a contract of 100, and one in another currency says nothing."""
    if Role.CURRENCY in block.header or Role.MULTIPLIER in block.header:
        return False
    priced = [line for line in lines if line.value and line.quantity and line.price]
    return bool(priced) and not any(line.is_priced for line in priced)


def _doubt_of_basis(block: Block, lines: list[Line]) -> str:
    known = {line.row: (line.basis, line.value) for line in lines if line.basis and line.value}
    if Role.BASIS not in block.header or not known:
        return ""
    heading = block.header.heading(Role.BASIS)
    for row in block.rows:
        basis, gain, value = (money(block, row, role) for role in (Role.BASIS, Role.GAIN, Role.VALUE))
        is_as_stated = known.get(row.index) == (basis, value)
        if is_as_stated and basis and gain and value and abs(basis + gain - value) > abs(value) / 10:
            return f"in row {row.index + 1}, '{heading}' and the gain do not add up to the value"
    is_high = sum(basis - 2 * value for basis, value in known.values()) > 0 and Role.GAIN not in block.header
    return f"'{heading}' is over twice what the positions are worth" if is_high else ""
