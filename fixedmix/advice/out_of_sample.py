"""How a frontier fares on scenarios that it was not fitted to, and how firm its weights are."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from ..errors import InputError
from ..frontier import solve
from ..objectives import objective_for, objective_of
from ..plan import Plan
from ..problem import Problem
from ..results import TAX_MODES, Frontiers, Point, TaxMode
from ..scenarios import Scenarios, redraw
from ..scenarios.overlap import overlapping
from ..sizes import MAX_VALUES
from ..wealth import follow, max_spending_multiple
from ..wealth.statistics import chance
from ..wording import chance as chance_in_words
from ..wording import percent
from .spending import spending_in_words
from .text import roughly

_FEWEST_TO_SPLIT = 10
_FRESH_COUNT = 2000
_ASSUMPTIONS = "The check cannot tell whether the assumptions behind the scenarios are right."


@dataclass(frozen=True)
class Split:
    seen: Scenarios
    unseen: Scenarios
    fresh: bool
    in_order: bool
    caveat: str


def split(scenarios: Scenarios, years: int, random: np.random.Generator) -> Split:
    """Scenarios to fit to, and others to score on: fresh draws if there can be any, or else two halves."""
    count = min(max(scenarios.count, _FRESH_COUNT), MAX_VALUES // scenarios.returns[0].size)
    if fresh := redraw(scenarios, int(random.integers(2**31)), count):
        caveat = _ASSUMPTIONS
        if (scenarios.recipe or {}).get("builder") == "history":
            caveat = "This check reuses the same history, so it cannot show whether that history was unusual."
        return Split(scenarios, fresh, True, False, caveat)
    possible = np.flatnonzero(scenarios.probabilities)
    if len(possible) < _FEWEST_TO_SPLIT:
        raise InputError(
            f"The out-of-sample check splits the scenarios in two, which takes at least {_FEWEST_TO_SPLIT}; "
            f"there are {len(possible)}. Load or build more."
        )
    # A window taken at random would have a near twin in the other half.
    in_order = overlapping(scenarios)
    first, second = np.array_split(possible if in_order else random.permutation(possible), 2)
    caveat = _on_windows(years) if in_order else _ASSUMPTIONS
    return Split(scenarios.subset(np.sort(first)), scenarios.subset(np.sort(second)), False, in_order, caveat)


def resample(scenarios: Scenarios, random: np.random.Generator) -> Scenarios:
    """Fresh draws, or else draws with replacement. Overlapping windows go together, so they come in runs."""
    possible = np.flatnonzero(scenarios.probabilities)
    if fresh := redraw(scenarios, int(random.integers(2**31))):
        return fresh
    run = max(min(scenarios.years, len(possible) // 3), 1) if overlapping(scenarios) else 1
    return scenarios.subset(possible[_runs(len(possible), run, random)])


def _runs(count: int, length: int, random: np.random.Generator) -> Ints:
    starts = random.integers(count, size=-(-count // length))
    return ((starts[:, None] + np.arange(length)) % count).ravel()[:count]


def _on_windows(years: int) -> str:
    return (
        f"The windows overlap, so the two halves still have up to {years - 1} years in common, and each is "
        "only one stretch of history. A poor showing here is a warning; a good one proves little."
    )


RESAMPLES = 10


@dataclass(frozen=True, kw_only=True)
class OutOfSample:
    fresh: bool
    """Whether the unseen scenarios are new draws from the set's generator, rather than half of the set."""
    in_order: bool = False
    """Whether the halves are the earlier and the later of some overlapping windows."""
    caveat: str = ""
    """What this check cannot show."""
    fitted: Frontiers
    """The frontiers, on the scenarios that they were fitted to."""
    scored: Frontiers
    """The same strategies in the same order, on the unseen scenarios."""
    lasting: dict[str, list[float]] = field(default_factory=dict)
    """For each side and point: the chance that its fitted safe spending lasts in the unseen scenarios."""
    resampled: tuple[dict[str, list[list[float]]], ...] = ()
    """For each resample so far and each side, its frontier's mixes (points, assets)."""
    progress: float = 1.0

    @property
    def method(self) -> str:
        fitted, scored = self.fitted.scenario_count, self.scored.scenario_count
        if self.fresh:
            return f"Fitted to your {fitted:,} scenarios, then scored on {scored:,} fresh draws."
        if self.in_order:
            return f"Fitted to the first {fitted:,} windows, then scored on the last {scored:,}."
        return (
            f"Fitted to {fitted:,} of your scenarios, chosen at random, then scored on the other {scored:,}."
        )

    def summary(self, side: TaxMode, position: float) -> str:
        """The method, what became of the point at `position`, how firm its weights are, and the caveat."""
        plan, at = self.fitted.plan, round(position * (len(self.fitted.side(side)) - 1))
        seen, unseen = self.fitted.side(side)[at], self.scored.side(side)[at]
        sentences = [self.method]
        if self.lasting and seen.safe_spending:
            wanted, lasts = seen.chance or plan.objective.chance, chance_in_words(self.lasting[side][at])
            found, scored = (spending_in_words(plan, each.safe_spending or 0) for each in (seen, unseen))
            sentences.append(
                f"At this point, the spending of {found} that looked safe at a {percent(wanted)} probability "
                f"lasts in {lasts} of the others, whose safe spending is {scored}."
            )
        if not objective_of(plan).maximises_spending or len(sentences) == 1:
            sentences.append(
                f"Expected wealth goes from {roughly(plan, seen.mean)} to {roughly(plan, unseen.mean)}, "
                f"and the bad case from {roughly(plan, seen.bad_case)} to {roughly(plan, unseen.bad_case)}."
            )
        if (movement := self.movement(side, position)) is not None:
            sentences.append(f"Between two resamples, {percent(movement, 0)} of the mix differs.")
        return " ".join([*sentences, self.caveat]).strip()

    def restated(self, money: Literal["future", "today"]) -> "OutOfSample":
        return replace(self, fitted=self.fitted.restated(money), scored=self.scored.restated(money))

    def weights(self, side: TaxMode, position: float) -> pd.DataFrame:
        """Each asset's `low`, `mean` and `high` share over the resamples; no rows before the first.

        `position` runs from 0 at a frontier's first point to 1 at its last.
        """
        index = pd.Index(self.fitted.assets, name="asset")
        if not self.resampled:
            return pd.DataFrame(columns=["low", "mean", "high"], index=index[:0], dtype=float)
        mixes = self._mixes(side, position)
        return pd.DataFrame({"low": mixes.min(0), "mean": mixes.mean(0), "high": mixes.max(0)}, index=index)

    def movement(self, side: TaxMode, position: float) -> float | None:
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
    def from_dict(cls, content: dict[str, Any]) -> "OutOfSample":
        fitted, scored = (Frontiers.from_dict(content[key]) for key in ("fitted", "scored"))
        return replace(cls(**content), fitted=fitted, scored=scored, resampled=tuple(content["resampled"]))

    def _mixes(self, side: TaxMode, position: float) -> Floats:
        """(resamples, assets). Evenly covered frontiers may differ in their number of points."""
        return np.array([each[side][round(position * (len(each[side]) - 1))] for each in self.resampled])


def check_out_of_sample(scenarios: Scenarios, plan: Plan, seed: int = 0) -> Iterator[OutOfSample]:
    """Cumulative snapshots: both curves first, then one more resample in each."""
    random = np.random.default_rng(seed)
    sets = split(scenarios, plan.years or scenarios.years, random)
    fitted, unseen = solve(sets.seen, plan), Problem(sets.unseen, plan)
    tax, no_tax = (tuple(_rescored(unseen, side, point) for point in fitted.side(side)) for side in TAX_MODES)
    check = OutOfSample(
        fresh=sets.fresh,
        in_order=sets.in_order,
        caveat=sets.caveat,
        fitted=fitted,
        scored=replace(fitted, tax=tax, no_tax=no_tax, scenario_count=sets.unseen.count),
        lasting={side: _lasting(unseen, side, fitted) for side in TAX_MODES}
        if unseen.stated_spending
        else {},
        progress=1 / (RESAMPLES + 1),
    )
    yield check
    # Only the weights are in question now, and finding the location again would take several solves.
    located = plan.model_copy(update={"location": fitted.location})
    for done in range(1, RESAMPLES + 1):
        frontiers = solve(resample(scenarios, random), located)
        mixes: dict[str, list[list[float]]] = {
            side: [[point.mix[asset] for asset in fitted.assets] for point in frontiers.side(side)]
            for side in TAX_MODES
        }
        check = replace(check, resampled=(*check.resampled, mixes), progress=(done + 1) / (RESAMPLES + 1))
        yield check


def _rescored(unseen: Problem, side: TaxMode, point: Point) -> Point:
    """The whole strategy was fitted: its location and its glide's end too."""
    scorer = objective_for(unseen, side, point.rules)
    return scorer.points(unseen.weights(point.mix)[None], [point.setting or 0.0])[0]


def _lasting(unseen: Problem, side: TaxMode, fitted: Frontiers) -> list[float]:
    def of(point: Point) -> float:
        model, mix = follow(unseen, side, point.strategy)
        bearable = max_spending_multiple(model, mix[None])[0] * unseen.stated_spending
        return float(chance(bearable >= (point.safe_spending or 0) * (1 - 1e-9), unseen.probabilities))

    return [of(point) for point in fitted.side(side)]
