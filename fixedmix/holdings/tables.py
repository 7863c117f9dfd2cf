"""A sheet cut into tables, each with its header, the titles above and the rows below."""

import math
import re
import unicodedata
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..errors import AmbiguousError
from ..files.formats import Table
from .headings import Header, Role, header_of, is_amount
from .vocabulary import folded, said

_LONGEST_TEXT = 300
_NOTHING = {"", "n a", "na", "nan", "null", "none", "unknown", "unavailable", "not available", "unpriced"}
_NOT_A_PURCHASE = said("not a purchase")


@dataclass(frozen=True)
class Row:
    index: int
    texts: list[str]
    numbers: list[float | None]
    """None for text, and for a percentage."""

    @property
    def filled(self) -> list[str]:
        return [text for text in self.texts if text]

    @property
    def words(self) -> list[str]:
        """The cells that are text, and say something."""
        pairs = zip(self.texts, self.numbers, strict=True)
        texts = [text for text, number in pairs if number is None and folded(text) not in _NOTHING]
        return [text for text in texts if any(map(str.isalpha, text))]

    @property
    def has_figures(self) -> bool:
        return any(number is not None for number in self.numbers)


@dataclass
class Block:
    table: Table
    header: Header
    titles: list[Row]
    rows: list[Row] = field(default_factory=list)

    def text(self, row: Row, role: Role) -> str:
        """Empty for the dashes and N/A that stand for nothing."""
        text = row.texts[self.header.columns[role]] if role in self.header else ""
        is_ticker = role is Role.SYMBOL and text in ("NA", "NAN")
        return text if is_ticker or folded(text) not in _NOTHING else ""

    def number(self, row: Row, role: Role) -> float | None:
        return row.numbers[self.header.columns[role]] if role in self.header else None

    def place(self, row: int, role: Role) -> str:
        return self.table.place(row, self.header.columns[role])

    @property
    def title(self) -> str:
        return self.titles[-1].filled[0] if self.titles else ""

    @cached_property
    def section(self) -> str | None:
        """A statement of many sections starts each row with the section's name, then Header or Data."""
        words = [folded(heading) for heading in self.header.headings if heading]
        if "header" in words[:2] + words[-2:] and len(words) > 2:
            return words[0] if words[1] == "header" else words[-1]
        return None

    @property
    def is_headed_as_positions(self) -> bool:
        if self.section is not None and not self.section.endswith(("positions", "holdings")):
            return False
        return self.header.names_positions and self.header.values_positions

    @property
    def of_positions(self) -> bool:
        return self.is_headed_as_positions and not self.of_transactions

    @property
    def of_transactions(self) -> bool:
        """Open lots have trade dates and commissions too. But they are valued today, and none is a sale."""
        header = self.header
        is_traded = Role.BOOKED in header or "trade" in folded(header.heading(Role.ACQUIRED))
        if header.values_today:
            is_dated = is_traded or len({self.text(row, Role.DATE) for row in self.rows} - {""}) > 1
            actions = (self.text(row, role) for row in self.rows for role in (Role.ACTION, Role.SIDE))
            has_sales = is_dated and any(_NOT_A_PURCHASE.search(folded(each)) for each in actions)
            return has_sales or any(re.search("[1-9]", self.text(row, Role.SOLD)) for row in self.rows)
        has_no_value = Role.VALUE not in header or is_amount(header.heading(Role.VALUE))
        is_paid = Role.DATE in header and "amount" in folded(header.heading(Role.VALUE))
        return (
            header.has_any(Role.ACTION, Role.BOOKED, Role.SOLD)
            or is_paid
            or (is_traded and (has_no_value or Role.COMMISSION in header))
            or (has_no_value and Role.COMMISSION in header and header.has_any(Role.DATE, Role.ACQUIRED))
        )


def blocks_of(table: Table, value_column: str | None, most_rows: int | None = None) -> list[Block]:
    blocks: list[Block] = []
    above: list[Row] = []
    rows = _with_stacked_headings(rows_of(table, most_rows))
    for row, below in zip(rows, [*rows[1:], None], strict=False):
        block = None if row.has_figures else Block(table, header_of(row.texts, value_column), [])
        if block and _starts(block, row, below, blocks[-1] if blocks else None):
            block.titles = _take_titles(blocks[-1]) if blocks else above
            blocks.append(block)
        else:
            (blocks[-1].rows if blocks else above).append(row)
    return blocks


def _with_stacked_headings(rows: list[Row]) -> list[Row]:
    """Headings that run over several rows, as "Market" over "Value", are joined in the last of them."""
    joined: list[Row] = []
    for row in reversed(rows):
        if joined and (both := _stacked(row, joined[-1])):
            joined[-1] = both
        else:
            joined.append(row)
    return joined[::-1]


def _stacked(upper: Row, lower: Row) -> Row | None:
    """None unless the two say more together than either does alone."""
    if upper.has_figures or lower.has_figures or not any(upper.texts[1:]) or len(lower.words) < 2:
        return None
    texts, above = [], ""
    for own, below in zip(upper.texts, lower.texts, strict=True):
        is_repeated = bool(below) and lower.texts.count(below) > 1
        # A merged cell is written over the first of its columns only.
        above = own or above
        both = f"{above if is_repeated else own} {below}".strip()
        texts.append(both if is_repeated or not below or header_of([both]).columns else below)
    top, bottom, whole = (header_of(each).columns for each in (upper.texts, lower.texts, texts))
    says_more = len(whole) > len(top) and len(whole) >= len(bottom) and whole != bottom
    is_header = header_of(texts).values_positions and len(whole) > 1
    return replace(lower, texts=texts) if says_more and is_header else None


def plain_block(table: Table, value_column: str | None) -> Block | None:
    """A list of names and figures under headings that say little, or under none."""
    rows = rows_of(table)
    body = [row for row in rows if row.has_figures and len(row.filled) > 1]
    if not body:
        return None
    start = rows.index(body[0])
    headed = start > 0 and len(rows[start - 1].filled) > 1
    header = header_of(rows[start - 1].texts if headed else [""] * table.width, value_column)
    columns = dict(header.columns)
    taken = {column for role, column in columns.items() if role not in (Role.CATEGORY, Role.ACCOUNT)}
    free = [column for column in range(table.width) if column not in taken]
    figures = [at for at in free if 2 * sum(row.numbers[at] is not None for row in body) > len(body)]
    words = [
        at for at in free if at not in figures and 2 * sum(bool(row.texts[at]) for row in body) > len(body)
    ]
    if not header.names_positions and words:
        columns[Role.DESCRIPTION] = max(
            words, key=lambda at: (at != columns.get(Role.ACCOUNT), len({row.texts[at] for row in body}))
        )
    if not header.values_positions and figures and Header((), columns).names_positions:
        columns[Role.VALUE] = _only(figures, header, table)
    block = Block(table, Header(header.headings, columns), rows[: start - headed], rows[start:])
    return block if block.of_positions else None


def rows_of(table: Table, most: int | None = None) -> list[Row]:
    rows = []
    for index in np.flatnonzero(table.is_filled.any(axis=1))[:most].tolist():
        texts = [unicodedata.normalize("NFC", text[:_LONGEST_TEXT]) for text in table.line(index)]
        pairs = zip(table.numbers[index].tolist(), table.percent[index].tolist(), strict=True)
        rows.append(
            Row(index, texts, [None if signed or math.isnan(each) else each for each, signed in pairs])
        )
    return rows


def _starts(block: Block, row: Row, below: Row | None, current: Block | None) -> bool:
    """Whether a row of words is a header, if only that of some other table which ends the positions."""
    if block.section is not None:
        return True
    if current and current.section is not None:
        return False
    if block.is_headed_as_positions or len(block.header.columns) > 2:
        return True
    if len(block.header.columns) == 2 and (current is None or not current.is_headed_as_positions):
        return True
    heads_money = below and any(block.number(below, role) is not None for role in (Role.VALUE, Role.CASH))
    if heads_money and len(row.words) > 1 and not _has_signs(row):
        return True
    if (
        not current
        or not current.rows
        or (Role.VALUE in current.header and not current.text(row, Role.VALUE))
    ):
        return False
    after_gap = row.index > current.rows[-1].index + 1
    return after_gap and len(row.words) > 2 and not _has_signs(row)


def _has_signs(row: Row) -> bool:
    """Dashes, N/A and errors belong to a position that has no figures, and never to a header."""
    return any(folded(text) in _NOTHING or text.startswith("#") for text in row.filled)


def _take_titles(block: Block) -> list[Row]:
    """The short rows that end one block, and so stand over the next, with any labelled figures among them."""
    start = len(block.rows)
    for at in reversed(range(len(block.rows) if block.section is None else 0)):
        row = block.rows[at]
        if _is_title(block, row):
            start = at
        elif len(row.filled) != 2 or not (row.filled[0].endswith(":") or not block.text(row, Role.VALUE)):
            break
    titles = block.rows[start:]
    del block.rows[start:]
    return titles


def _is_title(block: Block, row: Row) -> bool:
    if len(row.filled) == 1:
        return block.number(row, Role.VALUE) is None
    return len(row.filled) == 2 and (not row.has_figures or Role.NUMBER in header_of(row.filled[:1]))


def _only(figures: list[int], header: Header, table: Table) -> int:
    if len(figures) == 1:
        return figures[0]
    choices = list(dict.fromkeys(filter(None, (header.headings[column] for column in figures))))
    raise AmbiguousError(
        f"{table.title}: no heading says which column holds what each position is worth. "
        + (f"Choose the value column: {', '.join(choices)}." if choices else "Head that column 'Value'."),
        "value_column",
        choices,
    )
