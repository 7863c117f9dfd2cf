"""The rows above a table's figures, and the rows among and below them that are not data."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Bools, Ints
from ...errors import InputError
from ..tables import Table
from . import words
from .found import Found

HEAD_ROWS = 150
_HEADER_ROWS = 8


@dataclass(frozen=True)
class Header:
    """An entry for each column of the table. `row` is None, and the names empty, where there is no header."""

    row: int | None
    names: list[str]
    groups: list[str]
    headings: list[str]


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
        blank = [""] * table.width
        return Header(None, blank, blank, blank)
    groups = _groups(lines, row, columns[0])
    below = [lines[other] for other in lines if other > row]
    names = [name or next((line[at] for line in below if line[at]), "") for at, name in enumerate(lines[row])]
    headings = [
        " | ".join([groups[at], *(table.text(other, at) for other in lines if other >= row)])
        for at in range(table.width)
    ]
    return Header(row, _told_apart(names, groups), groups, headings)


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


def check_widths(table: Table, header: Header, rows: Ints) -> None:
    """A row longer than the header has had its cells pushed to the right."""
    if header.row is None or header.row >= len(table.widths):
        return
    width = table.widths[header.row]
    if len(longer := np.flatnonzero(table.is_number[rows, width:].any(axis=1))):
        raise InputError(
            f"{table.title}, row {rows[longer[0]] + 1} has more cells than the {width} in the header. Name "
            "every column, and put quotes around any figure or name that holds the separator."
        )


def set_aside(found: Found, table: Table, rows: Ints, is_data: Bools, key: Ints | int, what: str) -> None:
    """Accounts for the `rows` that hold figures but are not data, as their cell in column `key` is no `what`.

    Summaries, and whatever stands outside the data, are noted. Any other is an error.
    """
    if is_data.all():
        return
    figures = table.is_number[rows].sum(axis=1)
    first, last = rows[is_data][[0, -1]]
    is_full = figures >= max(1, 0.5 * np.median(figures[is_data]))
    labels = []
    for at in np.flatnonzero(~is_data & is_full)[:1000]:
        row, column = rows[at], np.broadcast_to(key, rows.shape)[at]
        label = next(filter(None, table.line(row)))
        if words.is_key(label):
            continue
        is_summary = words.is_summary(label) and table.is_text[row].any()
        if first < row < last and not is_summary:
            cell = repr(table.text(row, column)) if table.is_filled[row, column] else "an empty cell"
            raise InputError(
                f"{table.place(row, column)}: {cell} is no {what}. Correct it, or delete the row."
            )
        if row in (first - 1, last + 1) and not is_summary:
            found.warnings.append(
                f"{table.title}, {table.row_name(row)} ('{label}') has no {what}, and is left out."
            )
        else:
            labels.append(label)
    if labels:
        found.notes.append(f"{table.title}: left out as summaries or notes: {listed(labels)}.")


def listed(labels: Sequence[str], most: int = 6) -> str:
    distinct = list(dict.fromkeys(labels))
    return ", ".join(distinct[:most]) + (
        f" and {len(distinct) - most:,} more" if len(distinct) > most else ""
    )
