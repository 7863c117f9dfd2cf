"""A description as it stands after the reading, with each column's role, name and units filled in."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from .description import KEYS, Description
from .finding import Found, Series, view_of
from .labels import words
from .reading import Column
from .tables import Table


def settled(found: Found, columns: Mapping[str, Column]) -> list[Description]:
    """A series that is not among the `columns` keeps the role that it had."""
    parts = list(found.parts)
    for at, part in enumerate(parts):
        own = {each: columns[each.name] for each in found.series if each.part == at and each.name in columns}
        if own and part.having("names"):
            # The assets are in the rows, so the columns can only say their units.
            units = {column.units for column in own.values() if column.role != "ignore"}
            figures = part.having("value", "figures")
            parts[at] = part.with_fields(figures, units=units.pop()) if len(units) == 1 else part
            continue
        for series, column in own.items():
            parts[at] = _with_series(parts[at], series, column)
    return [with_headings(found.table, part) for part in parts]


def _with_series(part: Description, series: Series, column: Column) -> Description:
    own = np.unique(series.columns).tolist()
    before = part.columns[own[0]]
    role = "value" if before.role == "value" and column.role == "asset" else column.role
    name, heading = before.name, series.table.heading(part, own[0])
    is_default = series.name in (series.table.name, part.name) or (
        series.name == heading and not words.is_value(heading)
    )
    if part.across == "assets" and role != "ignore" and not is_default:
        name = series.name
    return part.with_fields(own, role=role, name=name, units=column.units)


def with_headings(table: Table, part: Description) -> Description:
    """Periods and scenarios across have none, so that a whole range of them is one line in the file."""
    view = view_of(table, part)
    if part.header_row is None or part.header_row >= view.height:
        return part
    headed = {
        column: replace(each, heading=view.heading(part, column) or None)
        for column, each in part.columns.items()
        if column < view.width and (part.across == "assets" or each.role in KEYS)
    }
    return replace(part, columns={**part.columns, **headed})
