"""A table's first and last rows, with what each row and column was taken to be."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from .detect import Extraction
from .extract import RawSeries, view_of
from .extract.rows import described_rows, pick_values
from .formats import Table
from .layout import ColumnLayout, TableLayout, letters

MAX_COLUMNS = 120
_TOP_ROWS, _DATA_ROWS, _END_ROWS = 30, 24, 5


@dataclass(frozen=True)
class ShownColumn:
    """`series` is the asset that it gives, if any. `values` are those that could pick rows."""

    letter: str
    role: str
    name: str
    units: str | None
    series: str | None
    keep: str | None
    values: list[str]


@dataclass(frozen=True)
class ShownRow:
    """`number` counts from 1. It is the "header", "data", "skipped" by the user, or "other"."""

    number: int
    role: str
    cells: list[str]


@dataclass(frozen=True)
class Preview:
    title: str
    height: int
    width: int
    columns: list[ShownColumn]
    rows: list[ShownRow]

    def reworded(self, change: Callable[[str], str]) -> "Preview":
        columns = [replace(each, name=change(each.name)) for each in self.columns]
        rows = [replace(each, cells=list(map(change, each.cells))) for each in self.rows]
        return replace(self, title=change(self.title), columns=columns, rows=rows)


def preview(extraction: Extraction, part: TableLayout, at: int) -> Preview:
    """Of the extraction's part number `at`, whose description now stands as `part`."""
    table = view_of(extraction.table, part)
    series = {}
    data = described_rows(table, part) if max(part.columns, default=0) < table.width else np.arange(0)
    data = data[table.has_figures(data)]
    if isinstance(extraction, RawSeries):
        data = np.asarray(extraction.used_rows.get(at, data))
        own = [each for each in extraction.series if each.part == at and not part.having("names")]
        series = {int(column): each.name for each in own for column in each.columns.flat[:MAX_COLUMNS]}
    width = min(table.width, MAX_COLUMNS)
    columns = [_column(table, part, column, series) for column in range(width)]
    rows = [
        ShownRow(row + 1, _row_role(part, row, data), [_cell(table, row, column) for column in range(width)])
        for row in _rows_to_show(table, part, data)
    ]
    return Preview(table.title, table.height, table.width, columns, rows)


def _column(table: Table, part: TableLayout, column: int, series: Mapping[int, str]) -> ShownColumn:
    own = part.columns.get(column, ColumnLayout("ignore"))
    is_headed = part.across == "assets" and (part.header_row or 0) < table.height
    name = series.get(column) or own.name or (table.heading(part, column) if is_headed else "")
    values = pick_values(table, part, column) if own.role == "pick" else []
    return ShownColumn(letters(column), own.role, name, own.units, series.get(column), own.keep, values)


def _rows_to_show(table: Table, part: TableLayout, data: np.ndarray) -> list[int]:
    """The table's top and its end, and those of the data."""
    first, last = (int(data[0]), int(data[-1])) if len(data) else (part.top, table.height - 1)
    rows = {
        *range(_TOP_ROWS),
        *range(part.top - 3, part.top + 3),
        *range(first, first + _DATA_ROWS),
        *range(last - _END_ROWS, last + 2 * _END_ROWS),
        *range(table.height - _END_ROWS, table.height),
        *part.skip_rows[:_DATA_ROWS],
    }
    return sorted(row for row in rows if 0 <= row < table.height)


def _row_role(part: TableLayout, row: int, data: np.ndarray) -> str:
    if row == part.header_row:
        return "header"
    return "skipped" if row in part.skip_rows else "data" if row in data else "other"


def _cell(table: Table, row: int, column: int) -> str:
    text = table.text(row, column)
    if table.is_number[row, column] and len(text) > 10:
        return f"{table.numbers[row, column]:.6g}" + "%" * bool(table.percent[row, column])
    return text if len(text) <= 100 else f"{text[:99]}…"
