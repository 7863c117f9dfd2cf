"""One asset's scenarios as a block of figures, with or without a header and an index."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...arrays import Ints
from ...errors import InputError
from ..description import Description
from ..finding.keys import Keys, is_whole
from ..finding.rows import read_keys
from ..labels import words
from ..options import ReadOptions
from ..tables import Table
from .headers import period_header
from .orientation import orientation
from .roles import with_probabilities


@dataclass(frozen=True)
class _Block:
    """The rows from `top` to before `end`, and the columns from `left` on."""

    name: str | None
    table: Table
    top: int
    end: int
    left: int = 0

    @property
    def first(self) -> int:
        """The first row of figures, which may yet be a header of numbers. Titles may hold a figure too."""
        table = self.table
        counts = table.is_number[self.top : self.end, self.left :].sum(axis=1)
        first = self.top + int(np.argmax(counts >= max(1, 0.5 * np.quantile(counts[counts > 0], 0.75))))
        while first > self.top and counts[first - 1 - self.top] and _has_no_words(table, first - 1):
            first -= 1
        return first


def grid(table: Table, options: ReadOptions) -> list[Description] | None:
    first = _Block(None, table, 0, table.height).first
    top = first - int(first > 0 and table.is_text[first - 1].sum() > table.is_number[first].sum() / 2)
    left = int(table.is_filled[first : first + 3].any(axis=0).argmax())
    if (options.rows or orientation(table, top, left, options)) == "periods":
        blocks = [_Block(None, table.transposed, left, table.width, top)]
    else:
        blocks = _stacked(table, first)
    parts = [part for block in blocks if (part := _described(block, options))]
    return parts if len(parts) == len(blocks) else None


def _has_no_words(table: Table, row: int) -> bool:
    return all(words.numbered(table.text(row, at)) for at in np.flatnonzero(table.is_text[row]).tolist())


def _stacked(table: Table, first: int) -> list[_Block]:
    """The table's one block, or several that each stand below the name of their asset."""
    figures, texts = table.is_number.sum(axis=1), table.is_text.sum(axis=1)
    is_full = figures >= max(2, figures[first] / 2)
    titles = np.flatnonzero((figures == 0) & (texts == 1)).tolist()
    blocks = [
        _Block(table.words(slice(row, row + 1)).rstrip(":"), table, row + 1, end)
        for row, end in pairwise([*titles, table.height])
        if is_full[row:end].sum() > 1
    ]
    is_stack = len(blocks) > 1 and blocks[0].top <= first
    return blocks if is_stack else [_Block(None, table, 0, table.height)]


def _described(block: _Block, options: ReadOptions) -> Description | None:
    table = block.table
    head, columns = _header(block, options)
    rows = np.arange(block.first if head is None else head + 1, block.end)
    filled = rows[table.is_number[rows, block.left :].any(axis=1)]
    if not len(filled) or (head is not None and columns is None):
        return None
    index = (
        None if head is None or columns is None else _labelled_index(table, head, filled, columns, block.left)
    )
    index = _bare_index(table, filled, block.left) if index is None else index
    if columns is None or index == columns[0]:
        head, columns = None, _figure_columns(table, filled, block.left if index is None else index + 1)
    draft = Description(
        "scenarios",
        header_row=head,
        first_row=int(rows[0]) or None if head is None else None,
        last_row=block.end - 1 if block.end < table.height else None,
        across="periods",
        turned=table.turned,
        name=block.name,
    ).with_roles(scenario=[] if index is None else [index], figures=columns)
    keys = read_keys(table, draft, options) if len(columns) else None
    if keys is None:
        return None
    return draft if head is None else _with_other_columns(keys, draft, block.left)


def _header(block: _Block, options: ReadOptions) -> tuple[int | None, Ints | None]:
    """The header's row, and the columns of its periods. A header of other names has none."""
    table, first, left = block.table, block.first, block.left
    if across := period_header(table, first, options, left):
        return first, across[1]
    for row in reversed(range(max(block.top, first - 4), first)):
        if table.is_text[row, left:].sum() >= max(2, 0.6 * table.is_number[first, left:].sum()):
            across = period_header(table, row, options, left)
            if across or not all(map(words.is_unit, table.line(row)[left + 1 :])):
                return row, across and across[1]
    return None, None


def _labelled_index(table: Table, head: int, rows: Ints, columns: Ints, left: int) -> int | None:
    """The column headed as the scenario's, or else the first that stands before the periods."""
    line = table.line(head)
    named = [column for column in range(left, table.width) if words.is_scenario(line[column])]
    before = [column for column in range(left, columns.min()) if table.is_filled[rows, column].mean() > 0.5]
    return next((column for column in named + before if not words.is_probability(line[column])), None)


def _bare_index(table: Table, rows: Ints, left: int) -> int | None:
    """The first column, if it holds names or counts up; a column of starting levels does neither."""
    filled = left + np.flatnonzero(table.is_filled[rows, left:].mean(axis=0) > 0.5)
    if len(filled) < 2:
        return None
    labels = table.numbers[rows, filled[0]][table.is_number[rows, filled[0]]]
    if len(labels) < len(rows) / 2:
        is_index = True
    elif len(labels) == 1:
        is_index = labels[0] == 1 and table.numbers[rows[0], filled[1]] in (1, 100)
    else:
        counts_up = np.mean(np.diff(np.sort(labels)) == 1) > 0.6
        differs = len(set(labels)) > 0.6 * len(labels) and not is_whole(table.numbers[rows[0], filled[1:]])
        is_index = is_whole(labels) and (counts_up or differs)
    return int(filled[0]) if is_index else None


def _figure_columns(table: Table, rows: Ints, left: int) -> Ints:
    """From the first to the last that has figures. An empty column between them is a gap."""
    filled = left + np.flatnonzero(table.is_number[rows, left:].any(axis=0))
    return np.arange(filled[0], filled[-1] + 1) if len(filled) else filled


def _with_other_columns(keys: Keys, draft: Description, left: int) -> Description:
    table = keys.table
    others = [column for column in range(left, table.width) if column not in draft.columns]
    others = [column for column in others if table.is_filled[keys.rows, column].any()]
    names = {column: table.heading(draft, column) for column in others}
    past = draft.having("figures")[-1] + 1
    if names.get(past) == "" and (has_figure := table.is_number[keys.rows, past]).any():
        raise InputError(
            f"{table.place(keys.rows[has_figure][0], past)}: this figure has no period above it. "
            "Name its period, or delete it."
        )
    return with_probabilities(keys, draft.with_roles(ignore=others), names)
