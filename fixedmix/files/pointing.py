"""A planner's corrections to a description, one at a time, each with whatever follows from it."""

from dataclasses import replace
from typing import Any

from .description import KEYS, SERIES, Description, Field

# A second column in one of these roles takes it from the first.
_SOLE = ("date", "scenario", "names", "probability", "inflation", "risk-free", "value", "mean", "volatility")


def with_column(part: Description, column: int, key: str, value: str | None) -> Description:
    """`key` is "role", "name", "units" or "keep". With periods across, an asset's columns change together."""
    before = part.columns.get(column, Field("ignore"))
    is_block = part.across != "assets" and before.role in SERIES and (key != "role" or value in SERIES)
    own = (
        [at for at in part.having(*SERIES) if part.columns[at].name == before.name] if is_block else [column]
    )
    if key != "role":
        return part.with_fields(own, **{key: value or None})
    if value in _SOLE and not (part.across != "assets" and value in SERIES):
        part = part.with_fields(part.having(str(value)), role="ignore", units=None)
    name = None if value in KEYS else before.name
    return part.with_fields(own, role=value, name=name, units=None, keep=None)


def with_row(part: Description, row: int, role: str) -> Description:
    """The row as the "header", the "first" or the "last" of the data, as "skipped", or as any other."""
    if role == "header":
        return with_header(part, row)
    if row == part.header_row:
        part = with_header(part, None)
    skipped = {*part.skip_rows, row} if role == "skipped" else {*part.skip_rows} - {row}
    part = replace(part, skip_rows=tuple(sorted(skipped)))
    if role == "first" or (role == "data" and row < part.top):
        part = with_header(part, None) if (part.header_row or 0) > row else part
        return replace(part, first_row=row)
    if role == "last" or (role == "data" and part.last_row is not None and row > part.last_row):
        return replace(part, last_row=row)
    return part


def with_header(part: Description, row: int | None) -> Description:
    """The names came from the old header, and go with it."""
    columns = {column: replace(each, name=None, heading=None) for column, each in part.columns.items()}
    last = None if part.last_row is not None and row is not None and part.last_row <= row else part.last_row
    first = part.header_row if row is None else None
    return replace(part, columns=columns, header_row=row, first_row=first, last_row=last)


def with_shape(part: Description, **changes: Any) -> Description:
    """Another `kind`, `across` or `turned` leaves no role as it was, so the columns are sketched afresh."""
    if "turned" in changes:
        part = replace(part, header_row=None, first_row=None, last_row=None, skip_rows=())
    return replace(replace(part, columns={}, across="assets"), **changes)


def without_guessed_units(part: Description, stated: Description | None) -> Description:
    """Units that were only worked out are worked out again, as a correction elsewhere may change them."""
    given = stated.columns if stated else {}
    columns = {
        at: replace(each, units=given[at].units if at in given else None) for at, each in part.columns.items()
    }
    return replace(part, columns=columns)


def table_below(part: Description) -> Description:
    """A further table of the same kind, such as a matrix below the means, with its columns to be sketched."""
    top = part.top if part.last_row is None else part.last_row + 1
    return Description(
        part.kind, first_row=top, across=part.across, turned=part.turned, file=part.file, sheet=part.sheet
    )
