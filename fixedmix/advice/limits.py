"""Does a mix, or what is really held, pass the plan's bounds and limits?"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..plan import Strategy
from ..problem import Problem
from ..wealth.statistics import chance
from ..wording import chance as chance_in_words
from ..wording import percent

_SLACK = 1e-9
_VISIBLE = 0.0005


class _Bound(NamedTuple):
    name: str
    weights: Floats
    level: float
    sign: int
    """1 for a maximum and −1 for a minimum."""

    def passed_by(self, value: float) -> str:
        side, kind = ("above", "maximum") if self.sign > 0 else ("below", "minimum")
        return f"{value * 100:.4g}% is {side} the {kind} of {self.level * 100:g}%"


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
        return (
            f"{self.name} {verb} as far as {percent(round(self.furthest, 3))}, past its {kind} of "
            f"{percent(self.bound)}, which it passes in {chance_in_words(self.chance)} of scenarios."
        )


def breaches(problem: Problem, strategy: Strategy) -> tuple[str, ...]:
    """The bounds and limits that the mix breaks, and then those that its glide's end does."""
    mixes = {"": strategy.mix, " at the glide's end": strategy.end_mix}
    return tuple(
        f"{bound.name}{place}: {bound.passed_by(value)}"
        for place, mix in mixes.items()
        if mix
        for bound in _bounds(problem)
        if bound.sign * ((value := bound.weights @ problem.weights(mix)) - bound.level) > _SLACK
    )


def overshoots(problem: Problem, shares: Floats) -> tuple[Overshoot, ...]:
    """`shares` are (years, assets, scenarios), and NaN where there is no money. The furthest comes first."""
    found = []
    for bound in _bounds(problem):
        past = np.nan_to_num(bound.sign * (bound.weights @ shares - bound.level), nan=-np.inf).max(axis=0)
        passed = (past > _VISIBLE) & (problem.probabilities > 0)
        if passed.any():
            furthest = bound.level + bound.sign * float(past[passed].max())
            found.append(
                Overshoot(bound.name, bound.level, furthest, float(chance(passed, problem.probabilities)))
            )
    return tuple(sorted(found, key=lambda each: -abs(each.furthest - each.bound)))


def _bounds(problem: Problem) -> Iterator[_Bound]:
    plan = problem.plan
    for asset, weights in zip(problem.assets, np.eye(len(problem.assets)), strict=True):
        terms = plan.terms(asset)
        yield from _ends(asset, weights, terms.min or None, None if terms.max == 1 else terms.max)
    for number, limit in enumerate(plan.limits, 1):
        weights = np.array([limit.weights.get(asset, 0.0) for asset in problem.assets])
        yield from _ends(limit.name or f"Limit {number}", weights, limit.min, limit.max)


def _ends(name: str, weights: Floats, low: float | None, high: float | None) -> Iterator[_Bound]:
    return (_Bound(name, weights, level, sign) for level, sign in ((low, -1), (high, 1)) if level is not None)
