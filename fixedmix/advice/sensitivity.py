"""How firm a proposal is: other returns and inflation, the near-best ranges, and each limit's cost."""

from typing import Literal

import numpy as np

from ..cautions.mix import most_volatility
from ..objectives import measure, objective_of
from ..plan import Choice, TradeLimits
from ..problem import Problem
from ..results import Frontiers
from ..wording import percent
from .baseline import current_mix
from .comparison import Measure, main_figures, side_by_side
from .near_best import Criterion, NearBest
from .proposal import Advice, loss_in_words
from .recommend import SAME_RISK, recommend
from .record import Record, StoredPoint
from .risk_level import by_safe_spending, setting_for
from .text import exactly, listed
from .trade_limits import has_trade_limits
from .value_metric import NEGLIGIBLE

_POINT = 0.01
StressKey = Literal["assumed", "lower_returns", "higher_inflation"]


class StressTest(Record):
    key: StressKey
    label: str
    cells: tuple[str, ...]
    point: StoredPoint
    """In today's money."""


class StressTests(Record):
    headings: tuple[str, ...]
    """One for each of a row's `cells`."""
    rows: tuple[StressTest, ...]
    text: str


class AssetRange(Record):
    asset: str
    low: float
    high: float
    proposed: float
    best: float
    today: float | None


class Ranges(Record):
    assets: tuple[AssetRange, ...]
    text: str


class LimitCost(Record):
    key: str
    """The limit's key in the plan's `trade_limits`, or "all" for several together."""
    label: str
    cost: float
    """As a share of the result without it."""
    tax_saved: float
    text: str


def stress_tests(problem: Problem, choice: Choice) -> StressTests:
    """Wealth is in today's money, as higher inflation would otherwise seem to cost nothing."""
    strategy = problem.strategy(choice)
    assumed = Problem(problem.given, problem.plan.model_copy(update={"money": "today"}))
    cases: list[tuple[StressKey, str, Problem]] = [
        ("assumed", "As assumed", assumed),
        ("lower_returns", "Returns a point lower", _lower_returns(assumed)),
        ("higher_inflation", "Inflation a point higher", _higher_inflation(assumed)),
    ]
    points = [measure(case, "tax", strategy) for _, _, case in cases]
    figures = [
        main_figures(case, point, bequest=True) for (_, _, case), point in zip(cases, points, strict=True)
    ]
    measures = [
        [each for each in side_by_side(assumed, figures[0], own) if each.key != "deepest_fall"]
        for own in figures
    ]
    rows = tuple(
        StressTest(key=key, label=label, cells=tuple(each.after_text for each in row), point=point)
        for (key, label, _), row, point in zip(cases, measures, points, strict=True)
    )
    return StressTests(
        headings=tuple(
            each.label + (", in today's money" if each.kind == "wealth" else "") for each in measures[0]
        ),
        rows=rows,
        text=f"{_effect('Returns a point a year lower', measures[1])} "
        f"{_effect('Inflation a point a year higher, with the same returns,', measures[2])}",
    )


def near_best_ranges(problem: Problem, advice: Advice) -> Ranges:
    """Each range is reached with the other shares adjusting, so two assets cannot both be at their ends."""
    problem = by_safe_spending(problem) if advice.by_safe_spending else problem
    plan, optimum = problem.plan, advice.best or advice.point
    criterion, room = Criterion(problem, setting_for(problem, (), optimum)), SAME_RISK
    if objective_of(plan).maximises_spending:
        room = max(most_volatility(plan) - (optimum.volatility or 0), 0)
    search = NearBest(criterion, [optimum.rules], optimum.mix, room)
    best = search.best(problem.weights(optimum.mix))
    floor = best.value - advice.tolerance * criterion.size(search.strategy(best))
    # The recommendation is near the best too, though perhaps only once sampling error is allowed for.
    known = [optimum.mix] * (not has_trade_limits(plan)) + [advice.point.mix] * (
        advice.origin == "recommended"
    )
    today, ranges = current_mix(plan), []
    for number, asset in enumerate(problem.assets):
        shares = [search.reach(best, number, sign, floor) for sign in (-1, 1)] + [mix[asset] for mix in known]
        ranges.append(
            AssetRange(
                asset=asset,
                low=min(shares),
                high=max(shares),
                proposed=advice.point.mix[asset],
                best=optimum.mix[asset],
                today=None if today is None else today.get(asset, 0.0),
            )
        )
    text = (
        "Each asset can take any share in its range, with the others adjusting, and the result stays within "
        f"about {percent(advice.tolerance)} of the best. A wide range means that the exact share matters "
        "little."
    )
    return Ranges(assets=tuple(ranges), text=text)


def limit_costs(problem: Problem, frontiers: Frontiers, advice: Advice) -> tuple[LimitCost, ...]:
    """The recommendation with all the limits on today's trades, against that with each lifted in turn."""
    plan, limits = problem.plan, problem.plan.trade_limits
    if not has_trade_limits(plan):
        return ()
    point = advice.best if advice.best_is_selected else None
    limited = advice if advice.origin == "recommended" else recommend(problem, frontiers, point)
    labels = {
        "gains_budget": f"Realising at most {exactly(plan, limits.gains_budget or 0)} of gains",
        "keep": f"Not selling {listed(limits.keep)}",
        "sheltered_only": "Trading only in the retirement accounts",
    }
    unset, costs = TradeLimits(), []
    lifted = {
        key: limits.model_copy(update={key: getattr(unset, key)})
        for key in labels
        if getattr(limits, key) != getattr(unset, key)
    }
    if len(lifted) > 1:
        # One limit may already rule out all that another does, so that neither costs anything alone.
        labels = {key: f"{label}, on top of the other limits," for key, label in labels.items()}
        labels["all"], lifted["all"] = "Keeping all of the limits", unset
    for key, others in lifted.items():
        freer = Problem(problem.given, plan.model_copy(update={"trade_limits": others}))
        costs.append(_limit_cost(problem, key, labels[key], limited, recommend(freer, frontiers, point)))
    return tuple(costs)


def _limit_cost(problem: Problem, key: str, label: str, limited: Advice, free: Advice) -> LimitCost:
    problem = by_safe_spending(problem) if limited.by_safe_spending else problem
    plan, cost = problem.plan, max((limited.gives_up or 0) - (free.gives_up or 0), 0.0)
    saved = max((free.tax_now or 0) - (limited.tax_now or 0), 0.0)
    figure = objective_of(plan).maximises
    lost = (getattr(free.point, figure) or 0) - (getattr(limited.point, figure) or 0)
    if cost < NEGLIGIBLE:
        effect = "costs nothing that can be measured"
    elif figure == "mean":
        effect = f"costs {percent(cost, 1)} of the result, with its risk counted"
    else:
        effect = f"costs {loss_in_words(problem, lost, limited.point)} ({percent(cost, 1)})"
    saving = f", and saves {exactly(plan, saved)} of tax now" if saved > 1e-6 * plan.opening_wealth else ""
    return LimitCost(
        key=key, label=label.rstrip(","), cost=cost, tax_saved=saved, text=f"{label} {effect}{saving}."
    )


def _lower_returns(problem: Problem) -> Problem:
    given = problem.given
    returns = np.maximum(given.returns - _POINT / given.periods_per_year, -1)
    return Problem(given.with_returns(returns), problem.plan)


def _higher_inflation(problem: Problem) -> Problem:
    given, plan = problem.given, problem.plan
    if plan.inflation != "scenarios":
        return Problem(given, plan.model_copy(update={"inflation": plan.inflation + _POINT}))
    assert given.inflation is not None
    return Problem(given.with_inflation(given.inflation + _POINT / given.periods_per_year), plan)


def _effect(subject: str, measures: list[Measure]) -> str:
    changed = [each for each in measures if each.change != "level" and each.key != "bad_case"][:2]
    parts = [f"{each.noun} from {each.before_text} to {each.after_text}" for each in changed]
    return (
        f"{subject} would take {listed(parts)}."
        if parts
        else f"{subject} would change none of these figures."
    )
