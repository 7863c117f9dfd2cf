"""Tables with one row for each date and no scenario: a history, or a single path into the future."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from ...arrays import Bools, Ints
from ..options import ReadOptions
from ..tables import Table
from . import words
from .dates import month_named
from .found import Found, Series
from .header import set_aside
from .keyed import by_column, by_row
from .keys import Keys, in_order, key_rows, nth_of_each, read_steps, time_columns
from .periods import read_periods

_NO_SCENARIO = pd.Index([""], dtype=object)


def dates_down(table: Table, options: ReadOptions) -> Found | None:
    """Tables side by side, each with its own dates, are read one by one."""
    found = _one_history(table, options)
    if found is None or found.layout or not (starts := _further_dates(found, options)):
        return found
    whole = Found(table)
    for left, right in pairwise([0, *starts, table.width]):
        view = table.between(left, right)
        # Over "Date, Price" stands the name of the asset.
        above = view.words(slice(0, _first_row(found))).split(" | ")
        labels = [label for label in above if label and not (words.is_key(label) or words.is_value(label))]
        if (part := _one_history(replace(view, name=labels[-1] if labels else view.name), options)) is None:
            continue
        whole.series += part.series
        whole.skipped += part.skipped
        whole.notes += part.notes
        whole.warnings += part.warnings
    return whole if whole.series else found


def _one_history(table: Table, options: ReadOptions) -> Found | None:
    for row, times in _candidates(table):
        found = Found(table)
        keys = _keys(found, row, times, options, past=True)
        if keys is None or not (keys.periods.in_the_past or options.kind == "history"):
            continue
        if fully_long := by_row(found, keys, options):
            found.layout = "one row per date and asset"
            return fully_long
        if by_column(found, keys, options) and not _heads_scenarios(keys, options):
            return found
    return None


def _first_row(found: Found) -> int:
    rows = found.series[0].rows
    return int(rows[rows >= 0].min())


def _further_dates(found: Found, options: ReadOptions) -> list[int]:
    """The columns of dates that stand among the figures."""
    table, top = found.table, _first_row(found)
    near_header = range(max(0, top - 8), min(top + 9, table.height))

    def holds_dates(column: int) -> bool:
        is_named = any(words.time_unit(table.text(row, column)) for row in near_header)
        return (is_named or table.is_text[top:, column].sum() > 1) and _has_dates(table, column, options)

    columns = range(int(found.series[0].columns) + 1, table.width - 1)
    return [column for column in columns if table.is_number[top:, column + 1].any() and holds_dates(column)]


def dates_across(table: Table, options: ReadOptions) -> Found | None:
    """Only with names down the side, since numbers there would be scenarios."""
    if options.rows or table.height > 2000:
        return None
    found = dates_down(table.transposed, options)
    if found is None or not all(any(map(str.isalpha, name)) for name in found.names):
        return None
    return None if any(name.startswith("Row ") for name in found.names) else replace(found, table=table)


def months_across(table: Table, options: ReadOptions) -> Found | None:
    """A fund's fact sheet: a row for each year and a column for each month."""
    for row in np.flatnonzero(table.is_text[:50].sum(axis=1) >= 12).tolist():
        months = [month_named(label) for label in table.line(row)]
        if not set(months) >= set(range(1, 13)) or not (column := months.index(1)):
            continue
        years = table.numbers[row + 1 :, column - 1]
        rows = row + 1 + np.flatnonzero((years > 1700) & (years < 2300))
        labels = [100 * table.numbers[at, column - 1] + month for at in rows for month in range(1, 13)]
        periods, steps = read_periods(labels, None, None, past=True)
        if labels and len(periods) == len(labels):
            order = steps.argsort()[None]
            columns = np.tile([months.index(month) for month in range(1, 13)], len(rows))
            cells = np.repeat(rows, 12)[order], columns[order]
            return Found(table, series=[Series(table.name, table, *cells, periods, _NO_SCENARIO)])
    return None


def one_path(table: Table, options: ReadOptions) -> Found | None:
    """One scenario, as generators write a file for each."""
    for row, times in _candidates(table):
        found = Found(table)
        keys = _keys(found, row, times, options, past=False)
        if keys is None or row < 0 or _heads_scenarios(keys, options):
            continue
        keys = replace(keys, scenarios=pd.Index([table.name], dtype=object))
        if len(keys.rows) >= 2 * len(keys.periods):
            scenario = nth_of_each(keys.step)
            keys = replace(keys, scenario=scenario, scenarios=in_order(scenario.max() + 1))
            found.layout = "one row per scenario and period"
            found.warnings.append(
                f"{table.title} has no column for the scenario, so each run of periods is taken for one."
            )
        return by_column(found, keys, options)
    return None


def _candidates(table: Table) -> list[tuple[int, dict[int, str]]]:
    """Header rows with their columns of time; failing those, the outer columns, under no known name."""
    named = [(row, times) for row, line in key_rows(table) if (times := time_columns(table, row, line))]
    while len(named) > 1 and not table.is_number[named[0][0] + 1 : named[1][0] + 1].any():
        # "Date, 1 May" among the titles is no header.
        del named[0]
    filled = np.flatnonzero(table.is_filled.sum(axis=0) >= 2).tolist()
    unnamed = [(-1, {column: ""}) for column in dict.fromkeys(filled[:3] + filled[-1:])]
    return [(row, _leftmost(times)) for row, times in named[:3]] + unnamed


def _leftmost(times: dict[int, str]) -> dict[int, str]:
    """A second table to the right may have its own "Year"."""
    firsts = {unit: column for column, unit in reversed(times.items())}
    return {column: unit for column, unit in times.items() if firsts[unit] == column}


def _keys(found: Found, row: int, times: dict[int, str], options: ReadOptions, *, past: bool) -> Keys | None:
    table = found.table
    rows = np.arange(row + 1, table.height)
    if row < 0 and not _has_dates(table, next(iter(times)), options):
        return None
    periods, step, column = read_steps(table, rows, times, options, past=past)
    others = np.delete(table.is_number[row + 1 :], list(times), axis=1)
    is_data = (step >= 0) & others.any(axis=1)
    if not is_data.any() or (past and not periods.dates):
        return None
    end = _end(found, rows, step, is_data, others.sum(axis=1))
    rows, step, is_data = rows[:end], step[:end], is_data[:end]
    if row < 0 and not 2 <= is_data.sum() >= 0.5 * others[is_data.argmax() : end].any(axis=1).sum():
        return None
    first = max(0, int(is_data.argmax()) - 1)
    set_aside(found, table, rows[first:], (step >= 0)[first:], column, "date or year")
    is_used = np.bincount(step[is_data], minlength=len(periods)) > 0
    step = (np.cumsum(is_used) - 1)[step[is_data]]
    key_row = row if row >= 0 else None
    return Keys(
        table, key_row, list(times), rows[is_data], 0 * step, _NO_SCENARIO, step, periods.only(is_used)
    )


def _has_dates(table: Table, column: int, options: ReadOptions) -> bool:
    """A quick look at the first rows."""
    _, cells = table.distinct(np.arange(min(table.height, 300)), column)
    return len(read_periods(cells, None, options.dates, past=True)[0].dates) >= 2


def _end(found: Found, rows: Ints, step: Ints, is_data: Bools, figures: Ints) -> int:
    """Where a second table begins: below a row of new headings, or with old dates below other rows."""
    table = found.table
    data = np.flatnonzero(is_data)
    headers = [table.line(row) for row in range(max(0, rows[data[0]] - 3), rows[data[0]])]

    def is_new_header(at: int) -> bool:
        is_wide = table.is_text[rows[at]].sum() > max(1, figures[data[0]] / 2)
        return bool(is_wide and not figures[at] and table.line(rows[at]) not in headers)

    for last in np.flatnonzero(np.diff(data) > 1)[:200]:
        gap = range(data[last] + 1, data[last + 1])
        worded = [at for at in gap if step[at] < 0 and table.is_text[rows[at]].any()]
        seen = set(step[data[: last + 1]])
        starts_again = step[gap.stop] in seen and len(seen) > last
        if worded and (starts_again or any(map(is_new_header, worded))):
            start = table.row_name(rows[worded[0]])
            found.notes.append(f"{table.title}: a second table, from {start}, is left out.")
            return gap.start
    return len(rows)


def _heads_scenarios(keys: Keys, options: ReadOptions) -> bool:
    """Whether the columns are one asset's scenarios."""
    if options.kind == "history" or not keys.rows[0]:
        return False
    above = keys.table.line(keys.key_row if keys.key_row is not None else keys.rows[0] - 1)
    labels = [label for column, label in enumerate(above) if label and column not in keys.columns]
    return bool(options.rows) or words.are_scenario_labels(labels) or keys.table.count > 300 * len(keys.rows)
