"""One asset's scenarios as a block of figures, with or without a header and an index."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...arrays import Ints
from ...errors import InputError
from ..options import ReadOptions
from ..tables import Table
from . import words
from .across import period_header
from .found import Found, Series
from .header import listed, set_aside
from .keyed import read_probabilities
from .keys import Keys, in_order, is_whole, read_scenarios
from .orientation import orientation
from .periods import Periods, unlabelled


@dataclass(frozen=True)
class _Block:
    """The rows from `top` to before `end`, and the columns from `left` on."""

    name: str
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


def grid(table: Table, options: ReadOptions) -> Found | None:
    first = _Block(table.name, table, 0, table.height).first
    top = first - int(first > 0 and table.is_text[first - 1].sum() > table.is_number[first].sum() / 2)
    left = int(table.is_filled[first : first + 3].any(axis=0).argmax())
    found = Found(table, rows=options.rows or orientation(table, top, left, options))
    if found.rows == "periods":
        found.layout = "one asset to a file or sheet, with a column per scenario"
        blocks = [_Block(table.name, table.transposed, left, table.width, top)]
    else:
        blocks = _stacked(table, first)
    found.series = [series for block in blocks if (series := _series(found, block, options))]
    return found if len(found.series) == len(blocks) else None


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
    return blocks if is_stack else [_Block(table.name, table, 0, table.height)]


def _series(found: Found, block: _Block, options: ReadOptions) -> Series | None:
    table = block.table
    head, across = _header(block, options)
    rows = np.arange(block.first if head is None else head + 1, block.end)
    filled = rows[table.is_number[rows, block.left :].any(axis=1)]
    if not len(filled) or (head is not None and across is None):
        return None
    index = (
        _labelled_index(table, head, filled, across[1], block.left) if head is not None and across else None
    )
    index = _bare_index(table, filled, block.left) if index is None else index
    if across and index != across[1][0]:
        periods, columns = across
    else:
        columns = _figure_columns(table, filled, block.left if index is None else index + 1)
        periods = unlabelled(len(columns))
    keys = _keys(found, table, rows, index, columns) if len(columns) else None
    if keys is None:
        return None
    if head is not None:
        _check_other_columns(found, keys, head, columns)
    heading = table.words(slice(block.top, rows[0]))
    return Series(block.name, table, keys.row_grid(), columns[None], periods, keys.scenarios, heading=heading)


def _header(block: _Block, options: ReadOptions) -> tuple[int | None, tuple[Periods, Ints] | None]:
    """The header's row, and its periods. A header of other names has none."""
    table, first, left = block.table, block.first, block.left
    if across := period_header(table, first, options, left):
        return first, across
    for row in reversed(range(max(block.top, first - 4), first)):
        if table.is_text[row, left:].sum() >= max(2, 0.6 * table.is_number[first, left:].sum()):
            across = period_header(table, row, options, left)
            if across or not all(map(words.is_unit, table.line(row)[left + 1 :])):
                return row, across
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


def _keys(found: Found, table: Table, rows: Ints, index: int | None, columns: Ints) -> Keys | None:
    is_data = np.any(table.is_number[np.ix_(rows, columns)], axis=1)
    if index is None:
        worded = rows[table.is_text[rows].any(axis=1)].tolist()
        is_data &= ~np.isin(rows, [row for row in worded if _is_remark(table, row, len(columns))])
        scenarios, scenario = in_order(int(is_data.sum())), np.cumsum(is_data) - 1
        _check_unbroken(found, table, rows[is_data])
    else:
        scenarios, scenario = read_scenarios(table, rows, index, is_data)
        is_data &= scenario >= 0
    if not is_data.any():
        return None
    set_aside(found, table, rows, is_data, index or 0, "scenario")
    scenario = scenario[is_data]
    return Keys(table, None, [], rows[is_data], scenario, scenarios, np.zeros_like(scenario), unlabelled(1))


def _is_remark(table: Table, row: int, width: int) -> bool:
    """A summary, or a note with a figure or two, as opposed to a scenario with a bad cell."""
    return words.is_summary(table.words(slice(row, row + 1))) or table.is_number[row].sum() < width / 3


def _check_unbroken(found: Found, table: Table, rows: Ints) -> None:
    """Without labels, what follows an empty row may be a summary or another asset."""
    breaks = rows[1:][np.diff(rows) > 1]
    if 0 < len(breaks) < len(rows) - 1:
        found.warnings.append(
            f"{table.title}: the figures start again at {table.row_name(breaks[0])}, and are read as more "
            "scenarios of the same asset. If they are a summary or another asset, put its name above them."
        )


def _check_other_columns(found: Found, keys: Keys, head: int, columns: Ints) -> None:
    table = keys.table
    left_out = []
    for column in np.setdiff1d(np.arange(table.width), columns).tolist():
        name, has_figure = table.text(head, column), table.is_number[keys.rows, column]
        if read_probabilities(found, keys, column, name) or column < columns.min() or not has_figure.any():
            continue
        if not name and column == columns.max() + 1:
            raise InputError(
                f"{table.place(keys.rows[has_figure][0], column)}: this figure has no period above it. "
                "Name its period, or delete it."
            )
        left_out.append(name or table.column_name(column))
    if left_out:
        found.notes.append(f"{table.title}: left out, as they are no periods: {listed(left_out)}.")
