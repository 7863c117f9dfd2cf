"""Recognition: from a table to its description. A new layout is one function and one entry in `LAYOUTS`."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from ...errors import AmbiguousError, InputError
from ..description import Description
from ..finding import Found, find
from ..options import ReadOptions
from ..tables import Table
from . import across, assumptions, dated, grid, long
from .sketch import sketch

__all__ = ["LAYOUTS", "Failure", "Finding", "described", "recognise", "sketch"]

Layout = Callable[[Table, ReadOptions], list[Description] | None]

# The first that fits wins, so those that ask most of a table stand first.
LAYOUTS: tuple[tuple[str, Layout], ...] = (
    ("scenarios", long.named_keys),
    ("scenarios", across.periods_across),
    ("scenarios", across.scenarios_across),
    ("scenarios", across.assets_and_periods_across),
    ("scenarios", long.unnamed_keys),
    ("history", dated.months_across),
    ("history", dated.dates_down),
    ("history", dated.dates_across),
    ("history", dated.names_last),
    ("assumptions", assumptions.assumptions),
    ("scenarios", dated.one_path),
    ("scenarios", grid.grid),
    ("scenarios", long.without_periods),
    ("scenarios", long.draws),
)


class Failure(NamedTuple):
    """A table with a fault or a question, which matters only if the table is wanted."""

    table: Table
    kind: str
    error: InputError
    parts: Sequence[Description] = ()


Finding = Found | Failure


def recognise(table: Table, options: ReadOptions) -> Finding | None:
    if not table.count:
        return None
    first = _first_fit(table, options, LAYOUTS)
    # Expecting scenarios forces nothing, as any block of figures would pass for a grid of them.
    if first and options.kind not in (None, "scenarios", first.kind):
        wanted = _first_fit(table, options, [each for each in LAYOUTS if each[0] == options.kind])
        is_question = isinstance(wanted, Failure) and isinstance(wanted.error, AmbiguousError)
        return wanted if isinstance(wanted, Found) or is_question else first
    return first


def described(table: Table, parts: Sequence[Description], options: ReadOptions) -> Finding:
    """The table as the user describes it. A description without columns has them sketched in."""
    parts = [part if part.columns else sketch(table, part) for part in parts]
    return _finding(table, parts, options, is_stated=True)


def _first_fit(table: Table, options: ReadOptions, layouts: Sequence[tuple[str, Layout]]) -> Finding | None:
    for kind, layout in layouts:
        try:
            parts = layout(table, options)
        except InputError as error:
            return Failure(table, kind, error)
        if parts:
            return _finding(table, parts, options, is_stated=False)
    return None


def _finding(table: Table, parts: Sequence[Description], options: ReadOptions, *, is_stated: bool) -> Finding:
    parts = [replace(part, file=table.file, sheet=table.sheet) for part in parts]
    try:
        return find(table, parts, options, is_stated=is_stated)
    except InputError as error:
        return Failure(table, parts[0].kind, error, parts)
