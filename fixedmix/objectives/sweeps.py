"""The settings that a frontier is swept over: betas, risk aversions or probabilities of success."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, TypeVar

import numpy as np

from ..arrays import Floats
from ..plan import Objective
from ..results import STEADY_AVERSION, Point
from ..search.coverage import rising

T = TypeVar("T")
SweepKey = Literal["beta", "risk_aversion", "chance"]

_PERCENTS = (50, 99, 90, 75, 95, 80, 85, 60, 70, 98, 97, 96, 92, 88, 65, 55, 94, 93, 91, 82, 78, 72)
"""Chances in the order in which they are taken up, as more points are wanted."""
_MOST_AVERSE, _LEAST_AVERSE = 16, 0.5
_FIRST_AVERSIONS = 8
_MOST_GUESSES, _EVEN_ENOUGH = 4, 1.6


@dataclass(frozen=True)
class Sweep:
    """What changes from one point of a frontier to the next."""

    key: SweepKey
    """The attribute of a point that holds its setting."""
    label: str
    """What a reader is told that each mix is the best at."""
    given: Callable[[Objective], tuple[float, ...] | None]
    """The settings to solve for, or None if the search is to find ones that cover the frontier evenly."""

    def setting_of(self, point: Point, objective: Objective) -> float:
        """A point's own or, for one that was found in another way, a middling one."""
        middling = {"beta": 0.5, "risk_aversion": STEADY_AVERSION, "chance": objective.chance}
        return middling[self.key] if (own := getattr(point, self.key)) is None else own


def some_of(items: Sequence[T], count: int = 6) -> list[T]:
    """Up to `count` of the items, evenly spread, with both ends."""
    return [
        items[place] for place in np.linspace(0, len(items) - 1, min(count, len(items))).round().astype(int)
    ]


def first_aversions(count: int) -> tuple[float, ...]:
    return _equal_ratios(min(count, _FIRST_AVERSIONS))


def covering_aversions(count: int, volatilities_at: Callable[[Sequence[float]], Floats]) -> tuple[float, ...]:
    """Up to `count` risk aversions, from 16 down to 0, whose best mixes are evenly spaced in volatility.

    Each guess is read off those before it, until one is even enough.
    """
    known: dict[float, float] = {}
    aversions = first_aversions(count)
    for guess in range(_MOST_GUESSES):
        if fresh := [aversion for aversion in aversions if aversion not in known]:
            known |= zip(fresh, volatilities_at(fresh).tolist(), strict=True)
        gaps = np.diff(sorted(known[aversion] for aversion in aversions))
        if guess and gaps.max() < _EVEN_ENOUGH * gaps.mean():
            break
        tried = sorted(known, reverse=True)
        # The share in risky assets is about proportional to 1 / aversion.
        tolerance, reached = (
            1 / (np.array(tried) + _LEAST_AVERSE),
            rising(np.array([known[a] for a in tried])),
        )
        if reached[-1] <= reached[0] * 1.001:
            return _equal_ratios(count)
        inner = np.interp(np.linspace(reached[0], reached[-1], count)[1:-1], reached, tolerance)
        aversions = _rounded([_MOST_AVERSE, *(1 / inner - _LEAST_AVERSE), 0])
    return aversions


def _equal_ratios(count: int) -> tuple[float, ...]:
    return _rounded([*np.geomspace(_MOST_AVERSE, _LEAST_AVERSE, count - 1), 0])


def _rounded(aversions: Sequence[float]) -> tuple[float, ...]:
    return tuple(dict.fromkeys(float(f"{aversion:.3g}") for aversion in aversions))


def _chances(objective: Objective) -> tuple[float, ...]:
    """The plan's own chance and round ones from 99% down to 50%, closest together where planners look."""
    ranked = dict.fromkeys([objective.chance, *(percent / 100 for percent in (*_PERCENTS, *range(50, 100)))])
    return tuple(sorted(list(ranked)[: objective.points], reverse=True))


BETAS = Sweep("beta", "level of risk", lambda objective: objective.betas)
AVERSIONS = Sweep("risk_aversion", "level of risk", lambda objective: objective.risk_aversions)
CHANCES = Sweep(
    "chance", "probability of success", lambda objective: objective.chances or _chances(objective)
)
