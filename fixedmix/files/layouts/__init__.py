"""The second stage: what a table holds. A new layout is one function and one entry in `LAYOUTS`."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ...errors import InputError
from ..options import ReadOptions
from ..tables import Table
from . import across, assumptions, dated, grid, long
from .found import Found, Matrix, Moments, Series
from .long import CLEAN

__all__ = ["CLEAN", "LAYOUTS", "Failure", "Found", "Matrix", "Moments", "Series", "recognise"]


class Layout(NamedTuple):
    """`find` gives None for a table of another layout, and raises InputError for a faulty one of its own."""

    kind: str
    description: str
    find: Callable[[Table, ReadOptions], Found | None]


# The first that fits wins, so those that ask most of a table stand first.
LAYOUTS = (
    Layout("scenarios", "one row per scenario and period", long.named_keys),
    Layout("scenarios", "one row per scenario and asset, periods across", across.periods_across),
    Layout("scenarios", "one row per period and asset, scenarios across", across.scenarios_across),
    Layout("scenarios", "one row per scenario, assets and periods across", across.assets_and_periods_across),
    Layout("scenarios", "one row per scenario and period", long.unnamed_keys),
    Layout("history", "one row per year, months across", dated.months_across),
    Layout("history", "one row per date, a column per asset", dated.dates_down),
    Layout("history", "one row per asset, dates across", dated.dates_across),
    Layout("assumptions", "means, volatilities and correlations", assumptions.assumptions),
    Layout("scenarios", "one scenario to a file or sheet", dated.one_path),
    Layout("scenarios", "one asset to a file or sheet, with a row per scenario", grid.grid),
    Layout("scenarios", "one row per scenario", long.without_periods),
)


class Failure(NamedTuple):
    """A table of a known kind with a fault, which matters only if the table is wanted."""

    table: Table
    kind: str
    error: InputError


def recognise(table: Table, options: ReadOptions) -> Found | Failure | None:
    if not table.count:
        return None
    first = _first_fit(table, options, LAYOUTS)
    # Expecting scenarios forces nothing, as any block of figures would pass for a grid of them.
    if first and options.kind not in (None, "scenarios", first.kind):
        wanted = _first_fit(table, options, [layout for layout in LAYOUTS if layout.kind == options.kind])
        return wanted if isinstance(wanted, Found) else first
    return first


def _first_fit(table: Table, options: ReadOptions, layouts: Sequence[Layout]) -> Found | Failure | None:
    for layout in layouts:
        try:
            found = layout.find(table, options)
        except InputError as error:
            return Failure(table, layout.kind, error)
        if found is not None:
            found.kind, found.layout = layout.kind, found.layout or layout.description
            return found
    return None
