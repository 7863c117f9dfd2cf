"""A first description of a table that no layout fits, for the planner to correct."""

from dataclasses import replace

import numpy as np

from ...arrays import Ints
from ..description import Description
from ..finding import view_of
from ..finding.keys import is_whole
from ..finding.questions import described_rows
from ..labels import words
from ..labels.header import HEAD_ROWS
from ..labels.periods import read_periods
from ..tables import Table
from .headings import role_of


def sketch(table: Table, draft: Description) -> Description:
    """The `draft` with a role for every column, and with a header unless it says where the data starts."""
    table = view_of(table, draft)
    if draft.header_row is None and draft.first_row is None:
        draft = replace(draft, header_row=_header_row(table, draft))
    rows = described_rows(table, draft)[:300]
    rows = rows[table.is_number[rows].any(axis=1)]
    if not len(rows):
        return draft.with_roles(ignore=range(table.width))
    roles: dict[str, list[int]] = {}
    for column in np.flatnonzero(table.is_filled[rows].any(axis=0)).tolist():
        guess = _of_assumptions if draft.kind == "assumptions" else _of_series
        role = guess(table, draft, rows, column)
        is_taken = role in roles and role in ("date", "period", "scenario", "names")
        roles.setdefault("ignore" if is_taken else role, []).append(column)
    return draft.with_roles(**roles)


def _header_row(table: Table, draft: Description) -> int | None:
    """The wordiest of the rows just above the figures, or a first row of figures that count up."""
    counts = table.is_number[:HEAD_ROWS].sum(axis=1)
    if not counts.any():
        return None
    first = int(np.argmax(counts >= max(1, 0.6 * np.median(counts[counts > 0]))))
    figures = table.numbers[first][table.is_number[first]]
    if draft.across != "assets" and len(figures) > 2 and (np.diff(figures) == 1).all():
        return first
    above = [row for row in range(max(0, first - 4), first) if table.is_text[row].any()]
    return max(above, key=lambda row: (table.is_text[row].sum(), row), default=None)


def _of_series(table: Table, draft: Description, rows: Ints, column: int) -> str:
    heading, cells = table.heading(draft, column), table.distinct(rows, column)[1]
    is_text = table.is_text[rows, column].mean() > 0.5
    is_label = is_text or is_whole(table.numbers[rows, column])
    is_time = words.time_unit(heading) is not None
    if draft.kind == "scenarios" and draft.across != "scenarios" and words.is_scenario(heading):
        return "scenario"
    if (draft.kind, draft.across) != ("scenarios", "periods") and (draft.across == "assets" or column < 3):
        dates = read_periods(cells, "date" if is_time else None, None, past=True)[0].dates
        if len(dates) > len(cells) / 2 and (is_label or is_time):
            return "date"
        if is_time and is_label and draft.kind == "scenarios":
            return "period"
    if is_text:
        return "names" if words.is_asset(heading) else "ignore"
    return "figures"


def _of_assumptions(table: Table, draft: Description, rows: Ints, column: int) -> str:
    if table.is_text[rows, column].mean() > 0.5:
        return "names"
    figures = table.numbers[rows, column] / np.where(table.percent[rows, column], 100, 1)
    if (figures == 1).sum() == 1 and not (np.abs(figures) > 1).any():
        return "correlation"
    return role_of(table.heading(draft, column)) or "ignore"
