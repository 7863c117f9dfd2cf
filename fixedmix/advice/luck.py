"""Is it luck? How a frontier fares on scenarios that it was not fitted to, and how firm its weights are."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..errors import InputError
from ..frontier import solve
from ..objectives import objective_for
from ..plan import Plan
from ..problem import Problem
from ..results import SIDES, Frontiers, Point, Side
from ..scenarios import Scenarios, redraw
from ..sizes import MAX_VALUES

RESAMPLES = 10
_FEWEST_TO_SPLIT = 10
_FRESH_COUNT = 2000


@dataclass(frozen=True, kw_only=True)
class Luck:
    fresh: bool
    """Whether the unseen scenarios are new draws from the set's generator, rather than half of the set."""
    fitted: Frontiers
    """The frontiers, on the scenarios that they were fitted to."""
    scored: Frontiers
    """The same mixes in the same order, on the unseen scenarios."""
    resampled: tuple[dict[str, list[list[float]]], ...] = ()
    """For each resample so far and each side, its frontier's mixes (points, assets)."""
    progress: float = 1.0

    @property
    def method(self) -> str:
        fitted, scored = self.fitted.scenario_count, self.scored.scenario_count
        if self.fresh:
            return f"Fitted to your {fitted:,} scenarios, then scored on {scored:,} fresh draws."
        return (
            f"Fitted to {fitted:,} of your scenarios, chosen at random, then scored on the other {scored:,}."
        )

    def weights(self, side: Side, position: float) -> pd.DataFrame:
        """Each asset's `low`, `mean` and `high` share over the resamples; no rows before the first.

        `position` runs from 0 at a frontier's first point to 1 at its last.
        """
        index = pd.Index(self.fitted.assets, name="asset")
        if not self.resampled:
            return pd.DataFrame(columns=["low", "mean", "high"], index=index[:0], dtype=float)
        mixes = self._mixes(side, position)
        return pd.DataFrame({"low": mixes.min(0), "mean": mixes.mean(0), "high": mixes.max(0)}, index=index)

    def movement(self, side: Side, position: float) -> float | None:
        """The share of the portfolio that differs between two resamples, on average; None before two."""
        count = len(self.resampled)
        if count < 2:
            return None
        mixes = self._mixes(side, position)
        return float(abs(mixes[:, None] - mixes).sum() / 2 / (count * (count - 1)))

    def to_dict(self) -> dict[str, Any]:
        frontiers = {"fitted": self.fitted.to_dict(), "scored": self.scored.to_dict()}
        return vars(self) | frontiers | {"resampled": list(self.resampled)}

    @classmethod
    def from_dict(cls, content: dict[str, Any]) -> "Luck":
        fitted, scored = (Frontiers.from_dict(content[key]) for key in ("fitted", "scored"))
        fresh, resampled, progress = content["fresh"], tuple(content["resampled"]), content["progress"]
        return cls(fresh=fresh, fitted=fitted, scored=scored, resampled=resampled, progress=progress)

    def _mixes(self, side: Side, position: float) -> Floats:
        """(resamples, assets). Evenly covered frontiers may differ in their number of points."""
        return np.array([each[side][round(position * (len(each[side]) - 1))] for each in self.resampled])


def check_luck(scenarios: Scenarios, plan: Plan, seed: int = 0) -> Iterator[Luck]:
    """Cumulative snapshots: both curves first, then one more resample in each."""
    random = np.random.default_rng(seed)
    count = min(max(scenarios.count, _FRESH_COUNT), MAX_VALUES // scenarios.returns[0].size)
    fresh = redraw(scenarios, int(random.integers(2**31)), count)
    seen, unseen = (scenarios, fresh) if fresh else _halves(scenarios, random)
    fitted = solve(seen, plan)
    scored = _scored(fitted, Problem(unseen, plan))
    luck = Luck(fresh=fresh is not None, fitted=fitted, scored=scored, progress=1 / (RESAMPLES + 1))
    yield luck
    for done in range(1, RESAMPLES + 1):
        frontiers = solve(_resample(scenarios, random), plan)
        mixes: dict[str, list[list[float]]] = {
            side: [[point.mix[asset] for asset in fitted.assets] for point in frontiers.side(side)]
            for side in SIDES
        }
        luck = replace(luck, resampled=(*luck.resampled, mixes), progress=(done + 1) / (RESAMPLES + 1))
        yield luck


def _halves(scenarios: Scenarios, random: np.random.Generator) -> tuple[Scenarios, Scenarios]:
    possible = np.flatnonzero(scenarios.probabilities)
    if len(possible) < _FEWEST_TO_SPLIT:
        raise InputError(
            f"Checking for luck splits the scenarios in two, which takes at least {_FEWEST_TO_SPLIT}; "
            f"there are {len(possible)}. Load or build more."
        )
    first, second = np.array_split(random.permutation(possible), 2)
    return scenarios.subset(np.sort(first)), scenarios.subset(np.sort(second))


def _resample(scenarios: Scenarios, random: np.random.Generator) -> Scenarios:
    """Another set that the planner might as well have had: fresh draws, or else draws with replacement."""
    possible = np.flatnonzero(scenarios.probabilities)
    fresh = redraw(scenarios, int(random.integers(2**31)))
    return fresh or scenarios.subset(random.choice(possible, len(possible)))


def _scored(fitted: Frontiers, unseen: Problem) -> Frontiers:
    def rescored(side: Side) -> tuple[Point, ...]:
        points = fitted.side(side)
        mixes = np.array([unseen.weights(point.mix) for point in points])
        settings = [point.risk_aversion or point.beta or 0.0 for point in points]
        return tuple(objective_for(unseen, side).points(mixes, settings))

    return replace(
        fitted, tax=rescored("tax"), no_tax=rescored("no_tax"), scenario_count=unseen.scenarios.count
    )
