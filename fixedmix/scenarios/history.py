"""Past yearly returns, with the inflation of those years."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..errors import InputError
from .checks import check_inflation, check_names, positions


class History:
    """Decimal returns of calendar years, shaped (years, assets), with NaN where an asset has no record.

    `inflation` is the decimal rate of each of those years, with NaN where it has no record. It is no asset.
    """

    def __init__(
        self,
        years: Sequence[int],
        assets: Sequence[str],
        returns: ArrayLike,
        *,
        inflation: ArrayLike | None = None,
    ) -> None:
        self.years = tuple(int(year) for year in years)
        self.assets = tuple(assets)
        self.returns: Floats = np.asarray(returns, dtype=np.float64)
        check_names(self.assets)
        self._check_returns()
        self.inflation = self._checked_inflation(inflation)

    def __repr__(self) -> str:
        return f"<History: {self.years[0]}–{self.years[-1]} × {len(self.assets)} assets>"

    def select(self, assets: Sequence[str]) -> "History":
        returns = self.returns[:, positions(assets, self.assets)]
        return History(self.years, assets, returns, inflation=self.inflation)

    def with_inflation(self, by_year: pd.Series | None) -> "History":
        """The same returns with the rates of a series whose index is the calendar year, or with none."""
        rates = None if by_year is None else by_year.reindex(self.years)
        return History(self.years, self.assets, self.returns, inflation=rates)

    def common_years(self) -> tuple[int, ...]:
        """The years in which every asset has a return."""
        return tuple(self.to_frame().dropna().index)

    def statistics(self) -> pd.DataFrame:
        """Each asset's yearly `mean`, `volatility` and `compound`, from `first_year` to `last_year`."""
        frame = self.to_frame()
        columns = {
            "mean": frame.mean(),
            "volatility": frame.std(ddof=0),
            "compound": (1 + frame).prod() ** (1 / frame.count()) - 1,
            "first_year": frame.apply(pd.Series.first_valid_index),
            "last_year": frame.apply(pd.Series.last_valid_index),
        }
        return pd.DataFrame(columns).rename_axis("asset")

    def to_frame(self, *, inflation: bool = False) -> pd.DataFrame:
        """One row per year and a column per asset; with `inflation`, a last one for it if there is any."""
        frame = pd.DataFrame(self.returns, index=pd.Index(self.years, name="year"), columns=list(self.assets))
        if inflation and self.inflation is not None:
            frame.insert(len(self.assets), "inflation", self.inflation, allow_duplicates=True)
        return frame

    def _checked_inflation(self, given: ArrayLike | None) -> Floats | None:
        if given is None:
            return None
        rates = np.asarray(given, dtype=np.float64)
        if rates.shape != (len(self.years),):
            raise InputError(f"Give one rate of inflation for each of the {len(self.years)} years.")
        if np.isnan(rates).all():
            raise InputError(
                f"The inflation covers none of the years {self.years[0]}–{self.years[-1]}. "
                "Load inflation for those years, or leave it out."
            )
        check_inflation(np.where(np.isnan(rates), 0, rates), lambda row: f"Year {self.years[row]}")
        return rates

    def _check_returns(self) -> None:
        if not self.years or self.returns.shape != (len(self.years), len(self.assets)):
            raise InputError("A history needs at least one year, with a row of returns for each year.")
        if (np.diff(self.years) <= 0).any():
            raise InputError("A history's years must rise, with none repeated. Sort them.")
        if len(faults := np.argwhere((self.returns < -1) | np.isinf(self.returns))):
            row, column = faults[0]
            raise InputError(
                f"Year {self.years[row]}, asset '{self.assets[column]}': a return of "
                f"{self.returns[row, column]:.1%} loses more than 100% or is not finite. "
                "Check it and the units."
            )
        if (empty := np.isnan(self.returns).all(axis=0)).any():
            raise InputError(f"'{self.assets[empty.argmax()]}' has no whole year of returns. Leave it out.")
