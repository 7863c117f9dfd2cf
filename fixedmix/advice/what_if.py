"""After a new solve: which point is the one that was chosen, and what has changed for it?"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..bounds import breaches
from ..objectives import describe
from ..plan import Plan
from ..problem import Problem
from ..results import Point, TaxMode
from ..wealth import wealth_model
from ..wording import percent
from .measures import Measure, main_figures, side_by_side
from .phrases import listed
from .rows import row_of, rules_around

_SAME_RISK = 0.0015
_BLENDS = np.linspace(0, 1, 13)[1:-1]
_PER_SHARE_MOVED = 0.01
"""In volatility. Between two points about as near in risk, the one with the more like mix is kept."""


@dataclass(frozen=True)
class Change:
    measures: tuple[Measure, ...]
    """The figures that can be compared, with the last solve's as `before`."""
    moved: float
    """The share of the portfolio by which the two mixes differ."""
    text: str


def same_risk(points: Sequence[Point], chosen: Point) -> int:
    """The index of the point nearest to `chosen` in yearly volatility or, for spending, in chance.

    Keep the point that the planner chose and ask with it each time, or a run of edits would creep.
    """

    def distance(point: Point) -> tuple[float, float]:
        chances = abs(point.chance - chosen.chance) if point.chance and chosen.chance else 0.0
        return chances, _apart(point, chosen) + _PER_SHARE_MOVED * _moved(point, chosen)

    return min(range(len(points)), key=lambda index: distance(points[index]))


def kept(problem: Problem, side: TaxMode, points: Sequence[Point], chosen: Point) -> Point:
    """The point to show in place of `chosen`: one of `points`, or a blend of two if none has its risk.

    Otherwise a what-if would show the spacing of the points as much as the edit.
    """
    nearest, wanted = points[same_risk(points, chosen)], chosen.volatility or 0.0
    calmer = [point for point in points if (point.volatility or 0) < wanted]
    bolder = [point for point in points if (point.volatility or 0) > wanted]
    if nearest.chance or _apart(nearest, chosen) <= _SAME_RISK or not (calmer and bolder):
        return nearest
    model = wealth_model(problem, side, rules_around(problem, nearest))
    low, high = (
        row_of(model, min(each, key=lambda point: _apart(point, chosen))) for each in (calmer, bolder)
    )
    rows = np.unique([_on_the_grid(problem, low + share * (high - low)) for share in _BLENDS], axis=0)
    rows = rows[[not breaches(problem, model.strategy(row)) for row in rows]]
    if not len(rows):
        return nearest
    blend = describe(model, rows[[np.abs(model.ride(rows).volatility - wanted).argmin()]])[0]
    return blend if _apart(blend, chosen) < _apart(nearest, chosen) - 1e-9 else nearest


def what_changed(problem: Problem, before: Point, after: Point, earlier: Plan) -> Change:
    """`before` was solved for the plan `earlier`, and `after` for the problem's."""
    plan = problem.plan
    same_goals = earlier.goals == plan.goals
    comparable = {
        "bad_case": earlier.money == plan.money,
        "median": earlier.money == plan.money,
        "lasts": earlier.withdraws,
        "safe_spending": (before.chance or earlier.objective.chance)
        == (after.chance or plan.objective.chance),
    }
    old = [
        figure
        for figure in main_figures(problem, before, goals=same_goals)
        if comparable.get(figure.key, True)
    ]
    measures = tuple(each for each in side_by_side(problem, old, main_figures(problem, after)) if each.change)
    changed = [
        f"{each.noun} from {each.before_text} to {each.after_text}"
        for each in measures
        if each.change != "level"
    ]
    figures = f"The change takes {listed(changed)}." if changed else "The main figures are as they were."
    return Change(measures, _moved(before, after), f"{figures} {_on_the_mix(before, after)}")


def _apart(one: Point, other: Point) -> float:
    return abs((one.volatility or 0) - (other.volatility or 0))


def _on_the_grid(problem: Problem, row: Floats) -> Floats:
    """Each mix of the row in the plan's steps, with the steps left over going to the largest remainders."""
    units = round(1 / problem.plan.step)
    exact = row.reshape(-1, len(problem.assets)) * units
    whole = np.floor(exact + 1e-9)
    ranks = np.argsort(np.argsort(whole - exact, kind="stable"))
    return ((whole + (ranks < units - whole.sum(axis=1, keepdims=True))) / units).ravel()


def _moved(one: Point, other: Point) -> float:
    return sum(abs(one.mix.get(asset, 0) - other.mix.get(asset, 0)) for asset in one.mix | other.mix) / 2


def _on_the_mix(before: Point, after: Point) -> str:
    moved = _moved(before, after)
    if moved < 0.0005:
        return "The mix is the same."
    old, new = (percent(point.volatility or 0, 1) for point in (before, after))
    risk = (
        f"at the same yearly volatility of {new}"
        if old == new
        else f"with a yearly volatility of {new} against {old}"
    )
    return f"{percent(round(moved, 3))} of the mix has changed, {risk}."
