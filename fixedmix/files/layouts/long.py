"""Scenarios with a row for each scenario and period, or for each asset too."""

import datetime
from itertools import combinations

import numpy as np
import pandas as pd

from ...arrays import Ints
from ..description import Description
from ..finding.keys import is_whole, sample
from ..finding.rows import read_keys
from ..labels import words
from ..labels.header import HEAD_ROWS
from ..labels.periods import read_periods
from ..options import ReadOptions
from ..tables import Table
from .headers import key_rows, time_columns
from .headings import role_of
from .roles import with_columns

# Fewer rows than this could as well be past years that lost their dates.
_FEWEST_DRAWS = 100


def named_keys(table: Table, options: ReadOptions) -> list[Description] | None:
    # The fullest first, as "Scenarios, Years" may also head a small table of settings.
    for row, line in sorted(key_rows(table), key=lambda each: each[1].count("")):
        scenario, times = _scenario_column(table, row, line), time_columns(table, row, line)
        if scenario is not None and times and (parts := _keyed(table, row, scenario, list(times), options)):
            return parts
    return None


def unnamed_keys(table: Table, options: ReadOptions) -> list[Description] | None:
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


def without_periods(table: Table, options: ReadOptions) -> list[Description] | None:
    """Scenarios of one period, or whose rows stand in the order of time."""
    for row, line in key_rows(table):
        if (column := _scenario_column(table, row, line)) is None:
            continue
        draft = Description("scenarios", header_row=row).with_roles(scenario=[column])
        if (keys := read_keys(table, draft, options)) is not None:
            is_by_asset = len(keys.periods) > 1 and any(map(words.is_asset, line))
            return None if is_by_asset or not (part := with_columns(keys, draft, options)) else [part]
    return None


def draws(table: Table, options: ReadOptions) -> list[Description] | None:
    """The assets' names, and below them nothing but returns: a year's in each row."""
    row = int(table.is_number.any(axis=1).argmax()) - 1
    columns = np.flatnonzero(table.is_filled[row + 1])
    below = table.numbers[row + 1 :, columns]
    is_block = row >= 0 and table.is_text[row, columns].all() and table.is_number[row + 1, columns].all()
    if not is_block or np.isfinite(below).all(axis=1).sum() < _FEWEST_DRAWS or not (below < 0).any():
        return None
    is_wanted = options.kind in (None, "scenarios") and (table.sheet is None or table.alone or options.sheet)
    return [Description("scenarios", header_row=row).with_roles(figures=columns)] if is_wanted else None


def _keyed(
    table: Table, row: int, scenario: int, times: list[int], options: ReadOptions
) -> list[Description] | None:
    draft = Description("scenarios", header_row=row if row >= 0 else None)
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
