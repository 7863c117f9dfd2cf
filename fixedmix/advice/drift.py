"""What the client really holds under a band or a glide, and whether that passes the plan's bounds."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats, Ints
from ..plan import Mix, Strategy
from ..problem import Problem
from ..problem.bounds import bounds_of
from ..wealth import WealthModel
from ..wealth.statistics import chance, expected, quantiles
from ..wording import chance as chance_in_words
from ..wording import percent

_VISIBLE = 0.0005


@dataclass(frozen=True)
class Overshoot:
    """A bound or limit that the shares really held pass, after some year's trades."""

    name: str
    bound: float
    furthest: float
    """The share furthest past it, in any year of any scenario."""
    chance: float
    """That it is passed in some year."""

    @property
    def text(self) -> str:
        verb, kind = ("rises", "maximum") if self.furthest > self.bound else ("falls", "minimum")
        furthest = percent(round(self.furthest, 3))
        return (
            f"{self.name}: the allocation passes its {kind} of {percent(self.bound)} in "
            f"{chance_in_words(self.chance)} of scenarios, and {verb} as far as {furthest}."
        )


def overshoots(problem: Problem, shares: Floats, funded: Bools) -> tuple[Overshoot, ...]:
    """`shares` (years, assets, scenarios) count where `funded` (years, scenarios). The furthest is first."""
    found = []
    for bound in bounds_of(problem):
        past = (bound.sign * (bound.weights @ shares - bound.level)).max(axis=0, where=funded, initial=0)
        passed = past > _VISIBLE
        if passed.any():
            furthest = bound.level + bound.sign * float(past[passed].max())
            found.append(
                Overshoot(bound.name, bound.level, furthest, float(chance(passed, problem.probabilities)))
            )
    return tuple(sorted(found, key=lambda each: -abs(each.furthest - each.bound)))


@dataclass(frozen=True)
class HeldAllocation:
    """Shares after each year's trades, with deferred money after its tax, in the scenarios with money left.

    Tables have a row per year from 0 (today), without a year in which everything is sold or none has money.
    """

    targets: pd.DataFrame
    """By asset: the mix or, on a glide, where it has got to, on average. This one has every year."""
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
    """(years, assets, scenarios or 1)"""

    @property
    def drift(self) -> float:
        away = np.abs(self.shares - self.aimed).sum(axis=1) / 2
        return float((away * self.weights).sum() / max(len(self.years), 1))


def held_allocation(model: WealthModel, mix: Floats) -> HeldAllocation:
    problem, path = model.problem, _path(model, mix)
    index, assets = pd.Index(path.years, name="year"), list(problem.assets)
    return HeldAllocation(
        targets=pd.DataFrame(_average(_targets(model, mix), problem), columns=assets).rename_axis("year"),
        shares=pd.DataFrame((path.shares @ path.weights[:, :, None])[:, :, 0], index, assets),
        stocks=_stocks(problem, path, index),
        drift=path.drift,
        overshoots=_overshoots(model, path),
    )


def drift_and_overshoots(model: WealthModel, mix: Floats) -> tuple[float, tuple[Overshoot, ...]]:
    """Just the drift and the overshoots."""
    path = _path(model, mix)
    return path.drift, _overshoots(model, path)


def _path(model: WealthModel, mix: Floats) -> _Path:
    problem, aimed = model.problem, _targets(model, mix)
    if not model.rules.band and not model.rules.glides_by_funding:
        # The target is what is held, which saves following every holding.
        return _Path(np.arange(len(aimed)), aimed, np.ones((len(aimed), 1)), aimed)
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


def target_at(problem: Problem, strategy: Strategy, funded: float) -> Mix:
    """Today's target at this funding ratio, which only a glide by funding heeds."""
    glide, end = strategy.glide, strategy.end_mix
    if glide is None or end is None or not strategy.glides_by_funding:
        return strategy.mix
    glided = float(np.interp(funded, (glide.from_funding, glide.to_funding), (0, 1)))
    shares = (1 - glided) * problem.weights(strategy.mix) + glided * problem.weights(end)
    return dict(zip(problem.assets, shares.tolist(), strict=True))


def _targets(model: WealthModel, mix: Floats) -> Floats:
    """(years + 1, assets, scenarios or 1)"""
    problem, glide, end = model.problem, model.rules.glide, model.rules.end_mix
    years = np.arange(problem.years + 1)[:, None]
    if glide is None or end is None:
        return np.tile(mix[:, None], (len(years), 1, 1))
    if glide.by == "funding":
        funded = pd.DataFrame(model.statement(mix).funded).ffill().to_numpy()
        glided = np.interp(funded, (glide.from_funding, glide.to_funding), (0, 1))[:, None]
    else:
        glided = np.interp(years, (glide.from_year, glide.to_year or problem.years), (0, 1))[:, None]
    return (1 - glided) * mix[:, None] + glided * problem.weights(end)[:, None]


def _average(targets: Floats, problem: Problem) -> Floats:
    return targets[:, :, 0] if targets.shape[2] == 1 else expected(targets, problem.probabilities)


def _stocks(problem: Problem, path: _Path, index: pd.Index) -> pd.DataFrame:
    by_year = zip(problem.stock_assets @ path.shares, path.weights, strict=True)
    rows = [quantiles(stocks[None], chances, [0.05, 0.5, 0.95])[:, 0] for stocks, chances in by_year]
    table = pd.DataFrame(rows, index, ["low", "median", "high"], dtype=float)
    return table.assign(target=((problem.stock_assets @ path.aimed) * path.weights).sum(axis=1))
