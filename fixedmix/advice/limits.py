"""Does what is really held pass the plan's bounds and limits?"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..bounds import bounds_of
from ..problem import Problem
from ..wealth.statistics import chance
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
            f"{self.name}: the share held passes its {kind} of {percent(self.bound)} in "
            f"{chance_in_words(self.chance)} of scenarios, and {verb} as far as {furthest}."
        )


def overshoots(problem: Problem, shares: Floats) -> tuple[Overshoot, ...]:
    """`shares` are (years, assets, scenarios), and NaN where there is no money. The furthest comes first."""
    found = []
    for bound in bounds_of(problem):
        past = np.nan_to_num(bound.sign * (bound.weights @ shares - bound.level), nan=-np.inf).max(axis=0)
        passed = (past > _VISIBLE) & (problem.probabilities > 0)
        if passed.any():
            furthest = bound.level + bound.sign * float(past[passed].max())
            found.append(
                Overshoot(bound.name, bound.level, furthest, float(chance(passed, problem.probabilities)))
            )
    return tuple(sorted(found, key=lambda each: -abs(each.furthest - each.bound)))
