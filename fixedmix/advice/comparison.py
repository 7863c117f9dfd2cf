"""How do these mixes compare, side by side?"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from ..objectives import measure
from ..problem import Problem
from ..results import SIDES, Point
from .growth import yearly_growth
from .trades import trades

_SLACK = 1e-9


@dataclass(frozen=True)
class Candidate:
    label: str
    tax: Point
    no_tax: Point
    growth: float | None
    """Yearly and after tax, to the median final wealth; None if the median runs out."""
    tax_now: float | None
    """Due on the move from the holdings to this mix; None without holdings."""
    breaches: tuple[str, ...]
    """The bounds and limits that the mix breaks, which is how it can lie above the frontier."""


def compare(problem: Problem, mixes: Mapping[str, Mapping[str, float]]) -> list[Candidate]:
    """`mixes` by label, such as the current holdings, the selected mix and any that were typed or pinned."""
    return [_candidate(problem, label, mix) for label, mix in mixes.items()]


def _candidate(problem: Problem, label: str, mix: Mapping[str, float]) -> Candidate:
    tax, no_tax = (measure(problem, side, mix) for side in SIDES)
    move = trades(problem, mix)
    growth = yearly_growth(problem, tax.median)
    return Candidate(
        label, tax, no_tax, growth, move.tax if move else None, tuple(_breaches(problem, tax.mix))
    )


def _breaches(problem: Problem, mix: Mapping[str, float]) -> Iterator[str]:
    plan = problem.plan
    for asset, share in mix.items():
        yield from _breach(asset, share, plan.terms(asset).min, plan.terms(asset).max)
    for number, limit in enumerate(plan.limits, 1):
        total = sum(weight * mix.get(asset, 0) for asset, weight in limit.weights.items())
        yield from _breach(limit.name or f"Limit {number}", total, limit.min, limit.max)


def _breach(name: str, value: float, low: float | None, high: float | None) -> Iterator[str]:
    if low is not None and value < low - _SLACK:
        yield f"{name}: {value * 100:.4g}% is below the minimum of {low * 100:g}%"
    if high is not None and value > high + _SLACK:
        yield f"{name}: {value * 100:.4g}% is above the maximum of {high * 100:g}%"
