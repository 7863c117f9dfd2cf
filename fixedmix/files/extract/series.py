"""Where each series' cells are in a table, before any is checked or converted."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from ...arrays import Bools, Floats, Ints
from ..formats import Table
from ..layout import TableLayout
from ..parse.dates import Periods
from ..result import Column


@dataclass(frozen=True, eq=False)
class Series:
    """One candidate asset. `rows` and `columns` broadcast to (scenarios, periods); a row of −1 is missing.

    History has one scenario. `role` and `units` are those of its columns in the description's `part`.
    `group` is the heading that it shares with its neighbours, `heading` all the text over it, and `title` its
    own heading where that runs over several rows. `why` is a reason, seen in the layout, to leave it out.
    `is_quoted` where the figures are a price service's, which dates a week or a month by its first day.
    """

    name: str
    table: Table
    rows: Ints
    columns: Ints
    periods: Periods
    scenarios: pd.Index
    part: int = 0
    role: str = "figures"
    units: str | None = None
    group: str = ""
    heading: str = ""
    title: str = ""
    why: str = ""
    is_quoted: bool = False
    computed: Floats | None = None

    @cached_property
    def values(self) -> Floats:
        """A cell with a % sign is already divided by 100. Whatever is no number is NaN."""
        if self.computed is not None:
            return self.computed
        values = self.table.numbers[self.rows, self.columns]
        values[self.signed] /= 100
        values[np.broadcast_to(self.rows < 0, values.shape)] = np.nan
        return values

    @cached_property
    def signed(self) -> Bools:
        return self.table.percent[self.rows, self.columns] & (self.rows >= 0)

    @property
    def is_text(self) -> Bools:
        return self.table.is_text[self.rows, self.columns] & (self.rows >= 0)

    def cell(self, scenario: int, step: int) -> tuple[int, int]:
        rows, columns = np.broadcast_arrays(self.rows, self.columns)
        return int(rows[scenario, step]), int(columns[scenario, step])

    @property
    def first_place(self) -> str:
        """The cell of its first figure."""
        scenario, step = np.unravel_index(np.isfinite(self.values).argmax(), self.values.shape)
        return self.table.place(*self.cell(int(scenario), int(step)))

    def place(self, scenario: int, step: int) -> str:
        row, column = self.cell(scenario, step)
        return f"{self.table.title if row < 0 else self.table.place(row, column)}, asset '{self.name}'"


@dataclass(frozen=True, eq=False)
class Moments:
    """Where each asset's mean and volatility are: a row each, in two columns of the description's `part`."""

    table: Table
    part: int
    rows: dict[str, int]
    mean_column: int
    volatility_column: int | None
    is_variance: bool
    means_are: str | None
    heading: str
    mean_units: str | None = None
    volatility_units: str | None = None


@dataclass(frozen=True, eq=False)
class Matrix:
    """Where correlations or covariances are. Without names, they are in the order of the assets."""

    table: Table
    rows: list[int]
    columns: list[int]
    row_names: list[str] | None = None
    column_names: list[str] | None = None
    renamed: dict[str, str] = field(default_factory=dict)
    """The names that the user gave to assets, by the keys of the file's."""


@dataclass(eq=False)
class RawSeries:
    """`parts` describe the table, with every question about them answered. `is_stated` if by the user.

    `skipped` are the columns that can never be assets, and `probabilities` are indexed by scenario. `picks`
    are the values that picked rows. `titles` and `footnotes` are the text around each part's `used_rows`.
    """

    table: Table
    kind: str = ""
    is_stated: bool = False
    layout: str = ""
    parts: list[TableLayout] = field(default_factory=list)
    series: list[Series] = field(default_factory=list)
    skipped: list[Column] = field(default_factory=list)
    probabilities: pd.Series | None = None
    moments: Moments | None = None
    matrix: Matrix | None = None
    rows: str | None = None
    value_column: str | None = None
    value_columns: tuple[str, ...] = ()
    picks: list[str] = field(default_factory=list)
    titles: list[list[str]] = field(default_factory=list)
    footnotes: list[list[str]] = field(default_factory=list)
    used_rows: dict[int, Sequence[int] | Ints] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def names(self) -> list[str]:
        return list(self.moments.rows) if self.moments else [each.name for each in self.series]

    @property
    def part(self) -> int:
        """The part that is being read."""
        return len(self.parts) - 1

    def doubt(self, warning: str) -> None:
        """A warning about a guess, which is none where the user described the table."""
        if not self.is_stated:
            self.warnings.append(warning)
