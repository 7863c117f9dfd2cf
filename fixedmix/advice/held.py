"""What does the client really hold over the years, under a band or a glide?"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from ..problem import Problem
from ..wealth import WealthModel
from ..wealth.statistics import quantiles
from .limits import Overshoot, overshoots


@dataclass(frozen=True)
class Held:
    """Shares after each year's trades, with deferred money after its tax, in the scenarios with money left.

    Tables have a row per year from 0 (today), without a year in which everything is sold or none has money.
    """

    targets: pd.DataFrame
    """By asset: the mix or, on a glide, where it has got to. This one has every year."""
    shares: pd.DataFrame
    """By asset, on average."""
    stocks: pd.DataFrame
    """The share in stocks: its `target`, its `median`, and the `low` and `high` that 1 in 20 pass."""
    drift: float
    """The share of the portfolio that would have to be traded to reach the target, in an average year."""
    overshoots: tuple[Overshoot, ...]
    """Where a band lets the holdings pass a bound or a limit."""


class _Path(NamedTuple):
    """Only the years in which some scenario has money."""

    years: Ints
    shares: Floats
    """(years, assets, scenarios), and 0 where nothing is held."""
    weights: Floats
    """(years, scenarios): probabilities, given that money is left."""
    aimed: Floats
    """(years, assets)"""

    @property
    def drift(self) -> float:
        away = np.abs(self.shares - self.aimed[:, :, None]).sum(axis=1) / 2
        return float((away * self.weights).sum() / max(len(self.years), 1))


def shares_held(model: WealthModel, mix: Floats) -> Held:
    problem, path = model.problem, _path(model, mix)
    index, assets = pd.Index(path.years, name="year"), list(problem.assets)
    return Held(
        targets=pd.DataFrame(_targets(model, mix), columns=assets).rename_axis("year"),
        shares=pd.DataFrame((path.shares @ path.weights[:, :, None])[:, :, 0], index, assets),
        stocks=_stocks(problem, path, index),
        drift=path.drift,
        overshoots=_overshoots(model, path),
    )


def straying(model: WealthModel, mix: Floats) -> tuple[float, tuple[Overshoot, ...]]:
    """Just the drift and the overshoots."""
    path = _path(model, mix)
    return path.drift, _overshoots(model, path)


def _path(model: WealthModel, mix: Floats) -> _Path:
    problem, aimed = model.problem, _targets(model, mix)
    if not model.rules.band:
        # The target is what is held, which saves a walk through every holding.
        return _Path(np.arange(len(aimed)), aimed[:, :, None], np.ones((len(aimed), 1)), aimed)
    amounts = model.holdings(mix).sum(axis=1)
    totals = amounts.sum(axis=1)
    weights = (totals > 1e-9 * problem.paid_in) * problem.probabilities
    amounts /= np.where(weights > 0, totals, np.inf)[:, None]
    years = np.flatnonzero(weights.any(axis=1))
    return _Path(
        years, amounts[years], weights[years] / weights[years].sum(axis=1, keepdims=True), aimed[years]
    )


def _overshoots(model: WealthModel, path: _Path) -> tuple[Overshoot, ...]:
    return overshoots(model.problem, path.shares, path.weights > 0) if model.rules.band else ()


def _targets(model: WealthModel, mix: Floats) -> Floats:
    """(years + 1, assets)"""
    problem, glide, end = model.problem, model.rules.glide, model.rules.end_mix
    years = np.arange(problem.years + 1)
    if glide is None or end is None:
        return np.tile(mix, (len(years), 1))
    glided = np.interp(years, (glide.from_year, glide.to_year or problem.years), (0, 1))[:, None]
    return (1 - glided) * mix + glided * problem.weights(end)


def _stocks(problem: Problem, path: _Path, index: pd.Index) -> pd.DataFrame:
    by_year = zip(problem.stock_assets @ path.shares, path.weights, strict=True)
    rows = [quantiles(stocks[None], chances, [0.05, 0.5, 0.95])[:, 0] for stocks, chances in by_year]
    table = pd.DataFrame(rows, index, ["low", "median", "high"], dtype=float)
    return table.assign(target=path.aimed @ problem.stock_assets)
