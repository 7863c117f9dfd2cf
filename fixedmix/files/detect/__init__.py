"""From a table to its layout. A new layout is one function and one entry in `DETECTORS`."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...arrays import Ints
from ...errors import AmbiguousError, InputError
from ..extract import RawSeries, extract, view_of
from ..extract.keys import HEAD_ROWS, is_whole
from ..extract.rows import described_rows
from ..formats import Table
from ..layout import TableLayout
from ..options import ReadOptions
from ..parse import words
from ..parse.dates import read_periods
from . import assumptions, history, scenarios
from .assumptions import role_of

__all__ = ["DETECTORS", "Extraction", "ExtractionError", "extract_as_described", "guess_layout", "recognise"]

Detector = Callable[[Table, ReadOptions], list[TableLayout] | None]

# The first that fits wins, so those that ask most of a table stand first.
DETECTORS: tuple[tuple[str, Detector], ...] = (
    ("scenarios", scenarios.named_keys),
    ("scenarios", scenarios.periods_across),
    ("scenarios", scenarios.scenarios_across),
    ("scenarios", scenarios.assets_and_periods_across),
    ("scenarios", scenarios.unnamed_keys),
    ("history", history.months_across),
    ("history", history.dates_down),
    ("history", history.dates_across),
    ("history", history.names_last),
    ("assumptions", assumptions.assumptions_table),
    ("scenarios", history.one_path),
    ("scenarios", scenarios.single_asset_grid),
    ("scenarios", scenarios.without_periods),
    ("scenarios", scenarios.draws),
)


class ExtractionError(NamedTuple):
    """A table with a fault or a question, which matters only if the table is wanted."""

    table: Table
    kind: str
    error: InputError
    parts: Sequence[TableLayout] = ()


Extraction = RawSeries | ExtractionError


def recognise(table: Table, options: ReadOptions) -> Extraction | None:
    if not table.count:
        return None
    first = _first_fit(table, options, DETECTORS)
    # Expecting scenarios forces nothing, as any block of figures would pass for a grid of them.
    if first and options.kind not in (None, "scenarios", first.kind):
        wanted = _first_fit(table, options, [each for each in DETECTORS if each[0] == options.kind])
        is_question = isinstance(wanted, ExtractionError) and isinstance(wanted.error, AmbiguousError)
        return wanted if isinstance(wanted, RawSeries) or is_question else first
    return first


def extract_as_described(table: Table, parts: Sequence[TableLayout], options: ReadOptions) -> Extraction:
    """The table as the user describes it. A description without columns has them sketched in."""
    parts = [part if part.columns else guess_layout(table, part) for part in parts]
    return _extraction(table, parts, options, is_stated=True)


def _first_fit(
    table: Table, options: ReadOptions, layouts: Sequence[tuple[str, Detector]]
) -> Extraction | None:
    for kind, layout in layouts:
        try:
            parts = layout(table, options)
        except InputError as error:
            return ExtractionError(table, kind, error)
        if parts:
            return _extraction(table, parts, options, is_stated=False)
    return None


def _extraction(
    table: Table, parts: Sequence[TableLayout], options: ReadOptions, *, is_stated: bool
) -> Extraction:
    parts = [replace(part, file=table.file, sheet=table.sheet) for part in parts]
    try:
        return extract(table, parts, options, is_stated=is_stated)
    except InputError as error:
        return ExtractionError(table, parts[0].kind, error, parts)


def guess_layout(table: Table, draft: TableLayout) -> TableLayout:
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


def _header_row(table: Table, draft: TableLayout) -> int | None:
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


def _of_series(table: Table, draft: TableLayout, rows: Ints, column: int) -> str:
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


def _of_assumptions(table: Table, draft: TableLayout, rows: Ints, column: int) -> str:
    if table.is_text[rows, column].mean() > 0.5:
        return "names"
    figures = table.numbers[rows, column] / np.where(table.percent[rows, column], 100, 1)
    if (figures == 1).sum() == 1 and not (np.abs(figures) > 1).any():
        return "correlation"
    return role_of(table.heading(draft, column)) or "ignore"
