"""One asset's scenarios as a block of figures, with or without a header and an index."""

from itertools import pairwise

import numpy as np
import pandas as pd

from ...arrays import Ints
from ...errors import AmbiguousError, InputError
from ..options import ReadOptions
from ..tables import Table
from . import words
from .across import period_header
from .found import Found, Series
from .header import HEAD_ROWS, listed, set_aside
from .keyed import read_probabilities
from .keys import Keys, in_order, is_whole, read_scenarios
from .periods import Periods, unlabelled


def grid(table: Table, options: ReadOptions) -> Found | None:
    first = _first_row(table)
    if first is None:
        return None
    found = Found(table, rows=options.rows or _orientation(table, first, options))
    if found.rows == "periods":
        found.layout = "one asset to a file or sheet, with a column per scenario"
        blocks = [(table.name, table.transposed, slice(_first_column(table, first), table.width))]
        left = first - _has_label_row(table, first)
    else:
        blocks, left = [(name, table, rows) for name, rows in _stacked(table, first)], 0
    for name, view, rows in blocks:
        series = _block(found, name, view, rows, left, options)
        if series is None:
            return None
        found.series.append(series)
    return found


def _first_row(table: Table) -> int | None:
    """The first row that is about as full of figures as the rest. It may yet be a header of numbers."""
    counts = table.is_number[: HEAD_ROWS + 50].sum(axis=1)
    if not counts.any():
        return None
    return int(np.argmax(counts >= max(1, 0.5 * np.quantile(counts[counts > 0], 0.75))))


def _first_column(table: Table, first: int) -> int:
    return int((table.is_number | table.is_text)[first : first + 3].any(axis=0).argmax())


def _has_label_row(table: Table, first: int) -> bool:
    return first > 0 and table.is_text[first - 1].sum() > table.is_number[first].sum() / 2


def _orientation(table: Table, first: int, options: ReadOptions) -> str:
    """Whether rows are scenarios, as is usual, or periods."""
    left = _first_column(table, first)
    top = first - _has_label_row(table, first)
    line = [label for label in table.line(top) if label]
    corner = table.text(top, left).replace("\\", "/").split("/")[0]
    if words.is_scenario(corner):
        return "scenarios"
    if (
        words.time_unit(corner) is not None
        and words.are_scenario_labels(line[1:])
        and not _are_trials(table, top, left)
    ):
        return "periods"
    if (part := words.numbered(line[-1])) and words.is_scenario(part[0]):
        return "periods"
    side = table.transposed
    labelled = [
        period_header(view, at, options, top * (view is side)) for view, at in ((table, top), (side, left))
    ]
    header, index = (bool(each and (each[0].unit or each[0].opening)) for each in labelled)
    block = table.numbers[top + bool(labelled[0] or top < first) :, left + bool(labelled[1]) :]
    block = block[np.isfinite(block).any(axis=1)][:, np.isfinite(block).any(axis=0)]
    if min(block.shape) > 1 and (_is_constant(block[0]) != _is_constant(block[:, 0])):
        return "periods" if _is_constant(block[0]) else "scenarios"
    if labelled[1] and labelled[1][0].unit and not header:
        return "periods"
    height, width = block.shape
    if not header and width >= 100 and width > height and (width % 12 > 1 or index):
        raise AmbiguousError(
            f"{table.title} has {height:,} rows of {width:,} figures, and does not say which way time runs. "
            "Say whether its rows are scenarios or periods.",
            "rows",
            ("periods", "scenarios"),
        )
    return "scenarios"


def _are_trials(table: Table, top: int, left: int) -> bool:
    """Under a corner such as "Year", which then names the row of headings."""
    labels = [table.text(row, left) for row in range(top + 1, min(top + 9, table.height))]
    return any(words.is_scenario(part[0]) for label in labels if (part := words.numbered(label)))


def _is_constant(figures: np.ndarray) -> bool:
    return bool(np.mean(figures == figures[0]) > 0.9 or np.isnan(figures).all())


def _stacked(table: Table, first: int) -> list[tuple[str, slice]]:
    """The table's one block, or several that each stand below the name of their asset."""
    figures, texts = table.is_number.sum(axis=1), table.is_text.sum(axis=1)
    is_full = figures >= max(2, figures[first] / 2)
    titles = np.flatnonzero((figures == 0) & (texts == 1)).tolist()
    spans = [
        slice(row + 1, end) for row, end in pairwise([*titles, table.height]) if is_full[row:end].sum() > 1
    ]
    if len(spans) < 2 or spans[0].start > first:
        return [(table.name, slice(0, table.height))]
    return [(table.words(slice(span.start - 1, span.start)).rstrip(":"), span) for span in spans]


def _block(
    found: Found, name: str, table: Table, span: slice, left: int, options: ReadOptions
) -> Series | None:
    """The series in these rows, from column `left` on."""
    counts = table.is_number[span, left:].sum(axis=1)
    first = span.start + int(np.argmax(counts >= max(1, 0.5 * np.quantile(counts[counts > 0], 0.75))))
    head, across = _header(table, first, span.start, left, options)
    if head is not None and across is None:
        return None
    rows = np.arange(first if head is None else head + 1, span.stop)
    has_figures = table.is_number[rows[0] : span.stop, left:].any(axis=1) if len(rows) else np.array([False])
    if not has_figures.any():
        return None
    index = _index_column(table, rows[has_figures], head, left, across)
    periods, columns = across or (
        None,
        _filled_columns(table, rows[has_figures], left if index is None else index + 1),
    )
    if across and index == columns[0]:
        periods, columns = None, columns[1:]
    if not len(columns):
        return None
    keys = _keys(found, table, rows, index, columns)
    if head is not None:
        _check_other_columns(found, keys, head, columns)
    heading = table.words(slice(span.start, rows[0]))
    return Series(
        name,
        table,
        keys.row_grid(),
        columns[None],
        periods or unlabelled(len(columns)),
        keys.scenarios,
        "",
        heading,
    )


def _header(
    table: Table, first: int, top: int, left: int, options: ReadOptions
) -> tuple[int | None, tuple[Periods, Ints] | None]:
    """The header's row, and its periods. A header of other names has none."""
    if across := period_header(table, first, options, left):
        return first, across
    for row in range(first - 1, max(top, first - 4) - 1, -1):
        if table.is_text[row, left:].sum() >= max(2, 0.6 * table.is_number[first, left:].sum()):
            if across := period_header(table, row, options, left):
                return row, across
            if not all(map(words.is_unit, table.line(row)[left + 1 :])):
                return row, None
    return None, None


def _index_column(
    table: Table, rows: Ints, head: int | None, left: int, across: tuple[Periods, Ints] | None
) -> int | None:
    """The column that labels the scenarios, if one does."""
    filled = (
        np.flatnonzero((table.is_number[rows, left:] | table.is_text[rows, left:]).mean(axis=0) > 0.5) + left
    )
    if not len(filled):
        return None
    if head is not None and across:
        others = [int(column) for column in filled if column not in across[1]]
        named = [column for column in others if words.is_scenario(table.text(head, column))]
        if named or (
            others and others[0] < across[1].min() and not words.is_probability(table.text(head, others[0]))
        ):
            return (named or others)[0]
    column = int(filled[0])
    figures = table.numbers[rows, column][table.is_number[rows, column]]
    if len(figures) < len(rows) / 2:
        return column
    if len(filled) < 2 or not is_whole(figures):
        return None
    if len(figures) == 1:
        # One scenario, numbered 1, whose levels start at 1 or 100.
        return column if figures[0] == 1 and table.numbers[rows[0], filled[1]] in (1, 100) else None
    return (
        column
        if np.mean(np.diff(np.sort(figures)) == 1) > 0.6
        or (
            figures.min() in (0, 1)
            and len(set(figures)) > 0.6 * len(figures)
            and not is_whole(table.numbers[rows[0], filled[1:]])
        )
        else None
    )


def _filled_columns(table: Table, rows: Ints, left: int) -> Ints:
    """From the first to the last that has figures. An empty column between them is a gap."""
    filled = np.flatnonzero(table.is_number[rows, left:].any(axis=0)) + left
    return np.arange(filled[0], filled[-1] + 1) if len(filled) else filled


def _keys(found: Found, table: Table, rows: Ints, index: int | None, columns: Ints) -> Keys:
    is_data = table.is_number[rows[0] : rows[-1] + 1, columns].any(axis=1)
    scenarios: pd.Index
    if index is None:
        labelled = rows[table.is_text[rows].any(axis=1)].tolist()
        is_data &= ~np.isin(rows, [row for row in labelled if _is_remark(table, row, len(columns))])
        scenarios, scenario = in_order(is_data.sum()), np.cumsum(is_data) - 1
    else:
        scenarios, scenario = read_scenarios(table, rows, index, is_data)
        is_data &= scenario >= 0
    if not is_data.any():
        raise InputError(f"{table.title} has no row of figures that could be a scenario.")
    set_aside(found, table, rows, is_data, np.full(len(rows), index or 0), "scenario")
    if (
        index is None
        and np.diff(rows[is_data]).max(initial=1) > 1
        and not table.is_number[rows[is_data][-1] - 1].any()
    ):
        found.warnings.append(
            f"{table.title}: the last row stands apart, but is read as a scenario. Delete it if it is a summary."
        )
    steps = np.zeros(is_data.sum(), dtype=np.int64)
    return Keys(table, None, [], rows[is_data], scenario[is_data], scenarios, steps, unlabelled(1))


def _is_remark(table: Table, row: int, width: int) -> bool:
    """A summary, or a note with a figure or two, as opposed to a scenario with a bad cell."""
    return words.is_summary(table.words(slice(row, row + 1))) or table.is_number[row].sum() < width / 3


def _check_other_columns(found: Found, keys: Keys, head: int, columns: Ints) -> None:
    table = keys.table
    others = [column for column in range(columns.min(), table.width) if column not in set(columns.tolist())]
    left_out = []
    for column in [*range(columns.min()), *others]:
        name = table.text(head, column)
        if read_probabilities(found, keys, column, name) or column < columns.min():
            continue
        has_figures = table.is_number[keys.rows, column]
        if not name and has_figures.any() and column == columns.max() + 1:
            raise InputError(
                f"{table.place(keys.rows[has_figures][0], column)}: this figure has no period above it. "
                "Name its period, or delete it."
            )
        left_out += [name] * bool(name and has_figures.any())
    if left_out:
        found.notes.append(f"{table.title}: left out, as they are no periods: {listed(left_out)}.")
