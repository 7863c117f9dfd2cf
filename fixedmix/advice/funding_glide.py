"""A glide by funding as a table to follow at a review: at this portfolio value, hold this mix."""

from dataclasses import dataclass
from math import isfinite

import numpy as np

from ..plan import Choice, Mix
from ..problem import Problem
from ..wealth import funding_today
from ..wording import percent
from .drift import target_at
from .fixed_comparison import FixedComparison, against_fixed

_STEPS = 5
_MOST_REVIEWS = 4


@dataclass(frozen=True)
class GlideStep:
    funded: float
    mix: Mix
    portfolios: tuple[float | None, ...]
    """For each of the reviews: all the accounts at face, in today's money, before that year's cash flows.
    None where the plan is better funded than this with no portfolio at all."""


@dataclass(frozen=True)
class FundingGlide:
    reviews: tuple[int, ...]
    """Years from now, the first being today. The same portfolio funds less or more as time passes."""
    steps: tuple[GlideStep, ...]
    funded: float
    """Today's funding ratio, which gives today's `target`."""
    target: Mix
    headline: str
    comparison: FixedComparison
    """The gain, with what becomes of the bad case beside it."""

    @property
    def text(self) -> str:
        return f"{self.headline} {self.comparison.text}"


def funding_glide(
    problem: Problem, choice: Choice, comparison: FixedComparison | None = None
) -> FundingGlide | None:
    """None unless the mix follows funding. Give the `comparison` if it is at hand, as it takes a search."""
    strategy = problem.strategy(choice)
    glide = strategy.glide
    if glide is None or not strategy.glides_by_funding:
        return None
    comparison = comparison or against_fixed(problem, strategy)
    assert comparison
    reviews = _reviews(problem.years)
    fundings = [funding_today(problem, year=review + 1) for review in reviews]
    steps = tuple(
        GlideStep(
            ratio,
            target_at(problem, strategy, ratio),
            tuple(_positive(funding.portfolio_at_funded(ratio)) for funding in fundings),
        )
        for ratio in np.linspace(glide.from_funding, glide.to_funding, _STEPS).tolist()
    )
    funded = fundings[0].funded
    standing = (
        f"The plan is {percent(funded, 0)} funded today" if isfinite(funded) else "Nothing is left to fund"
    )
    headline = (
        f"{standing}. The mix moves as funding goes from {percent(glide.from_funding, 0)} to "
        f"{percent(glide.to_funding, 0)}, and moves back if it falls."
    )
    return FundingGlide(reviews, steps, funded, target_at(problem, strategy, funded), headline, comparison)


def _reviews(years: int) -> tuple[int, ...]:
    """Today, next year, and round years spread over the plan."""
    step = next(step for step in (1, 2, 5, 10, 20, years) if years <= step * (_MOST_REVIEWS - 1))
    return tuple(sorted({0, min(1, years - 1), *range(step, years, step)}))


def _positive(portfolio: float) -> float | None:
    return portfolio if isfinite(portfolio) and portfolio > 0 else None
