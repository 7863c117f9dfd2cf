"""A set of scenarios: each asset's total return in each period of each possible future."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..arrays import Floats, Ints
from ..errors import InputError, suggest
from ..plan import PERIODS_PER_YEAR
from ..sizes import MAX_VALUES
from .checks import check_inflation


class Scenarios:
    """Decimal total returns, shaped (scenarios, periods, assets).

    `probabilities` are equal unless given. `source` says in a few words where the set came from, and
    `recipe` holds what a generator needs to draw more of the same, as JSON data. `inflation` is each
    period's decimal rate, shaped (scenarios, periods). `labels` name the scenarios, as "1966" does a window.
    """

    def __init__(
        self,
        returns: ArrayLike,
        assets: Sequence[str],
        *,
        probabilities: ArrayLike | None = None,
        periods_per_year: int = 1,
        source: str = "",
        recipe: dict[str, Any] | None = None,
        inflation: ArrayLike | None = None,
        labels: Sequence[str] | None = None,
    ) -> None:
        self.returns: Floats = np.asarray(returns, dtype=np.float64)
        self.assets = tuple(assets)
        self.periods_per_year = periods_per_year
        self.source = source
        self.recipe = recipe
        self._check_shape()
        self._check_returns()
        self.probabilities = _checked_probabilities(probabilities, self.count)
        self.inflation = _checked_inflation(inflation, self.returns.shape[:2])
        self.labels = _checked_labels(labels, self.count)

    def __repr__(self) -> str:
        return f"<Scenarios: {self.count} × {self.years} years × {len(self.assets)} assets>"

    @property
    def count(self) -> int:
        return len(self.returns)

    @property
    def years(self) -> int:
        """Whole years covered."""
        return self.returns.shape[1] // self.periods_per_year

    @property
    def equally_likely(self) -> bool:
        return bool(np.ptp(self.probabilities) == 0)

    def select(self, assets: Sequence[str]) -> "Scenarios":
        for asset in assets:
            if asset not in self.assets:
                raise InputError(f"The scenarios have no asset '{asset}'. {suggest(asset, self.assets)}")
        columns = [self.assets.index(asset) for asset in assets]
        return self._with(returns=self.returns[:, :, columns], assets=assets)

    def subset(self, rows: Ints) -> "Scenarios":
        """The scenarios at `rows` (repeats allowed), with their probabilities scaled to add up to 1."""
        weights = self.probabilities[rows]
        return self._with(
            returns=self.returns[rows],
            probabilities=weights / weights.sum(),
            inflation=None if self.inflation is None else self.inflation[rows],
            labels=None if self.labels is None else np.array(self.labels, dtype=object)[rows].tolist(),
        )

    def with_inflation(self, inflation: ArrayLike | None) -> "Scenarios":
        """The same returns with no inflation, or with other, which the set's generator cannot draw again."""
        recipe = self.recipe
        if recipe and inflation is not None:
            recipe = {key: recipe[key] for key in ("notes", "provenance") if key in recipe}
        return self._with(inflation=inflation, recipe=recipe)

    def with_returns(self, returns: Floats) -> "Scenarios":
        """Other returns, which the set's generator cannot draw again."""
        return self._with(returns=returns, recipe=None)

    def with_recipe(self, recipe: dict[str, Any] | None) -> "Scenarios":
        return self._with(recipe=recipe)

    def first_years(self, years: int) -> "Scenarios":
        if not 1 <= years <= self.years:
            raise InputError(
                f"The horizon is {years} years, but the scenarios cover {self.years}. "
                "Load or build scenarios with more years, or shorten the horizon.",
                ("years",),
            )
        periods = years * self.periods_per_year
        inflation = None if self.inflation is None else self.inflation[:, :periods]
        return self._with(returns=self.returns[:, :periods], inflation=inflation)

    def compounded(self, frequency: str = "yearly") -> "Scenarios":
        """The same returns in longer periods. A part year at the end is left out."""
        per_year = PERIODS_PER_YEAR[frequency]
        if per_year > self.periods_per_year:
            own = next(name for name, count in PERIODS_PER_YEAR.items() if count == self.periods_per_year)
            raise InputError(
                f"Rebalancing {frequency} needs {frequency} returns, but these scenarios are {own}. "
                f"Rebalance {own} or load finer scenarios.",
                ("rebalance",),
            )
        whole = self.first_years(self.years)
        if per_year == self.periods_per_year:
            return whole
        periods = self.years * per_year
        return self._with(
            returns=_compounded(whole.returns, periods),
            inflation=None if whole.inflation is None else _compounded(whole.inflation, periods),
            periods_per_year=per_year,
        )

    def statistics(self, *, inflation: bool = False) -> pd.DataFrame:
        """Each asset's yearly `mean`, `volatility` and `compound` growth, over all scenarios and years."""
        names, returns, weights = self._pooled_years(inflation)
        mean = weights @ returns
        with np.errstate(divide="ignore"):
            compound = np.expm1(weights[weights > 0] @ np.log1p(returns[weights > 0]))
        columns = {"mean": mean, "volatility": np.sqrt(weights @ (returns - mean) ** 2), "compound": compound}
        return pd.DataFrame(columns, index=pd.Index(names, name="asset"))

    def correlations(self, *, inflation: bool = False) -> pd.DataFrame:
        """Correlations of yearly returns. An asset that never varies has 0 with the others."""
        names, returns, weights = self._pooled_years(inflation)
        centred = returns - weights @ returns
        covariance = centred.T @ (centred * weights[:, None])
        spread = np.sqrt(np.diag(covariance))
        spread[spread < 1e-12] = np.inf
        matrix = covariance / np.outer(spread, spread)
        np.fill_diagonal(matrix, 1)
        return pd.DataFrame(matrix, index=names, columns=names)

    def to_frame(self, *, inflation: bool = False, labels: bool = False) -> pd.DataFrame:
        """One row per scenario and period, both counted from 1, and a column per asset.

        With `inflation`, a last column of that name holds it, and with `labels` they name the scenarios,
        if the set has them.
        """
        count, periods, width = self.returns.shape
        names = self.labels if labels and self.labels else range(1, count + 1)
        index = pd.MultiIndex.from_product([names, range(1, periods + 1)], names=["scenario", "period"])
        frame = pd.DataFrame(self.returns.reshape(-1, width), index=index, columns=list(self.assets))
        if inflation and self.inflation is not None:
            frame.insert(width, "inflation", self.inflation.ravel(), allow_duplicates=True)
        return frame

    def _pooled_years(self, inflation: bool) -> tuple[list[str], Floats, Floats]:
        yearly = self.compounded()
        names, returns = list(self.assets), yearly.returns.reshape(-1, len(self.assets))
        if inflation and yearly.inflation is not None:
            names, returns = [*names, "inflation"], np.column_stack([returns, yearly.inflation.ravel()])
        return names, returns, np.repeat(self.probabilities / self.years, self.years)

    def _with(self, **changes: Any) -> "Scenarios":
        return Scenarios(**(vars(self) | changes))

    def _check_shape(self) -> None:
        shape = self.returns.shape
        if len(shape) != 3 or shape[2] != len(self.assets) or 0 in shape:
            raise InputError(
                f"Returns must be shaped (scenarios, periods, {len(self.assets)} assets), "
                f"with at least one of each, not {shape}."
            )
        if self.returns.size > MAX_VALUES:
            raise InputError(
                f"The scenarios hold {self.returns.size:,} values; the limit is {MAX_VALUES:,}. "
                "Use fewer scenarios, years or assets."
            )
        if self.periods_per_year not in PERIODS_PER_YEAR.values():
            raise InputError(f"A year has 1, 4 or 12 periods, not {self.periods_per_year}.")
        if self.years == 0:
            raise InputError(
                f"The scenarios cover only {shape[1]} of the {self.periods_per_year} periods in a year. "
                "Load at least one whole year, or correct the frequency."
            )
        name, times = Counter(self.assets).most_common(1)[0]
        if times > 1:
            raise InputError(f"{times} assets are named '{name}'. Give each its own name.")

    def _check_returns(self) -> None:
        if self.returns.min() >= -1 and np.isfinite(self.returns.max()):
            return
        scenario, period, asset = np.argwhere(~(np.isfinite(self.returns) & (self.returns >= -1)))[0]
        value = self.returns[scenario, period, asset]
        place = f"Scenario {scenario + 1}, period {period + 1}, asset '{self.assets[asset]}'"
        if not np.isfinite(value):
            raise InputError(f"{place}: the return is missing or not a number. Fill it in.")
        raise InputError(f"{place}: a return of {value:.1%} loses more than 100%. Check it and the units.")


def _compounded(rates: Floats, periods: int) -> Floats:
    return (1 + rates).reshape(len(rates), periods, -1, *rates.shape[2:]).prod(axis=2) - 1


def _checked_inflation(given: ArrayLike | None, shape: tuple[int, ...]) -> Floats | None:
    if given is None:
        return None
    rates = np.asarray(given, dtype=np.float64)
    if rates.shape != shape:
        raise InputError(
            f"Inflation must be shaped like the returns, ({shape[0]} scenarios, {shape[1]} periods), "
            f"not {rates.shape}."
        )
    check_inflation(rates, lambda scenario, period: f"Scenario {scenario + 1}, period {period + 1}")
    return rates


def _checked_labels(given: Sequence[str] | None, count: int) -> tuple[str, ...] | None:
    if given is None:
        return None
    if len(given) != count:
        raise InputError(f"Give one label for each of the {count} scenarios, not {len(given)}.")
    return tuple(map(str, given))


def _checked_probabilities(given: ArrayLike | None, count: int) -> Floats:
    if given is None:
        return np.full(count, 1 / count)
    weights = np.asarray(given, dtype=np.float64)
    if weights.shape != (count,) or not (weights >= 0).all():
        raise InputError(f"Give one probability of 0 or more for each of the {count} scenarios.")
    total = weights.sum()
    # The slack admits probabilities rounded for a spreadsheet, such as three times 0.333.
    if abs(total - 1) > 0.005:
        raise InputError(f"The scenarios' probabilities add up to {total:g}. Make them add up to 1.")
    return weights if abs(total - 1) < 1e-12 else weights / total
