"""The best strategy at one setting, and the best simpler one to compare a strategy with."""

from collections.abc import Sequence
from functools import cache
from typing import Literal, NamedTuple

import numpy as np

from ..arrays import Floats
from ..objectives import SteadySpending, measure, objective_of
from ..plan import Plan, Rules
from ..problem import Problem
from ..problem.cash_flows import with_spending_scaled
from ..results import STEADY_AVERSION, Point, TaxMode
from .context import SearchContext
from .frontier_search import FrontierSearch
from .space import SearchSpace
from .threads import SolverThreads

Dropped = Literal["responses", "conversions"]

_LEVEL_STRIDES = (16, 8, 4, 2, 1)
_LEVEL_STEP, _MOST_LEVEL_STEPS = 0.005, 120
"""Fixed spending is tried in steps of this share, to about twice and half of the safe spending. Steady
spending counts a tenth of the stated amount as always paid, so far above that it would rise without end."""


class PointSearch(NamedTuple):
    """The best point at one setting, with every allowed mix that was scored under its rules."""

    point: Point
    mixes: Floats
    """(mixes, width), best first."""
    scores: Floats


class FixedSpending(NamedTuple):
    """The best constant spending as a `multiple` of the stated, the plan that states it, and its best mix."""

    multiple: float
    plan: Plan
    point: Point


def search_point(
    problem: Problem,
    setting: float,
    rules: Rules | None = None,
    side: TaxMode = "tax",
    start: Floats | Sequence[Floats] = (),
    quick: bool = False,
) -> PointSearch:
    """The best mix at one β, risk aversion or chance, under `rules` or the plan's, with any that are open.

    It begins from the mixes in `start` (M, width). A `quick` search is one climb from the best of those.
    """
    with SolverThreads() as pool:
        context = SearchContext(
            SearchSpace(problem, rules), side, pool, objective_of(problem.plan), exact=True
        )
        search = FrontierSearch(context, [setting], hints=list(start), quick=quick)
        search.run()
    (solution,) = search.solutions
    rows, scores = solution.search.ranking(solution.target)
    return PointSearch(search.points()[0], solution.search.shares(rows), scores)


def without(rules: Rules, dropped: Dropped) -> Rules:
    """The rules with no conversions, or with nothing that responds to the funding ratio."""
    if dropped == "conversions":
        return rules.but(conversions=None)
    return rules.but(spending_rule=None, glide=None if rules.glides_by_funding else rules.glide)


def best_without(problem: Problem, point: Point, dropped: Dropped, side: TaxMode = "tax") -> Point:
    """The best strategy at the point's setting that does without the `dropped` rules."""
    sweep = objective_of(problem.plan).sweep
    setting = sweep.setting_of(point, problem.plan.objective)
    rules = without(point.rules, dropped) if dropped == "conversions" else _fixed_rules(problem, point)
    return search_point(problem, setting, rules, side, _mixes_of(problem, point)).point


def best_fixed_spending(problem: Problem, point: Point, side: TaxMode = "tax") -> FixedSpending:
    """The constant spending and the fixed mix that together give the most steady spending."""
    own = point.risk_aversion if objective_of(problem.plan) is SteadySpending else None
    aversion, rules = STEADY_AVERSION if own is None else own, without(point.rules, "responses")
    objective = problem.plan.objective.model_copy(update={"kind": "steady_spending", "betas": None})
    safe = measure(problem, side, rules.with_mix(point.mix)).safe_spending or problem.stated_spending
    mixes = _mixes_of(problem, point)

    def multiple(steps: int) -> float:
        return safe / problem.stated_spending * (1 + _LEVEL_STEP) ** steps

    def solved(steps: int, rules: Rules, quick: bool) -> Point:
        plan = with_spending_scaled(problem.plan, multiple(steps)).model_copy(update={"objective": objective})
        found = search_point(Problem(problem.given, plan), aversion, rules, side, mixes[-3:], quick)
        mixes.append(found.mixes[0])
        return found.point

    steady = cache(lambda steps: solved(steps, rules, quick=True).steady_spending or 0.0)
    steps = 0
    for stride in _LEVEL_STRIDES:
        before = None
        while steps != before:
            near = (
                each for each in (steps, steps - stride, steps + stride) if abs(each) <= _MOST_LEVEL_STEPS
            )
            before, steps = steps, max(near, key=steady)
    best = solved(steps, _fixed_rules(problem, point), quick=False)
    return FixedSpending(multiple(steps), with_spending_scaled(problem.plan, multiple(steps)), best)


def _fixed_rules(problem: Problem, point: Point) -> Rules:
    """Conversions that were chosen to suit the point's responses are chosen again, or it would be unfair."""
    rules = without(point.rules, "responses")
    return rules.but(conversions="best") if problem.plan.rules.searches_conversions else rules


def _mixes_of(problem: Problem, point: Point) -> list[Floats]:
    start, end = problem.weights(point.mix), problem.weights(point.end_mix or point.mix)
    return list(np.unique([start, (start + end) / 2, end], axis=0))
