"""Keyed rows into series, where the columns are periods, months or scenarios."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...arrays import Ints
from ...errors import InputError
from ..description import SERIES, Description
from ..labels import words
from ..labels.header import listed
from ..labels.periods import Periods, read_periods, unlabelled
from ..options import ReadOptions
from ..tables import Cell, Table
from .found import Found, Series
from .keys import Keys, in_order, part_numbers, read_assets, read_scenarios


def add_periods(found: Found, keys: Keys, part: Description, options: ReadOptions) -> None:
    """scenario, asset, 1, 2, 3 …, or a fact sheet's year, Jan, Feb …"""
    table = keys.table
    for series, columns in _blocks(found, keys, part):
        if part.kind == "history":
            found.series.append(_with_months(series, part, columns))
        else:
            periods, columns = _periods(table, part, columns, options)
            found.series.append(replace(series, columns=columns[None], periods=periods))
    if (
        part.kind == "scenarios"
        and not part.having("names")
        and len({each.name for each in part.columns.values()}) < 2
    ):
        found.rows = "periods" if part.turned else "scenarios"
    past = [column for column in part.having("ignore") if column > part.having(*SERIES)[0]]
    if others := [
        table.heading(part, at) or table.column_name(at)
        for at in past
        if table.is_number[keys.rows, at].any()
    ]:
        found.notes.append(f"{table.title}: left out, as they are no periods: {listed(others)}.")


def add_scenarios(found: Found, keys: Keys, part: Description, options: ReadOptions) -> None:
    """period, asset, trial 1, trial 2 …"""
    table = keys.table
    for series, columns in _blocks(found, keys, part):
        scenarios, order = in_order(len(columns)), np.arange(len(columns))
        if part.header_row is not None:
            is_data = np.ones(len(columns), dtype=bool)
            scenarios, order = read_scenarios(table.transposed, columns, part.header_row, is_data)
        if len(scenarios) < len(columns):
            raise InputError(
                f"{table.title}, {table.row_name(part.header_row or 0)} names a scenario twice, or leaves "
                "one unnamed. Give each its own number."
            )
        found.series.append(replace(series, columns=columns[order.argsort(), None], scenarios=scenarios))


def _blocks(found: Found, keys: Keys, part: Description) -> Iterator[tuple[Series, Ints]]:
    """Each asset, with its rows, and its columns. The rows name it, or its columns do, or the table."""
    table = keys.table
    by_name = defaultdict(list)
    for column in part.having(*SERIES):
        by_name[part.columns[column].name or ""].append(column)
    names = part.having("names")
    above = table.words(slice(max(0, part.top - (4 if part.name else 20)), part.top))
    for asset, own in read_assets(keys, names[0]) if names else [("", keys)]:
        grid = own.row_grid(asset)
        for block, columns in by_name.items():
            name = f"{asset} {block}".strip() or part.name or table.name
            first = part.columns[columns[0]]
            role = "figures" if names or first.role == "value" else first.role
            place = table, grid, np.array(columns), keys.periods, keys.scenarios, found.part
            yield Series(name, *place, role, first.units, heading=above), np.array(columns)


def _labels(table: Table, part: Description, columns: Ints) -> list[Cell]:
    """The columns' headings, less their asset's name in one such as "Stocks_Y1"."""
    assert part.header_row is not None
    index, cells = table.distinct(part.header_row, columns)
    labels = [cells[at] for at in index]
    splits = [
        split for label in labels if isinstance(label, str) and (split := words.asset_and_period(label))
    ]
    assets = {asset for asset, _ in splits if any(map(str.isalpha, asset)) and not words.is_key(asset)}
    is_joined = part.columns[columns[0]].name and len(splits) == len(labels) and len(assets) == 1
    return [period for _, period in splits] if is_joined else labels


def _periods(table: Table, part: Description, columns: Ints, options: ReadOptions) -> tuple[Periods, Ints]:
    """The periods, and their columns in order of time. Under headings that are no periods, as they stand."""
    if part.header_row is None:
        return unlabelled(len(columns)), columns
    corner = next(filter(None, (table.heading(part, column) for column in sorted(part.columns))), "")
    periods, steps = read_periods(_labels(table, part, columns), words.corner_unit(corner), options.dates)
    if not len(periods):
        return unlabelled(len(columns)), columns
    if steps.min() < 0:
        column = columns[steps.argmin()]
        raise InputError(
            f"{table.place(part.header_row, column)}: '{table.heading(part, column)}' is no period like the "
            "other headings. Correct it, or ignore its column."
        )
    if len(periods) < len(columns):
        twice = periods.label(int(np.bincount(steps).argmax()))
        raise InputError(
            f"{table.title}, {table.row_name(part.header_row)} names period {twice} twice. Correct one."
        )
    return periods, columns[steps.argsort()]


def _with_months(series: Series, part: Description, columns: Ints) -> Series:
    """A row for each year, whose columns are its months or its quarters."""
    count = len(columns)
    if count not in (4, 12) or series.periods.dates[0].month:
        raise InputError(
            f"{series.table.title}: a history with periods across needs a row for each year, and 12 months "
            f"or 4 quarters across, not {count} columns. Ignore any other column. If the dates are across "
            "the top, swap the rows and columns instead."
        )
    order = np.arange(count)
    if part.header_row is not None:
        numbers = part_numbers(_labels(series.table, part, columns))
        order = numbers.argsort() if sorted(numbers) == list(order + 1) else order
    labels = [
        100.0 * date.year + (at + 1) * 12 // count for date in series.periods.dates for at in range(count)
    ]
    rows, every = np.repeat(series.rows, count, axis=1), np.tile(columns[order], len(series.periods))
    return replace(
        series, rows=rows, columns=every[None], periods=read_periods(labels, None, None, past=True)[0]
    )
