"""What does the client really hold over the years, under a band or a glide?"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Floats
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


def shares_held(model: WealthModel, mix: Floats) -> Held:
    problem = model.problem
    aimed = _targets(model, mix)
    # Without a band the target is what is held, which saves a walk through every holding.
    shares = _shares(model, mix) if model.rules.band else aimed[:, :, None]
    probabilities = problem.probabilities if model.rules.band else np.ones(1)
    weights = np.isfinite(shares[:, 0]) * probabilities
    years = np.flatnonzero(weights.any(axis=1))
    weights = weights[years] / weights[years].sum(axis=1, keepdims=True)
    held = np.nan_to_num(shares[years])
    away = np.abs(held - aimed[years, :, None]).sum(axis=1) / 2
    index = pd.Index(years, name="year")
    return Held(
        targets=pd.DataFrame(aimed, columns=list(problem.assets)).rename_axis("year"),
        shares=pd.DataFrame((held * weights[:, None]).sum(axis=2), index, list(problem.assets)),
        stocks=_stocks(problem, held, weights, index).assign(target=aimed[years] @ problem.stock_assets),
        drift=float((away * weights).sum() / max(len(years), 1)),
        overshoots=overshoots(problem, shares) if model.rules.band else (),
    )


def _targets(model: WealthModel, mix: Floats) -> Floats:
    """(years + 1, assets)"""
    problem, glide, end = model.problem, model.rules.glide, model.rules.end_mix
    years = np.arange(problem.years + 1)
    if glide is None or end is None:
        return np.tile(mix, (len(years), 1))
    glided = np.interp(years, (glide.from_year, glide.to_year or problem.years), (0, 1))[:, None]
    return (1 - glided) * mix + glided * problem.weights(end)


def _shares(model: WealthModel, mix: Floats) -> Floats:
    """(years + 1, assets, scenarios), and NaN where nothing is held."""
    amounts = model.holdings(mix).sum(axis=1)
    totals = amounts.sum(axis=1, keepdims=True)
    return amounts / np.where(totals > 1e-9 * model.problem.paid_in, totals, np.nan)


def _stocks(problem: Problem, held: Floats, weights: Floats, index: pd.Index) -> pd.DataFrame:
    by_year = zip(problem.stock_assets @ held, weights, strict=True)
    rows = [quantiles(stocks[None], chances, [0.05, 0.5, 0.95])[:, 0] for stocks, chances in by_year]
    return pd.DataFrame(rows, index, ["low", "median", "high"], dtype=float)
