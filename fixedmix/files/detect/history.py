"""Tables with one row for each date and no scenario: a history, or a single path into the future."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..extract.keys import Keys
from ..extract.rows import read_keys
from ..formats import Table
from ..layout import SERIES, TIMES, TableLayout
from ..options import ReadOptions
from ..parse import words
from ..parse.dates import months_named, read_periods
from .columns import key_rows, time_columns, with_columns


def dates_down(table: Table, options: ReadOptions) -> list[TableLayout] | None:
    """Tables side by side, each with its own dates, are described one by one."""
    if (whole := _one_history(table, options)) is None:
        return None
    parts = []
    starts = [] if whole.having("names", "pick") else _further_dates(table, whole, options)
    for left, right in pairwise([0, *starts, table.width]) if starts else ():
        view = table.between(left, right)
        if (part := _one_history(view, options)) is None:
            continue
        # Over "Date, Price" stands the name of the asset.
        above = view.words(slice(0, part.top)).split(" | ")
        labels = [label for label in above if label and not (words.is_key(label) or words.is_value(label))]
        parts.append(replace(part, name=labels[-1] if labels else None))
    return parts or [whole]


def _one_history(table: Table, options: ReadOptions) -> TableLayout | None:
    for row, times in _candidates(table):
        draft = TableLayout("history", header_row=row, turned=table.turned).with_roles(date=times)
        keys, draft = _keyed(table, draft, options)
        if keys is None or not (keys.periods.in_the_past or options.kind == "history"):
            continue
        part = with_columns(keys, draft, options)
        if part and (part.having("names") or not _heads_scenarios(keys, draft, options)):
            return part
    return None


def _further_dates(table: Table, whole: TableLayout, options: ReadOptions) -> list[int]:
    """The columns of dates that stand among the figures."""
    top = whole.top
    near_header = range(max(0, top - 8), min(top + 9, table.height))

    def holds_dates(column: int) -> bool:
        is_named = any(words.time_unit(table.text(row, column)) for row in near_header)
        is_worded = table.is_text[top:, column].sum() > 1
        # A decimal date beside the dates is a column of figures, and heads no table of its own.
        is_fraction = np.nanmax(np.append(table.numbers[top:, column] * 100 % 1, 0).round(4) % 1) > 0
        return (is_named or is_worded) and not is_fraction and has_dates(table, column, options)

    columns = range(whole.having(*SERIES)[0] + 1, table.width - 1)
    return [column for column in columns if table.is_number[top:, column + 1].any() and holds_dates(column)]


def dates_across(table: Table, options: ReadOptions) -> list[TableLayout] | None:
    """Only with names down the side, since numbers there would be scenarios."""
    if options.rows or table.height > 2000 or not (parts := dates_down(table.transposed, options)):
        return None
    for part in parts:
        names = [part.columns[at].name or table.transposed.heading(part, at) for at in part.having(*SERIES)]
        if (
            not part.having("names")
            and len(names) > 1
            and not all(any(map(str.isalpha, name)) for name in names)
        ):
            return None
    return parts


def names_last(table: Table, options: ReadOptions) -> list[TableLayout] | None:
    """Dates across the top, and each row's asset named at its right end, as in a right-to-left sheet."""
    if options.rows or table.height > 2000 or not has_dates(turned := table.transposed, 0, options):
        return None
    last = int(np.flatnonzero(turned.is_filled.any(axis=1))[-1])
    series = 1 + np.flatnonzero(turned.is_number[:last, 1:].any(axis=0))
    names = [turned.text(last, column) for column in series.tolist()]
    is_named = len(names) > 0 and turned.is_text[last, series].all() and len(set(names)) == len(names)
    if not is_named or words.are_scenario_labels(names) or words.is_scenario(turned.text(last, 0)):
        return None
    draft = TableLayout("history", header_row=last, first_row=0, last_row=last - 1, turned=True)
    draft = draft.with_roles(date=[0], figures=series)
    keys = read_keys(turned, draft, options)
    return [draft] if keys and keys.periods.in_the_past else None


def months_across(table: Table, options: ReadOptions) -> list[TableLayout] | None:
    """A fund's fact sheet: a row for each year and a column for each month."""
    for row in np.flatnonzero(table.is_text[:50].sum(axis=1) >= 12).tolist():
        below = table.numbers[row + 1 :, :20]
        if not ((below > 1700) & (below < 2300)).any():
            continue
        named = months_named(label for label in table.line(row)[:40] if len(label) < 15)
        months = [named.get(label) for label in table.line(row)]
        if not set(months) >= set(range(1, 13)) or not (column := months.index(1)):
            continue
        years = table.numbers[row + 1 :, column - 1]
        years = years[(years > 1700) & (years < 2300)]
        if 0 < len(years) == len(set(years)):
            draft = TableLayout("history", header_row=row, across="periods")
            draft = draft.with_roles(ignore=np.flatnonzero(table.is_filled[row]), date=[column - 1])
            return [draft.with_roles(figures=[months.index(month) for month in range(1, 13)])]
    return None


def one_path(table: Table, options: ReadOptions) -> list[TableLayout] | None:
    """One scenario, as generators write a file for each."""
    for row, times in _candidates(table):
        if row is not None:
            keys, draft = _keyed(
                table, TableLayout("scenarios", header_row=row).with_roles(period=times), options
            )
            if keys is not None and not _heads_scenarios(keys, draft, options):
                return [part] if (part := with_columns(keys, draft, options)) else None
    return None


def _candidates(table: Table) -> list[tuple[int | None, list[int]]]:
    """Header rows with their columns of time; failing those, the outer columns, under no known name."""
    named = [(row, times) for row, line in key_rows(table) if (times := time_columns(table, row, line))]
    while len(named) > 1 and not table.is_number[named[0][0] + 1 : named[1][0] + 1].any():
        # "Date, 1 May" among the titles is no header.
        del named[0]
    filled = np.flatnonzero(table.is_filled.sum(axis=0) >= 2).tolist()
    unnamed = [(None, [column]) for column in dict.fromkeys(filled[:3] + filled[-1:])]
    # A second table to the right may have its own "Year".
    return [
        *(
            (row, list({unit: at for at, unit in reversed(times.items())}.values()))
            for row, times in named[:3]
        ),
        *unnamed,
    ]


def _keyed(table: Table, draft: TableLayout, options: ReadOptions) -> tuple[Keys | None, TableLayout]:
    """The keys, and the draft with its last row where a second table follows."""
    is_named = draft.header_row is not None
    if not (is_named or has_dates(table, draft.having(*TIMES)[0], options)):
        return None, draft
    keys = read_keys(table, draft, options)
    if keys is not None and (last := _last_row(keys, draft)) is not None:
        draft = replace(draft, last_row=last)
        keys = read_keys(table, draft, options)
    if keys is None or is_named:
        return keys, draft
    end = None if draft.last_row is None else draft.last_row + 1
    others = np.delete(table.is_number[keys.rows[0] : end], draft.having(*TIMES), axis=1)
    return keys if 2 <= len(keys.rows) >= 0.5 * others.any(axis=1).sum() else None, draft


def has_dates(table: Table, column: int, options: ReadOptions) -> bool:
    """A quick look at the first rows."""
    _, cells = table.distinct(np.arange(min(table.height, 300)), column)
    return len(read_periods(cells, None, options.dates, past=True)[0].dates) >= 2


def _last_row(keys: Keys, draft: TableLayout) -> int | None:
    """Just above a second table, which begins with new headings, or with old dates below other rows."""
    table, data = keys.table, keys.rows
    headers = [table.line(row) for row in range(max(0, data[0] - 3), data[0])]
    figures = np.delete(table.is_number, draft.having(*TIMES), axis=1).sum(axis=1)

    def is_new_header(row: int) -> bool:
        is_wide = table.is_text[row].sum() > max(1, figures[data[0]] / 2)
        return bool(is_wide and not figures[row] and table.line(row) not in headers)

    def is_worded(row: int) -> bool:
        """Unlike a date without figures."""
        labels = [table.text(row, column) for column in draft.having(*TIMES)]
        is_dated = (
            len(read_periods(labels, "date", None)[0].dates)
            or table.is_number[row, draft.having(*TIMES)].any()
        )
        return bool(table.is_text[row].any() and not is_dated)

    for last in np.flatnonzero(np.diff(data) > 1)[:200]:
        worded = [row for row in range(data[last] + 1, data[last + 1])[:50] if is_worded(row)]
        seen = set(keys.step[: last + 1]) if worded else set()
        if (keys.step[last + 1] in seen and len(seen) > last) or any(map(is_new_header, worded)):
            return int(data[last])
    return None


def _heads_scenarios(keys: Keys, draft: TableLayout, options: ReadOptions) -> bool:
    """Whether the columns are one asset's scenarios."""
    if options.kind == "history" or not keys.rows[0]:
        return False
    above = keys.table.line(draft.header_row if draft.header_row is not None else keys.rows[0] - 1)
    labels = [label for column, label in enumerate(above) if label and column not in draft.columns]
    return bool(options.rows) or words.are_scenario_labels(labels) or keys.table.count > 300 * len(keys.rows)
