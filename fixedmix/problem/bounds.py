"""A plan's bounds and limits, one side at a time, and which of them a strategy breaks."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..plan import Strategy
from . import Problem

_SLACK = 1e-9


class Bound(NamedTuple):
    name: str
    weights: Floats
    level: float
    sign: int
    """1 for a maximum and −1 for a minimum."""

    def passed_by(self, value: float) -> str:
        side, kind = ("above", "maximum") if self.sign > 0 else ("below", "minimum")
        return f"{value * 100:.4g}% is {side} the {kind} of {self.level * 100:g}%"


def breaches(problem: Problem, strategy: Strategy) -> tuple[str, ...]:
    """The bounds and limits that the mix breaks, and then those that its glide's end does."""
    mixes = {"": strategy.mix, " at the glide's end": strategy.end_mix}
    return tuple(
        f"{bound.name}{place}: {bound.passed_by(value)}"
        for place, mix in mixes.items()
        if mix
        for bound in bounds_of(problem)
        if bound.sign * ((value := float(bound.weights @ problem.weights(mix))) - bound.level) > _SLACK
    )


def bounds_of(problem: Problem) -> Iterator[Bound]:
    plan = problem.plan
    for asset, weights in zip(problem.assets, np.eye(len(problem.assets)), strict=True):
        terms = plan.terms(asset)
        yield from _ends(asset, weights, terms.min or None, None if terms.max == 1 else terms.max)
    for number, limit in enumerate(plan.limits, 1):
        weights = np.array([limit.weights.get(asset, 0.0) for asset in problem.assets])
        yield from _ends(limit.name or f"Limit {number}", weights, limit.min, limit.max)


def _ends(name: str, weights: Floats, low: float | None, high: float | None) -> Iterator[Bound]:
    return (Bound(name, weights, level, sign) for level, sign in ((low, -1), (high, 1)) if level is not None)
