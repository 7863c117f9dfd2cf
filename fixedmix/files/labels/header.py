"""The rows above a table's figures."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

from ..tables import Table
from . import words

HEAD_ROWS = 150
_HEADER_ROWS = 8


@dataclass(frozen=True)
class Header:
    """An entry for each column of the table. `row` is None, and the names empty, where there is no header.

    A group is the heading that a column shares with its neighbours, and a title its own where that is wrapped
    over several rows. Its heading is all the text from its group down.
    """

    row: int | None
    names: list[str]
    groups: list[str]
    headings: list[str]
    titles: list[str]


def no_header(table: Table) -> Header:
    blank = [""] * table.width
    return Header(None, blank, blank, blank, blank)


def header_above(table: Table, first: int, columns: Sequence[int], key_row: int | None = None) -> Header:
    """Of the rows above row `first`, the one that best names the `columns` of figures."""
    rows = sorted({*range(max(0, first - _HEADER_ROWS), first), *([] if key_row is None else [key_row])})
    lines = {row: _labels(table, row, row == key_row) for row in rows}

    def merit(row: int) -> tuple[int, bool, int]:
        names = {lines[row][column] for column in columns} - {""}
        if row != key_row and all(map(words.is_quote_part, names)):
            names = set(list(names)[:1])
        is_key_row = row == key_row or any(words.is_key(name) for name in lines[row][: columns[0]])
        return len(names), is_key_row, -row if len(columns) > 1 else row

    row = max(lines, key=merit, default=None)
    if key_row is not None and row is not None and merit(key_row)[0] >= 0.7 * merit(row)[0]:
        row = key_row
    if row is None or (merit(row)[0] < max(1, len(columns) / 4) and not merit(row)[1]):
        return no_header(table)
    groups = _groups(lines, row, columns[0])
    below = [lines[other] for other in lines if other > row]
    names = [name or next((line[at] for line in below if line[at]), "") for at, name in enumerate(lines[row])]
    headings = [
        " | ".join([groups[at], *(table.text(other, at) for other in lines if other >= row)])
        for at in range(table.width)
    ]
    titles = _titles(lines, row, names, columns)
    names = _told_apart(names, groups)
    # "Price" below "Total" and "Return".
    names = [
        title if words.is_value(name) and len(columns) > 1 else name
        for name, title in zip(names, titles, strict=True)
    ]
    return Header(row, names, groups, headings, titles)


def _titles(lines: dict[int, list[str]], row: int, names: list[str], columns: Sequence[int]) -> list[str]:
    """Where most columns have text just above their names, it is part of their headings and not a group."""
    above = lines.get(row - 1)
    if (
        above is None
        or len(columns) < 2
        or sum(bool(above[column]) for column in columns) <= len(columns) / 2
    ):
        return names
    stacks = zip(*(lines[other] for other in range(row - 1, row - 5, -1) if other in lines), strict=True)
    return [
        " ".join([*reversed(list(takewhile(lambda text: 0 < len(text) < 30, stack))), name]).strip()
        for stack, name in zip(stacks, names, strict=True)
    ]


def _labels(table: Table, row: int, is_key_row: bool) -> list[str]:
    """The cells that could be names. Beside the key names, so could a number such as 2040."""
    line = table.line(row)
    if is_key_row:
        return ["" if re.fullmatch(r"\W*|Unnamed: \d+", text) else text for text in line]
    is_text = table.is_text[row]
    return [text if is_text[at] and not words.is_unit(text) else "" for at, text in enumerate(line)]


def _groups(lines: dict[int, list[str]], row: int, first_column: int) -> list[str]:
    """The row above the names, with each heading spread over the columns that it spans."""
    groups, current = [], ""
    for column, label in enumerate(lines.get(row - 1) or [""] * len(lines[row])):
        current = (label or current) if column >= first_column else ""
        groups.append(current)
    return groups


def _told_apart(names: list[str], groups: list[str]) -> list[str]:
    """ "Stocks" under "US" and again under "Abroad"."""
    uses = Counter(names)
    pairs = Counter(zip(groups, names, strict=True))
    return [
        f"{group} {name}"
        if name and group and uses[name] > 1 and pairs[group, name] == 1 and len(group) < 30
        else name
        for group, name in zip(groups, names, strict=True)
    ]


def listed(labels: Sequence[str], most: int = 6) -> str:
    distinct = list(dict.fromkeys(labels))
    return ", ".join(distinct[:most]) + (
        f" and {len(distinct) - most:,} more" if len(distinct) > most else ""
    )
