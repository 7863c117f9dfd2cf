"""The layouts of scenarios: a row for each period, periods or scenarios across, or one asset's block."""

import datetime
import re
from collections import defaultdict
from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np
import pandas as pd

from ...arrays import Floats, Ints
from ...errors import AmbiguousError, InputError
from ..extract.keys import HEAD_ROWS, Keys, is_whole, sample
from ..extract.rows import read_keys
from ..formats import Table
from ..layout import TableLayout
from ..options import ReadOptions
from ..parse import words
from ..parse.dates import read_periods
from ..parse.numbers import Cell
from .assumptions import role_of
from .columns import are_periods, key_rows, period_header, time_columns, with_columns, with_probabilities

# Fewer rows than this could as well be past years that lost their dates.
_FEWEST_DRAWS = 100


def named_keys(table: Table, options: ReadOptions) -> list[TableLayout] | None:
    # The fullest first, as "Scenarios, Years" may also head a small table of settings.
    for row, line in sorted(key_rows(table), key=lambda each: each[1].count("")):
        scenario, times = _scenario_column(table, row, line), time_columns(table, row, line)
        if scenario is not None and times and (parts := _keyed(table, row, scenario, list(times), options)):
            return parts
    return None


def unnamed_keys(table: Table, options: ReadOptions) -> list[TableLayout] | None:
    """Keys under names that we do not know, or none, are still two columns that run through every pair."""
    is_data = table.is_number[:HEAD_ROWS].sum(axis=1) >= 2
    if not is_data.any() or table.width < 3:
        return None
    first = int(is_data.argmax())
    line = table.line(first - 1) if first else [""] * table.width
    if {"mean", "volatility"} <= set(map(role_of, line[:30])):
        return None
    rows = np.arange(first, table.height)
    rows = rows[table.is_number[rows].any(axis=1)]
    labels = {column: table.distinct(rows, column) for column in range(min(4, table.width - 1))}
    repeating = [column for column, (_, cells) in labels.items() if 2 <= len(cells) <= len(rows) / 2 + 1]
    for pair in combinations(repeating, 2):
        slow, fast = sorted(pair, key=lambda column: _likeness_to_time(*labels[column], line[column]))
        pairs = len(pd.unique(labels[slow][0] * len(rows) + labels[fast][0]))
        is_grid = pairs >= 0.8 * len(labels[slow][1]) * len(labels[fast][1])
        if not is_grid or not _could_number_scenarios(table, rows, slow, line[slow], labels[fast][1]):
            continue
        if table.is_number[rows, fast].mean() > 0.5 and not is_whole(12 * sample(table, first - 1, fast)):
            continue
        if not words.is_scenario(line[slow]) and _is_panel(table, rows, slow, labels[fast][1], options):
            continue
        if parts := _keyed(table, first - 1, slow, [fast], options):
            return parts
    return None


def without_periods(table: Table, options: ReadOptions) -> list[TableLayout] | None:
    """Scenarios of one period, or whose rows stand in the order of time."""
    for row, line in key_rows(table):
        if (column := _scenario_column(table, row, line)) is None:
            continue
        draft = TableLayout("scenarios", header_row=row).with_roles(scenario=[column])
        if (keys := read_keys(table, draft, options)) is not None:
            is_by_asset = len(keys.periods) > 1 and any(map(words.is_asset, line))
            return None if is_by_asset or not (part := with_columns(keys, draft, options)) else [part]
    return None


def draws(table: Table, options: ReadOptions) -> list[TableLayout] | None:
    """The assets' names, and below them nothing but returns: a year's in each row."""
    row = int(table.is_number.any(axis=1).argmax()) - 1
    columns = np.flatnonzero(table.is_filled[row + 1])
    below = table.numbers[row + 1 :, columns]
    is_block = row >= 0 and table.is_text[row, columns].all() and table.is_number[row + 1, columns].all()
    if not is_block or np.isfinite(below).all(axis=1).sum() < _FEWEST_DRAWS or not (below < 0).any():
        return None
    is_wanted = options.kind in (None, "scenarios") and (table.sheet is None or table.alone or options.sheet)
    return [TableLayout("scenarios", header_row=row).with_roles(figures=columns)] if is_wanted else None


def _keyed(
    table: Table, row: int, scenario: int, times: list[int], options: ReadOptions
) -> list[TableLayout] | None:
    draft = TableLayout("scenarios", header_row=row if row >= 0 else None)
    draft = draft.with_roles(scenario=[scenario], period=times)
    keys = read_keys(table, draft, options)
    return [part] if keys and (part := with_columns(keys, draft, options)) else None


def _is_panel(table: Table, rows: Ints, column: int, times: list, options: ReadOptions) -> bool:
    """Past years, again for each country, which has a name as well as the code in `column`."""
    dates = read_periods(times, None, options.dates, past=True)[0].dates
    if not dates or dates[-1].year > datetime.date.today().year:
        return False
    count = len(table.distinct(rows, column)[1])
    texts = np.flatnonzero(table.is_text[rows].mean(axis=0) > 0.5)
    return options.kind == "history" or any(len(table.distinct(rows, at)[1]) == count for at in texts)


def _scenario_column(table: Table, row: int, line: list[str]) -> int | None:
    """Of several, the one with most labels, as "run" may number a batch and "trial" its scenarios."""
    named = [column for column, name in enumerate(line) if words.is_scenario(name)]
    rows = np.arange(row + 1, table.height)
    labels = [
        c for c in named if is_whole(sample(table, row, c)) or table.is_text[rows[:100], c].mean() > 0.02
    ]
    if len(labels) < 2:
        return labels[0] if labels else None
    return max(labels, key=lambda column: len(table.distinct(rows, column)[1]))


def _likeness_to_time(index: Ints, cells: list, name: str) -> tuple[bool, bool, bool, int]:
    """Without a name to go by, the period is the key that changes from row to row."""
    is_years = all(not isinstance(cell, str) and 1900 < cell < 2300 for cell in cells[:-3] or cells)
    return (
        not words.is_scenario(name),
        words.time_unit(name) is not None,
        is_years,
        int(np.count_nonzero(np.diff(index))),
    )


def _could_number_scenarios(table: Table, rows: Ints, column: int, name: str, times: list) -> bool:
    if words.is_asset(name) or words.time_unit(name) is not None:
        return False
    if table.is_number[rows, column].mean() > 0.5:
        return is_whole(table.numbers[rows, column])
    # Words beside dates or calendar years are more likely the assets of a history.
    return all(not isinstance(time, str) and time < 1700 for time in times[:-3] or times)


def periods_across(table: Table, options: ReadOptions) -> list[TableLayout] | None:
    """scenario, asset, 1, 2, 3 …"""
    for row, line in key_rows(table):
        scenario = next((column for column, name in enumerate(line) if words.is_scenario(name)), None)
        if scenario is None or (across := period_header(table, row, options)) is None:
            continue
        if (asset := _asset_column(table, row, line, [scenario, *across[1]])) is not None:
            draft = TableLayout("scenarios", header_row=row, across="periods")
            draft = draft.with_roles(scenario=[scenario], names=[asset], figures=across[1])
            return [_with_others(table, draft, line, options)]
    return None


def scenarios_across(table: Table, options: ReadOptions) -> list[TableLayout] | None:
    """period, asset, trial 1, trial 2 …"""
    for row, line in key_rows(table):
        times = time_columns(table, row, line)
        columns = [at for at, name in enumerate(line) if words.numbered(name) and at not in times]
        if not times or not words.are_scenario_labels([line[at] for at in columns]):
            continue
        if (asset := _asset_column(table, row, line, [*times, *columns])) is not None:
            draft = TableLayout("scenarios", header_row=row, across="scenarios")
            draft = draft.with_roles(period=times, names=[asset], figures=columns)
            if read_keys(table, draft, options):
                return [_with_others(table, draft, line, options)]
    return None


def assets_and_periods_across(table: Table, options: ReadOptions) -> list[TableLayout] | None:
    """scenario, Stocks 1, Stocks 2, Bonds 1 …, on one header row or two."""
    keyed = key_rows(table)
    named = ((row, at) for row, line in keyed for at, name in enumerate(line) if words.is_scenario(name))
    key_row, scenario = next(named, (None, 0))
    if key_row is None:
        return None
    for row in range(max(0, key_row - 1), min(key_row + 2, table.height - 1, HEAD_ROWS)):
        for labels in _split_labels(table.line(row)), _stacked_labels(table, row):
            if len(blocks := _blocks(labels, options)) > 1:
                first = key_row + 1 if key_row > row else None
                draft = TableLayout("scenarios", header_row=row, first_row=first, across="periods")
                for name, columns in blocks.items():
                    draft = draft.with_fields(columns, role="figures", name=name)
                return [
                    _with_others(table, draft.with_roles(scenario=[scenario]), table.line(key_row), options)
                ]
    return None


def _with_others(table: Table, draft: TableLayout, line: list[str], options: ReadOptions) -> TableLayout:
    others = {column: name for column, name in enumerate(line) if name and column not in draft.columns}
    draft = draft.with_roles(ignore=others)
    keys = read_keys(table, draft, options) if others else None
    return with_probabilities(keys, draft, others) if keys else draft


def _asset_column(table: Table, row: int, line: list[str], taken: list[int]) -> int | None:
    """The column of words, preferably one named for assets."""
    others = sorted(set(range(table.width)) - set(taken))
    rows = np.arange(row + 1, table.height)
    texts = [column for column in others if table.is_text[rows, column].any()]
    named = [column for column in texts if words.is_asset(line[column])]
    repeating = [column for column in texts if 1 < len(table.distinct(rows, column)[1]) <= len(rows) / 2]
    keys = len(table.distinct(rows, taken[0])[1])
    return next(iter(named + repeating * (keys < 0.7 * len(rows))), None)


def _split_labels(line: list[str]) -> dict[int, tuple[str, Cell]]:
    return {column: parts for column, label in enumerate(line) if (parts := words.asset_and_period(label))}


def _stacked_labels(table: Table, row: int) -> dict[int, tuple[str, Cell]]:
    """The asset from the row above, where a merged cell names it once."""
    labels: dict[int, tuple[str, Cell]] = {}
    asset = ""
    for column in range(table.width if row else 0):
        asset = table.text(row - 1, column) or asset
        label = float(table.numbers[row, column]) if table.is_number[row, column] else table.text(row, column)
        if asset and label != "" and not words.is_key(asset):
            labels[column] = asset, label
    return labels


def _blocks(labels: dict[int, tuple[str, Cell]], options: ReadOptions) -> dict[str, list[int]]:
    """Each asset's columns, or nothing unless every asset has a run of periods."""
    by_asset: dict[str, dict[int, Cell]] = defaultdict(dict)
    for column, (asset, label) in labels.items():
        by_asset[asset][column] = label
    for cells in by_asset.values():
        periods = read_periods(list(cells.values()), None, options.dates)[0]
        if len(periods) < max(2, len(cells)) or not are_periods(periods, list(cells.values()), len(cells)):
            return {}
    return {asset: list(cells) for asset, cells in by_asset.items()}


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


def single_asset_grid(table: Table, options: ReadOptions) -> list[TableLayout] | None:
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


def _described(block: _Block, options: ReadOptions) -> TableLayout | None:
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
    draft = TableLayout(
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


def _with_other_columns(keys: Keys, draft: TableLayout, left: int) -> TableLayout:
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


def orientation(table: Table, top: int, left: int, options: ReadOptions) -> str:
    """`top` and `left` are the block's corner, labels included."""
    if by_words := _by_words(table, top, left):
        return by_words
    header, index = (
        period_header(table, top, options, left),
        period_header(table.transposed, left, options, top),
    )
    is_time_across, is_time_down = (bool(each and each[0].unit) for each in (header, index))
    has_header = header is not None or not table.is_number[top].any()
    block = table.numbers[top + has_header :, left + (index is not None) :]
    block = block[np.isfinite(block).any(axis=1)][:, np.isfinite(block).any(axis=0)]
    height, width = block.shape
    if is_time_across != is_time_down:
        return "periods" if is_time_down else "scenarios"
    if min(height, width) > 1 and _is_start(block[0]) != _is_start(block[:, 0]):
        return "periods" if _is_start(block[0]) else "scenarios"
    # Months fill whole years, with or without a starting point; a round hundred is a count of scenarios.
    if not is_time_across and width >= 100 and width > height and width % 12 > 1:
        raise AmbiguousError(
            f"{table.title} has {height:,} rows of {width:,} figures, and does not say which way time runs. "
            "Say whether its rows are scenarios or periods.",
            "rows",
            ("periods", "scenarios"),
        )
    return "scenarios"


def _by_words(table: Table, top: int, left: int) -> str | None:
    """The labels' own word ("Trial 7") goes before the corner's, which may name the row or the column."""
    across = [label for label in table.line(top)[left + 1 :] if label]
    down = [table.text(row, left) for row in range(top + 1, min(top + 9, table.height))]
    for labels, rows in (down, "scenarios"), (across[:9], "periods"):
        if any(words.is_scenario(part[0]) for label in labels if (part := words.numbered(label))):
            return rows
    corner = re.split(r"[\\/]", table.text(top, left))[0]
    if words.is_scenario(corner):
        return "scenarios"
    return "periods" if words.time_unit(corner) is not None and words.are_scenario_labels(across) else None


def _is_start(figures: Floats) -> bool:
    """One figure throughout, and one that a base case's constant return would not be."""
    return bool(np.mean(figures == figures[0]) > 0.9 and (figures[0] in (0, 1, 10) or figures[0] > 15))
