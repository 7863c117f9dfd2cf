"""A table and its layout into `RawSeries`: which cells are which asset, scenario and period."""

from collections.abc import Sequence

import numpy as np

from ...errors import InputError
from ..formats import Table
from ..layout import SERIES, TIMES, TableLayout
from ..options import ReadOptions
from ..parse.words import is_key, listed, plain
from .assumptions import add_assumptions
from .columns import add_assets, add_periods, add_scenarios, is_clean, read_probabilities
from .rows import read_keys, with_picks
from .series import Matrix, Moments, RawSeries, Series

__all__ = ["CLEAN", "Matrix", "Moments", "RawSeries", "Series", "extract", "view_of"]

CLEAN = "one row per scenario and period, as in the template"


def extract(
    table: Table, parts: Sequence[TableLayout], options: ReadOptions, *, is_stated: bool = False
) -> RawSeries:
    """A sheet may have several `parts`, side by side or one below another."""
    raw = RawSeries(table, parts[0].kind, is_stated=is_stated)
    is_side_by_side = raw.kind == "history" and len({min(part.columns, default=0) for part in parts}) > 1
    for part in parts:
        view = view_of(table, part)
        _check(view, part)
        if is_side_by_side:
            view = view.between(min(part.columns), max(part.columns) + 1)
        raw.parts.append(part := with_picks(raw, view, part, options))
        if part.kind == "assumptions":
            add_assumptions(raw, view, part, options)
        elif part.having(*SERIES):
            _add_series(raw, view, part, options)
    if is_stated and len(parts) == 1 and raw.series:
        _check_for_more(raw, view_of(table, parts[0]), parts[0])
    if 0 in raw.used_rows:
        _note_text(raw, view_of(table, parts[0]), parts[0])
    raw.layout = _layout(view_of(table, parts[0]), raw.parts[0])
    return raw


def view_of(table: Table, part: TableLayout) -> Table:
    return table.transposed if part.turned else table


def _add_series(raw: RawSeries, table: Table, part: TableLayout, options: ReadOptions) -> None:
    keys = read_keys(table, part, options, raw)
    if keys is None:
        wanted = [part.columns[column].role for column in part.having(*TIMES, "scenario")]
        raise InputError(
            f"{table.title} has no row with {' and '.join(['figures', *(f'a {each}' for each in wanted)])} "
            f"from {table.row_name(part.top)} on. Check the header row, and the role of each column."
        )
    for column in part.having("probability"):
        read_probabilities(raw, keys, part, column)
    add = {"assets": add_assets, "periods": add_periods, "scenarios": add_scenarios}
    add[part.across](raw, keys, part, options)
    is_guessed = not raw.is_stated and part.across == "assets"
    if is_guessed and part.last_row is not None and part.header_row != part.last_row + 1:
        raw.notes.append(
            f"{table.title}: a second table, below {table.row_name(part.last_row)}, is left out."
        )
    guessed = [table.heading(part, at) or table.column_name(at) for at in part.having("scenario", "period")]
    if len(guessed) == 2 and not raw.is_stated and not all(map(is_key, guessed)):
        scenario, period = guessed[:: 1 if part.having("scenario") < part.having("period") else -1]
        raw.notes.append(
            f"{table.title}: '{scenario}' is taken for the scenario and '{period}' for the period."
        )


def _note_text(raw: RawSeries, table: Table, part: TableLayout) -> None:
    """The text above the header, between it and the figures, and below them."""
    rows = raw.used_rows[0]
    head = rows[0] if part.header_row is None else part.header_row
    raw.titles = table.lines(slice(0, head)) + table.lines(slice(head + 1, rows[0]))
    raw.footnotes = table.lines(slice(max(own[-1] for own in raw.used_rows.values()) + 1, None))


def _check(table: Table, part: TableLayout) -> None:
    if part.kind == "history" and not part.having(*TIMES):
        raise InputError(f"{table.title}: a history needs its dates. Give their column the role 'date'.")
    if part.kind == "assumptions" and not part.having("mean", "correlation"):
        raise InputError(f"{table.title}: no column has the role 'mean' or 'correlation'. Give them theirs.")
    if part.kind == "history" and part.across == "scenarios":
        raise InputError(f"{table.title}: a history has no scenarios. Say that its columns are assets.")
    keys = {"periods": TIMES, "scenarios": ("scenario",)}.get(part.across, ())
    if part.kind == "scenarios" and (twice := part.having(*keys)):
        raise InputError(
            f"{table.title}: the {part.across} run across the top, so {table.column_name(twice[0])} cannot "
            "give them too. Change its role, or say that the columns are assets."
        )
    for role in ("scenario", "names"):
        if len(own := part.having(role)) > 1:
            places = listed([table.column_name(column) for column in own])
            raise InputError(f"{table.title}: {places} all have the role '{role}'. Leave it to one.")
    if max(part.columns, default=0) >= table.width or part.top >= table.height:
        raise InputError(
            f"{table.title} ends at {table.row_name(table.height - 1)} and "
            f"{table.column_name(table.width - 1)}, but is described as larger. Correct the description."
        )
    for column, each in part.columns.items():
        if each.heading is not None and plain(each.heading) != plain(heading := table.heading(part, column)):
            raise InputError(
                f"{table.title}, {table.column_name(column)} is headed '{heading}', where the description "
                f"has '{each.heading}'. Correct the description, or read the file without it."
            )


def _check_for_more(raw: RawSeries, table: Table, part: TableLayout) -> None:
    """A description written for last year's file must not cut this year's short unseen."""
    rows = raw.used_rows[0]
    unknown = sorted(set(range(table.width)) - set(part.columns))
    if more := [
        table.column_name(column) for column in unknown if table.is_number[rows, column].mean() > 0.5
    ]:
        raw.warnings.append(f"{table.title}: not described, and so left out: {listed(more)}.")
    below = table.height if part.last_row is None else part.last_row + 1
    if below < table.height and np.array_equal(table.is_number[below], table.is_number[rows[-1]]):
        raw.warnings.append(
            f"{table.title} is read down to {table.row_name(below - 1)}, though its figures go on."
        )


def _layout(table: Table, part: TableLayout) -> str:
    """The description in a few words."""
    if part.kind == "assumptions":
        return "means, volatilities and correlations"
    time = "period" if part.kind == "scenarios" else "date" if part.across == "assets" else "year"
    is_keyed = {"scenario": part.having("scenario"), time: part.having(*TIMES), "asset": part.having("names")}
    keys = [key for key, own in is_keyed.items() if own] or [
        "period" if part.across == "scenarios" else "scenario"
    ]
    if keys == ["scenario", "period"] and is_clean(table, part):
        return CLEAN
    row, column = ("column", "row") if part.turned else ("row", "column")
    each = "month" if time == "year" else part.across.removesuffix("s")
    per = " and ".join(filter(None, [", ".join(keys[:-1]), keys[-1]]))
    return f"one {row} per {per}" + ("" if each in keys else f", a {column} per {each}")
