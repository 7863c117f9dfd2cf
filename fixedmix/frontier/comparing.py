"""The paper's section 5.3 on the user's own problem: what each part of the search adds."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Literal

from ..method_runs import MethodComparison, MethodRun
from ..plan import Plan
from ..problem import Problem
from ..results import SIDES, Point, Side
from ..scenarios import Scenarios
from ..search import paper
from .attempt import Walker
from .crew import Crew
from .side import SideSearch
from .space import Space
from .sweeps import given_settings

COMPARED: dict[str, Walker | None] = {
    "Neighbourhood search": paper.neighbourhood_search,
    "Variable scaling": paper.variable_scaling,
    "Paper's algorithm": paper.complete_algorithm,
    "Default": None,
}
_SWEPT: dict[str, Literal["risk_aversion", "chance"]] = {"utility": "risk_aversion", "spending": "chance"}


def compare_methods(
    scenarios: Scenarios, plan: Plan, threads: int | None = None
) -> Iterator[MethodComparison]:
    """Each method from scratch on the same points, one after another so that their times compare.

    Where the plan gives no settings or no location, they are those that a solve finds.
    """
    space, given = Space(Problem(scenarios, plan)), given_settings(plan.objective)
    settings = {side: list(given or ()) for side in SIDES}
    result = MethodComparison(
        swept=_SWEPT.get(plan.objective.kind, "beta"),
        settings=dict(settings),
        progress=0.0,
    )
    yield result
    # The default goes first, so that the others' misses show as they finish.
    jobs = list(product(reversed(COMPARED), SIDES))
    finished: dict[Side, dict[str, SideSearch]] = {side: {} for side in SIDES}
    with Crew(threads) as crew:
        for side in SIDES:
            if not given or (side == "tax" and plan.has_shelter and plan.location is None):
                search = SideSearch(space, side, crew, given, None)
                yield from (result for _ in crew.run(search.run))
                settings[side] = list(
                    given or dict.fromkeys(point.setting or 0.0 for point in search.points())
                )
                plan = plan.model_copy(update={"location": search.location})
                space = Space(Problem(scenarios, plan))
        for done, (method, side) in enumerate(jobs):
            search = SideSearch(space, side, crew, settings[side], COMPARED[method])
            for _ in crew.run(search.run):
                yield replace(result, progress=(done + 0.99 * search.progress) / len(jobs))
            finished[side][method] = search
            runs = tuple(run for each in SIDES for run in _runs(each, finished[each]))
            result = replace(result, settings=settings, runs=runs, progress=(done + 1) / len(jobs))
            yield result


def _runs(side: Side, searches: dict[str, SideSearch]) -> Iterator[MethodRun]:
    rivals = zip(*(search.points() for search in searches.values()), strict=True)
    best = [max(points, key=_objective) for points in rivals]
    for method, search in reversed(searches.items()):
        pairs = zip(search.points(), best, strict=True)
        yield MethodRun(
            method=method,
            side=side,
            objectives=[_objective(point) for point in search.points()],
            shortfalls=[_shortfall(*pair, search.problem) for pair in pairs],
            scored=search.scored,
            seconds=search.seconds,
        )


def _objective(point: Point) -> float:
    assert point.objective is not None
    return point.objective


def _shortfall(point: Point, best: Point, problem: Problem) -> float:
    """How far a point's objective is below the best, as a share of the size of the best's two terms."""
    from_mean = (best.beta or 0.0) * best.mean / problem.unit_in(problem.plan.money)
    size = from_mean + abs(_objective(best) - from_mean)
    return (_objective(best) - _objective(point)) / max(size, 1e-12)
