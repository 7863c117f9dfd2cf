"""Scenarios with a row for each scenario and period, or for each asset too."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd

from ...arrays import Ints
from ..options import ReadOptions
from ..tables import Table
from . import words
from .found import Found
from .header import HEAD_ROWS, set_aside
from .keyed import by_column, by_row, is_clean
from .keys import Keys, is_whole, key_rows, nth_of_each, read_scenarios, read_steps, sample, time_columns
from .periods import unlabelled

CLEAN = "one row per scenario and period, as in the template"


def named_keys(table: Table, options: ReadOptions) -> Found | None:
    # The fullest first, as "Scenarios, Years" may also head a small table of settings.
    for row, line in sorted(key_rows(table), key=lambda each: each[1].count("")):
        scenario, times = _scenario_column(table, row, line), time_columns(table, row, line)
        if scenario is not None and times and (found := _read(table, row, scenario, times, options)):
            return found
    return None


def unnamed_keys(table: Table, options: ReadOptions) -> Found | None:
    """Keys under names that we do not know, or none, are still two columns that run through every pair."""
    is_data = table.is_number[:HEAD_ROWS].sum(axis=1) >= 2
    if not is_data.any() or table.width < 3:
        return None
    first = int(is_data.argmax())
    line = table.line(first - 1) if first else [""] * table.width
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
        times = {fast: words.time_unit(line[fast]) or ""}
        if found := _read(table, first - 1, slow, times, options):
            scenario, period = (line[column] or table.column_name(column) for column in (slow, fast))
            found.notes.append(
                f"{table.title}: '{scenario}' is taken for the scenario and '{period}' for the period."
            )
            return found
    return None


def without_periods(table: Table, options: ReadOptions) -> Found | None:
    """Scenarios of one period, or whose rows stand in the order of time."""
    for row, line in key_rows(table):
        column = _scenario_column(table, row, line)
        rows = np.arange(row + 1, table.height)
        has_figures = np.any(table.is_number[rows], axis=1)
        if column is None or not has_figures.any():
            continue
        scenarios, scenario = read_scenarios(table, rows, column, has_figures)
        is_data = has_figures & (scenario >= 0)
        if not is_data.any():
            continue
        found = Found(table)
        set_aside(found, table, rows, is_data, column, "scenario")
        rows, scenario = rows[is_data], scenario[is_data]
        step = nth_of_each(scenario)
        if step.max():
            if any(map(words.is_asset, line)):
                return None
            found.warnings.append(
                f"{table.title} has no column for the period, so a scenario's rows are taken in their order."
            )
        keys = Keys(table, row, [column], rows, scenario, scenarios, step, unlabelled(step.max() + 1))
        return by_column(found, keys, options)
    return None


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


def _read(table: Table, row: int, column: int, times: dict[int, str], options: ReadOptions) -> Found | None:
    rows = np.arange(row + 1, table.height)
    periods, step, time_column = read_steps(table, rows, times, options)
    scenarios, scenario = read_scenarios(table, rows, column, step >= 0)
    is_data = (step >= 0) & (scenario >= 0)
    if not is_data.any():
        return None
    found = Found(table)
    set_aside(found, table, rows, is_data, np.where(step < 0, time_column, column), "scenario or period")
    if not is_data.all():
        rows, scenario, step = rows[is_data], scenario[is_data], step[is_data]
    is_used = np.bincount(step, minlength=len(periods)) > 0
    keys = Keys(table, row if row >= 0 else None, [column, *times], rows, scenario, scenarios, step, periods)
    keys = _from_own_starts(replace(keys, step=(np.cumsum(is_used) - 1)[step], periods=periods.only(is_used)))
    if fully_long := by_row(found, keys, options):
        found.layout = "one row per scenario, period and asset"
        return fully_long
    found.layout = CLEAN if is_clean(keys) else ""
    return by_column(found, keys, options)


def _from_own_starts(keys: Keys) -> Keys:
    """Windows of history, and periods counted on through the file, start each scenario at another label."""
    first = np.full(len(keys.scenarios), len(keys.periods))
    last = np.zeros_like(first)
    np.minimum.at(first, keys.scenario, keys.step)
    np.maximum.at(last, keys.scenario, keys.step)
    if len(set(first)) < max(3, len(first) / 2) or np.ptp(last - first):
        return keys
    is_used = np.arange(len(keys.periods)) <= last[0] - first[0]
    return replace(keys, step=keys.step - first[keys.scenario], periods=keys.periods.only(is_used))
