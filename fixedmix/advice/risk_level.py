"""The level of risk: which point of a frontier to suggest, and which keeps a choice after a new solve."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import inf, log
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..cautions.mix import most_volatility
from ..objectives import describe, measure, objective_of
from ..plan import Plan, Rules, Strategy
from ..problem import Problem
from ..problem.bounds import breaches
from ..results import BAD_CASE, Point, TaxMode
from ..wealth import WealthModel, follow, wealth_model
from ..wealth.statistics import quantiles
from ..wording import percent
from .baseline import doing_nothing
from .comparison import Measure, main_figures, side_by_side
from .spending import has_withdrawals, lives_on_portfolio
from .text import listed
from .value_metric import RISK_AVERSION

BALANCED = 0.10
"""The yearly volatility of a usual balanced portfolio, which has 50% to 60% in stocks."""
GROWTH = 0.14
"""And that of a growth portfolio, with about 80%."""
_COMFORTABLE = 1.25
"""A client who could safely spend this multiple of their plan is investing for what is left."""
_NEARLY = 0.01
"""Figures this close are as good as each other: a set of scenarios cannot tell them apart."""
_RISKIER = 0.005
"""A rise in yearly volatility that a client would notice."""


@dataclass(frozen=True)
class Suggestion:
    index: int
    rule: str
    """Why this point, in a line."""


@dataclass(frozen=True)
class _Ceiling:
    volatility: float
    deepest_fall: float
    name: str

    def admits(self, point: Point) -> bool:
        return (
            _volatility(point) <= self.volatility + 1e-9
            and (point.deepest_fall or 0) <= self.deepest_fall + 1e-9
        )


_BALANCED = _Ceiling(BALANCED, inf, f"a balanced portfolio ({percent(BALANCED)} volatility a year)")
_GROWTH = _Ceiling(GROWTH, inf, f"a growth portfolio ({percent(GROWTH)} volatility a year)")


def dominated(points: Sequence[Point]) -> list[bool]:
    """For each point, whether another beats it."""
    return [any(other.beats(point) for other in points) for point in points]


def suggest_point(problem: Problem, points: Sequence[Point]) -> Suggestion:
    """A starting point for the planner. The ceiling is the client's stated risk tolerance or else
    the risk that they take today or, without holdings, that of a balanced portfolio.
    """
    ceiling = _stated_risk(problem.plan) or _todays_risk(problem) or _BALANCED
    if objective_of(problem.plan).sweep.key == "chance":
        point, rule = _by_chance(problem, points, ceiling)
    elif objective_of(problem.plan).maximises == "steady_spending":
        point, rule = _by_aversion(points, ceiling)
    else:
        point, rule = _by_need(problem, points, ceiling)
    return Suggestion(next(index for index, each in enumerate(points) if each is point), rule)


class Reference(NamedTuple):
    """What a proposal is measured against."""

    optimum: Point
    problem: Problem
    """With the objective by which to judge."""
    setting: float
    """Its β, risk aversion or probability."""
    is_selected: bool
    """Whether the planner has chosen the level of risk, which is then a ceiling."""


def reference(problem: Problem, points: Sequence[Point], selected: Point | None = None) -> Reference:
    """The suggested point, unless spending is what matters: that weighs risk by itself, so the optimum is
    then the best for spending within the client's stated risk tolerance.
    """
    if not points:
        assert selected
        return Reference(selected, problem, setting_for(problem, (), selected), True)
    plan, suggested = problem.plan, points[suggest_point(problem, points).index]
    allowed = [each for each in points if _volatility(each) <= most_volatility(plan)] or [suggested]
    optimum, judged = suggested, problem
    if objective_of(plan).maximises == "steady_spending":
        optimum = _usually_averse(allowed)
    elif objective_of(plan).maximises == "safe_spending":
        optimum = next((each for each in allowed if each.chance == plan.objective.chance), suggested)
    elif _spending_is_tight(problem, most := max(allowed, key=lambda each: each.safe_spending or 0)):
        optimum, judged = most, by_safe_spending(problem)
    if selected and selected.strategy != optimum.strategy:
        return Reference(selected, problem, setting_for(problem, points, selected), True)
    return Reference(optimum, judged, setting_for(judged, points, optimum), selected is not None)


def by_safe_spending(problem: Problem) -> Problem:
    objective = problem.plan.objective.model_copy(update={"kind": "spending", "betas": None})
    return Problem(problem.given, problem.plan.model_copy(update={"objective": objective}))


def _spending_is_tight(problem: Problem, most: Point) -> bool:
    """Then the spread of final wealth says little to the client, and paying tax even narrows it."""
    if (
        objective_of(problem.plan).risk_axis not in ("sd", "tail")
        or objective_of(problem.plan).maximises != "mean"
    ):
        return False
    if not (most.safe_spending and lives_on_portfolio(problem)):
        return False
    fixed = (
        measure(problem, "tax", most.strategy.but(spending_rule=None)) if most.rules.spending_rule else most
    )
    return (fixed.safe_spending or 0) < _COMFORTABLE * problem.stated_spending


def setting_for(problem: Problem, points: Sequence[Point], point: Point) -> float:
    """A point that the frontier's search did not find has no setting, and takes its neighbour's in risk."""
    sweep = objective_of(problem.plan).sweep
    known = [each for each in points if sweep.key != "chance" and getattr(each, sweep.key) is not None]
    if getattr(point, sweep.key) is None:
        point = min(known, key=lambda each: _apart(each, point), default=point)
    return sweep.setting_of(point, problem.plan.objective)


def _stated_risk(plan: Plan) -> _Ceiling | None:
    if not (tolerance := plan.client.risk_tolerance):
        return None
    most = most_volatility(plan)
    figure = f" ({percent(most)} volatility a year)" if most < inf else ""
    return _Ceiling(most, inf, f"the client's {tolerance.replace('_', ' ')} risk tolerance{figure}")


def _todays_risk(problem: Problem) -> _Ceiling | None:
    """Of today's shares, kept up. Left alone they drift toward stocks, which is no risk the client chose."""
    if (staying := doing_nothing(problem)) is None:
        return None
    model, mix = follow(problem, "no_tax", Strategy(mix=staying.mix))
    stats = model.return_stats(mix[None])
    fall = quantiles(stats.falls, problem.probabilities, [1 - BAD_CASE]).item()
    volatility = stats.volatility.item()
    # With its figures, as those of doing nothing stand beside it and are not the same.
    name = f"today's mix ({percent(volatility, 1)} volatility, {percent(fall, 0)} maximum drawdown)"
    return _Ceiling(volatility, fall, name)


def _by_need(problem: Problem, points: Sequence[Point], ceiling: _Ceiling) -> tuple[Point, str]:
    allowed = list(filter(ceiling.admits, points))
    if has_withdrawals(problem) and not _lasting(problem, allowed):
        return _short_of_lasting(problem, points, ceiling)
    if not allowed:
        return _lowest_risk(points, ceiling)
    point, merit = _most_fitting(problem, allowed)
    return point, f"Of the mixes no riskier than {ceiling.name}, this one {merit}."


def _most_fitting(problem: Problem, points: Sequence[Point]) -> tuple[Point, str]:
    """Each test keeps the points that are nearly the best by it, and the richest of those is taken."""
    plan, merits = problem.plan, []
    if has_withdrawals(problem):
        points = _lasting(problem, points)
        if objective_of(plan).risk_axis != "goals":
            points = _nearly_best(points, lambda point: -point.run_out)
            merits.append("the least likely to run out")
    if plan.goals:
        points = _nearly_best(points, lambda point: point.goal_chance or 0)
        merits.append("the best on the goals")
    point = max(points, key=lambda each: each.median)
    if not merits:
        return point, "has the highest median wealth"
    if len(merits) > 1:
        return point, f"is among {' and '.join(merits)}"
    return point, f"is {merits[0]}" if len(
        points
    ) == 1 else f"is among {merits[0]}, and leaves the most of those"


def _short_of_lasting(problem: Problem, points: Sequence[Point], ceiling: _Ceiling) -> tuple[Point, str]:
    """Too little risk is a risk too, for money that must last. But past a point the cure is to spend less."""
    wanted = f"a {percent(problem.plan.objective.chance)} probability of success"
    reach = ceiling if problem.plan.client.risk_tolerance else _GROWTH
    within = [point for point in points if ceiling.admits(point) or reach.admits(point)]
    if lasting := _lasting(problem, within):
        point = min(lasting, key=_volatility)
        safer = [each for each in within if _volatility(each) < _volatility(point) - _RISKIER]
        if nearly := _lasting(problem, safer, _NEARLY):
            rule = f"This mix very nearly reaches {wanted}. A small cut in spending is surer than more risk."
            closest = min(nearly, key=lambda each: (not ceiling.admits(each), each.run_out))
            return closest, rule + ("" if ceiling.admits(closest) else f" It is riskier than {ceiling.name}.")
        return point, (
            f"Reaching {wanted} takes more risk than {ceiling.name}. This is the lowest-risk mix that "
            "reaches it."
        )
    widest = max(ceiling, reach, key=lambda each: each.volatility)
    if not within:
        return _lowest_risk(points, widest)
    lack = f"At this spending, no mix within the risk of {widest.name} reaches {wanted}."
    # With the spending out of reach, the chance of lasting would reward a gamble.
    if most := max(point.safe_spending or 0 for point in within):
        nearly = [point for point in within if (point.safe_spending or 0) >= most * (1 - _NEARLY)]
        return min(nearly, key=_volatility), f"{lack} If spending is cut, this one allows about the most."
    point = min(within, key=lambda each: (each.unpaid or 0, each.run_out, _volatility(each)))
    return point, f"{lack} This one falls least short."


def _lowest_risk(points: Sequence[Point], ceiling: _Ceiling) -> tuple[Point, str]:
    return min(
        points, key=_volatility
    ), f"Every mix here is riskier than {ceiling.name}. This one has the lowest risk."


def _nearly_best(points: Sequence[Point], chance: Callable[[Point], float]) -> list[Point]:
    top = max(map(chance, points))
    return [point for point in points if chance(point) >= top - _NEARLY - 1e-9]


def _by_aversion(points: Sequence[Point], ceiling: _Ceiling) -> tuple[Point, str]:
    """Steady spending weighs risk by itself, so the choice is only of how cautious the client is."""
    if not (allowed := list(filter(ceiling.admits, points))):
        return _lowest_risk(points, ceiling)
    point = _usually_averse(allowed)
    return point, (
        f"Of the mixes no riskier than {ceiling.name}, this one gives the most steady spending to a client "
        f"with a risk aversion of {point.risk_aversion:g}."
    )


def _usually_averse(points: Sequence[Point]) -> Point:
    return min(points, key=lambda each: abs(log((1 + (each.risk_aversion or 0)) / (1 + RISK_AVERSION))))


def _by_chance(problem: Problem, points: Sequence[Point], ceiling: _Ceiling) -> tuple[Point, str]:
    """Each point of a spending frontier is the best mix for its own chance."""
    wanted = problem.plan.objective.chance
    surer = sorted(
        (each for each in points if (each.chance or 0) >= wanted - 1e-9), key=lambda each: each.chance or 0
    )
    surer = surer or [max(points, key=lambda each: each.chance or 0)]
    point = next(filter(ceiling.admits, surer), surer[0])
    rule = f"This mix allows the most spending at a {percent(point.chance or wanted)} probability of success"
    if not ceiling.admits(point):
        if safer := _safer_for_nearly_as_much(problem, point, surer):
            rule = (
                f"At a {percent(wanted)} probability, this mix allows nearly the most spending, for less risk"
            )
        return safer or point, f"{rule}. It is riskier than {ceiling.name}."
    if point is surer[0]:
        return point, f"{rule}, and is no riskier than {ceiling.name}."
    return point, f"{rule}. The best at {percent(surer[0].chance or wanted)} is riskier than {ceiling.name}."


def _safer_for_nearly_as_much(problem: Problem, best: Point, others: Sequence[Point]) -> Point | None:
    """The last percent or two of spending can cost much risk, and is mostly the scenarios' luck."""
    least = (best.safe_spending or 0) * (1 - 2 * _NEARLY)
    safer = [each for each in others if _volatility(each) < _volatility(best) - _RISKIER]
    spending = ((each, measure(problem, "tax", each.strategy)) for each in sorted(safer, key=_volatility))
    return next((each for each, taxed in spending if (taxed.safe_spending or 0) >= least), None)


def _lasting(problem: Problem, points: Sequence[Point], slack: float = 0) -> list[Point]:
    return [point for point in points if 1 - point.run_out >= problem.plan.objective.chance - slack - 1e-9]


def _volatility(point: Point) -> float:
    return point.volatility or 0.0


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


def point_at_same_risk(problem: Problem, side: TaxMode, points: Sequence[Point], chosen: Point) -> Point:
    """The point to show in place of `chosen`: one of `points`, or a blend of two if none has its risk.

    Otherwise a what-if would show the spacing of the points as much as the edit.
    """
    nearest, wanted = points[same_risk(points, chosen)], chosen.volatility or 0.0
    safer = [point for point in points if (point.volatility or 0) < wanted]
    riskier = [point for point in points if (point.volatility or 0) > wanted]
    if nearest.chance or _apart(nearest, chosen) <= _SAME_RISK or not (safer and riskier):
        return nearest
    model = wealth_model(problem, side, rules_around(problem, nearest))
    low, high = (
        row_of(model, min(each, key=lambda point: _apart(point, chosen))) for each in (safer, riskier)
    )
    rows = np.unique([_on_the_grid(problem, low + share * (high - low)) for share in _BLENDS], axis=0)
    rows = rows[[not breaches(problem, model.strategy(row)) for row in rows]]
    if not len(rows):
        return nearest
    blend = describe(model, rows[[np.abs(model.return_stats(rows).volatility - wanted).argmin()]])[0]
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


def rules_around(problem: Problem, point: Point) -> Rules:
    """The point's own but, where the search chose the glide's end, with that left open: each has another."""
    searched = problem.plan.rules.searches_end and point.end_mix is not None
    return point.rules.but(glide=problem.plan.glide) if searched else point.rules


def row_of(model: WealthModel, point: Point) -> Floats:
    mixes = [point.mix, point.end_mix or point.mix] if model.rules.searches_end else [point.mix]
    return np.concatenate([model.problem.weights(mix) for mix in mixes])
