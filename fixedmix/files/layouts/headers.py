"""Rows that could be a header: those that name a key, and those that count periods."""

import numpy as np

from ...arrays import Ints
from ..finding.keys import is_whole, sample
from ..labels import words
from ..labels.header import HEAD_ROWS
from ..labels.periods import Periods, read_periods
from ..options import ReadOptions
from ..tables import Cell, Table


def key_rows(table: Table) -> list[tuple[int, list[str]]]:
    """The first rows that name a key, with their cells."""
    rows = np.flatnonzero(table.is_text[:HEAD_ROWS].any(axis=1)).tolist()
    lines = ((row, table.line(row)) for row in rows if row + 1 < table.height)
    return [(row, line) for row, line in lines if any(map(words.is_key, {*line[:60], *line[-10:]}))]


def time_columns(table: Table, row: int, line: list[str]) -> dict[int, str]:
    """The columns named for time, with their units, but not returns under a ticker such as T."""
    named = {column: unit for column, name in enumerate(line) if (unit := words.time_unit(name)) is not None}
    return {column: unit for column, unit in named.items() if _could_be_time(table, row, column)}


def _could_be_time(table: Table, row: int, column: int) -> bool:
    figures = sample(table, row, column)
    if len(figures) and not figures.any():
        return False
    if table.is_text[row + 1 : row + 3000, column].sum() > len(figures) or is_whole(figures):
        return True
    gaps = np.diff(np.unique(figures))
    is_even = len(gaps) > 1 and np.quantile(gaps, 0.8) < 1.3 * np.quantile(gaps, 0.2)
    return bool(is_even and figures.min() >= 0 and figures.max() >= 1)


def period_header(table: Table, row: int, options: ReadOptions, left: int = 0) -> tuple[Periods, Ints] | None:
    """The periods that head this row's columns, and those columns, if the row is such a header."""
    columns = left + np.flatnonzero(table.is_filled[row, left:])
    index, cells = table.distinct(row, columns)
    corner = words.corner_unit(table.text(row, columns[0])) if len(columns) else None
    periods, steps = read_periods(cells, corner, options.dates)
    is_period = steps[index] >= 0
    if is_period.sum() < max(1, len(columns) - 8) or not are_periods(periods, cells, is_period.sum()):
        return None
    return periods, columns[is_period]


def are_periods(periods: Periods, cells: list[Cell], count: int) -> bool:
    """Labels count up from the start in even steps; returns and levels do not."""
    if len(periods) < 0.8 * count:
        return False
    gaps = np.diff(periods.times)
    if periods.dates:
        return len(gaps) > 0 or any(isinstance(cell, str) for cell in cells)
    if part := words.numbered(periods.labels[-1]):
        word = words.plain(part[0])
        is_for_time = (
            words.time_unit(word) is not None or words.is_value(word) or len(word) < 2 or word == "col"
        )
        if word and not is_for_time:
            return False
    if not len(gaps):
        return periods.times[0] == 1 and any(isinstance(cell, str) for cell in cells)
    stride = float(np.median(gaps))
    is_usual = any(abs(stride - usual) < 0.01 * max(1, usual) for usual in (1, 3, 12, 1 / 4, 1 / 12))
    is_even = np.mean(np.abs(gaps - stride) < 0.011) >= 0.7
    return bool(is_usual and is_even and min(abs(periods.times[0]), abs(periods.times[0] - stride)) < 0.01)
