"""Does what is really held pass the plan's bounds and limits?"""

from dataclasses import dataclass

from ..arrays import Bools, Floats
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
