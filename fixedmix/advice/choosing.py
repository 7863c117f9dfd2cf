"""Which points should nobody choose, and which should be shown first?"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import inf

from ..plan import Strategy
from ..problem import Problem
from ..results import BAD_CASE, Point
from ..wealth import follow
from ..wealth.statistics import quantiles
from ..wording import percent
from .rival import doing_nothing

BALANCED = 0.10
"""The yearly volatility of a usual balanced portfolio, which has 50% to 60% in stocks."""
_NEARLY = 0.01
"""Chances this close are as good as each other: a set of scenarios cannot tell them apart."""


@dataclass(frozen=True)
class Preselection:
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


def worse_off(points: Sequence[Point]) -> list[bool]:
    """For each point, whether it is both poorer and likelier to run out than another."""
    return [any(p.mean < other.mean and p.run_out > other.run_out for other in points) for p in points]


def preselect(problem: Problem, points: Sequence[Point]) -> Preselection:
    """A starting point for the planner. Nothing here knows how much risk the client can stomach, so the
    ceiling is the risk that they take today or, without holdings, that of a balanced portfolio.
    """
    ceiling = _todays_risk(problem) or _BALANCED
    if problem.plan.objective.kind == "spending":
        point, rule = _by_chance(problem, points, ceiling)
    else:
        point, rule = _by_need(problem, points, ceiling)
    return Preselection(next(index for index, each in enumerate(points) if each is point), rule)


def _todays_risk(problem: Problem) -> _Ceiling | None:
    """Of today's shares, kept up. Left alone they drift toward stocks, which is no risk the client chose."""
    if (staying := doing_nothing(problem)) is None:
        return None
    model, mix = follow(problem, "no_tax", Strategy(mix=staying.mix))
    ride = model.ride(mix[None])
    fall = quantiles(ride.falls, problem.probabilities, [1 - BAD_CASE]).item()
    return _Ceiling(ride.volatility.item(), fall, "today's holdings")


def _by_need(problem: Problem, points: Sequence[Point], ceiling: _Ceiling) -> tuple[Point, str]:
    allowed, wanted = list(filter(ceiling.admits, points)), problem.plan.objective.chance
    among = f"Of the mixes no riskier than {ceiling.name}"
    if problem.stated_spending and ceiling.volatility < BALANCED and not _lasting(problem, allowed):
        # Too little risk is a risk too, for money that must last.
        balanced = list(filter(_BALANCED.admits, points))
        lack = f"No mix as calm as {ceiling.name} lasts in {percent(wanted)} of scenarios."
        if lasting := _lasting(problem, balanced):
            return min(lasting, key=_volatility), f"{lack} This is the calmest that does."
        if len(balanced) > len(allowed):
            allowed, among = balanced, f"{lack} Of those no riskier than {_BALANCED.name}"
    if not allowed:
        return min(
            points, key=_volatility
        ), f"Every mix here is riskier than {ceiling.name}. This is the calmest."
    point, merit = _most_fitting(problem, allowed)
    return point, f"{among}, this one {merit}."


def _most_fitting(problem: Problem, points: Sequence[Point]) -> tuple[Point, str]:
    plan = problem.plan
    if problem.stated_spending:
        lasting = _lasting(problem, points)
        # With spending out of reach, the chance of lasting would reward a gamble.
        if not lasting and any(point.safe_spending for point in points):
            return max(points, key=lambda point: point.safe_spending or 0), "allows the most safe spending"
        if not (lasting and plan.objective.kind == "goals"):
            return _best(lasting or points, lambda point: -point.run_out, "is least likely to run out")
        points = lasting
    if plan.goals:
        return _best(points, lambda point: point.goal_chance or 0, "is likeliest to meet the goals")
    return max(points, key=lambda point: point.median), "leaves the most in the middle case"


def _best(points: Sequence[Point], chance: Callable[[Point], float], merit: str) -> tuple[Point, str]:
    """Among those nearly as likely as the likeliest, the one that leaves the most."""
    top = max(map(chance, points))
    point = max(
        (each for each in points if chance(each) >= top - _NEARLY - 1e-9), key=lambda each: each.median
    )
    return point, merit if chance(point) == top else f"{merit}, to within a point, and leaves the most"


def _by_chance(problem: Problem, points: Sequence[Point], ceiling: _Ceiling) -> tuple[Point, str]:
    """Each point of a spending frontier is the best mix for its own chance."""
    wanted = problem.plan.objective.chance
    surer = sorted(
        (each for each in points if (each.chance or 0) >= wanted - 1e-9), key=lambda each: each.chance or 0
    )
    surer = surer or [max(points, key=lambda each: each.chance or 0)]
    point = next(filter(ceiling.admits, surer), surer[0])
    rule = f"This mix allows the most spending at a {percent(point.chance or wanted)} chance of lasting"
    if not ceiling.admits(point):
        return point, f"{rule}. It is riskier than {ceiling.name}."
    if point is surer[0]:
        return point, f"{rule}, and is no riskier than {ceiling.name}."
    return point, f"{rule}. The best at {percent(surer[0].chance or wanted)} is riskier than {ceiling.name}."


def _lasting(problem: Problem, points: Sequence[Point]) -> list[Point]:
    return [point for point in points if 1 - point.run_out >= problem.plan.objective.chance - 1e-9]


def _volatility(point: Point) -> float:
    return point.volatility or 0.0
