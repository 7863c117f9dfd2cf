"""What a layout finds in a table: where each series' cells are, before any is checked or converted."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from ...arrays import Bools, Floats, Ints
from ..reading import Column
from ..tables import Table
from .periods import Periods


@dataclass(frozen=True, eq=False)
class Series:
    """One candidate asset. `rows` and `columns` broadcast to (scenarios, periods); a row of −1 is missing.

    History has one scenario. `group` is the heading that it shares with its neighbours, `heading` all the
    text above it, and `why` a reason, seen in the layout, to leave it out.
    """

    name: str
    table: Table
    rows: Ints
    columns: Ints
    periods: Periods
    scenarios: pd.Index
    group: str = ""
    heading: str = ""
    why: str = ""

    @cached_property
    def values(self) -> Floats:
        """A cell with a % sign is already divided by 100. Whatever is no number is NaN."""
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

    def place(self, scenario: int, step: int) -> str:
        row, column = self.cell(scenario, step)
        return f"{self.table.title if row < 0 else self.table.place(row, column)}, asset '{self.name}'"


@dataclass(frozen=True, eq=False)
class Moments:
    """Where each asset's mean and volatility are: a row each, in two columns."""

    table: Table
    rows: dict[str, int]
    mean_column: int
    volatility_column: int | None
    is_variance: bool
    means_are: str | None
    heading: str


@dataclass(frozen=True, eq=False)
class Matrix:
    """Where correlations or covariances are. Without names, they are in the order of the assets."""

    table: Table
    rows: list[int]
    columns: list[int]
    row_names: list[str] | None = None
    column_names: list[str] | None = None


@dataclass(eq=False)
class Found:
    """`skipped` are the columns that can never be assets. `probabilities` are indexed by scenario."""

    table: Table
    kind: str = ""
    layout: str = ""
    series: list[Series] = field(default_factory=list)
    skipped: list[Column] = field(default_factory=list)
    probabilities: pd.Series | None = None
    moments: Moments | None = None
    matrix: Matrix | None = None
    rows: str | None = None
    value_column: str | None = None
    value_columns: tuple[str, ...] = ()
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def names(self) -> list[str]:
        return list(self.moments.rows) if self.moments else [each.name for each in self.series]
