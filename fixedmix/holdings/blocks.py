"""A sheet cut into blocks: a header, the titles above it, and the rows below."""

import math
import unicodedata
from dataclasses import dataclass, field

import numpy as np

from ..errors import AmbiguousError
from ..files.tables import Table
from .headings import Header, Role, folded, header_of

_LONGEST_TEXT = 300
_NOTHING = {"", "n a", "na", "nan", "null", "none", "unknown", "unavailable", "not available", "unpriced"}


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
    def has_figures(self) -> bool:
        return any(number is not None for number in self.numbers)


@dataclass
class Block:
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

    @property
    def section(self) -> str | None:
        """A statement of many sections starts each row with the section's name, then Header or Data."""
        words = [folded(heading) for heading in self.header.headings if heading]
        if "header" in words[:2] + words[-2:] and len(words) > 2:
            return words[0] if words[1] == "header" else words[-1]
        return None

    @property
    def of_positions(self) -> bool:
        if self.section is not None and not self.section.endswith(("positions", "holdings")):
            return False
        header = self.header
        return header.names_positions and header.values_positions and not header.of_transactions


def blocks_of(table: Table, value_column: str | None, most_rows: int | None = None) -> list[Block]:
    blocks: list[Block] = []
    above: list[Row] = []
    for row in rows_of(table, most_rows):
        block = None if row.has_figures else Block(header_of(row.texts, value_column), [])
        if block and _starts(block, row, blocks[-1] if blocks else None):
            block.titles = _take_titles(blocks[-1]) if blocks else above
            blocks.append(block)
        else:
            (blocks[-1].rows if blocks else above).append(row)
    return blocks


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
    block = Block(Header(header.headings, columns), rows[: start - headed], rows[start:])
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


def _starts(block: Block, row: Row, current: Block | None) -> bool:
    """Whether a row of words is a header, if only that of some other table which ends the positions."""
    if block.section is not None:
        return True
    if current and current.section is not None:
        return False
    if block.of_positions or len(block.header.columns) > 2:
        return True
    if len(block.header.columns) == 2 and (current is None or not current.of_positions):
        return True
    if (
        not current
        or not current.rows
        or (Role.VALUE in current.header and not current.text(row, Role.VALUE))
    ):
        return False
    after_gap = row.index > current.rows[-1].index + 1
    return after_gap and sum(folded(text) not in _NOTHING for text in row.texts) > 2 and not _has_signs(row)


def _has_signs(row: Row) -> bool:
    """Dashes, N/A and errors belong to a position that has no figures, and never to a header."""
    return any(folded(text) in _NOTHING or text.startswith("#") for text in row.filled)


def _take_titles(block: Block) -> list[Row]:
    """The short rows that end one block, and so stand over the next."""
    titles: list[Row] = []
    while block.rows and block.section is None and _is_title(block, block.rows[-1]):
        titles.insert(0, block.rows.pop())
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
