"""The paper's section 5.3 on the user's own problem: what each part of the search adds."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from time import perf_counter

import numpy as np

from ..plan import Plan
from ..problem import Problem
from ..results import SIDES, MethodComparison, MethodRun, Point, Side
from ..scenarios import Scenarios
from ..search import paper
from .crew import Crew
from .side import SideSearch, Walker, allowed_start, sweep

COMPARED: dict[str, Walker | None] = {
    "Neighbourhood search": paper.neighbourhood_search,
    "Variable scaling": paper.variable_scaling,
    "Paper's algorithm": paper.complete_algorithm,
    "Default": None,
}


def compare_methods(
    scenarios: Scenarios, plan: Plan, threads: int | None = None
) -> Iterator[MethodComparison]:
    """Each method from scratch on the same points, one after another so that their times compare.

    Where the plan gives no betas, they are those of its evenly covered frontiers.
    """
    problem, given = Problem(scenarios, plan), sweep(plan.objective)
    start = allowed_start(problem)
    settings = {side: list(given or ()) for side in SIDES}
    swept = "risk_aversion" if plan.objective.kind == "utility" else "beta"
    result = MethodComparison(swept=swept, settings=dict(settings), progress=0.0)  # type: ignore[arg-type]
    yield result
    # The default goes first, so that the others' misses show as they finish.
    jobs = list(product(reversed(COMPARED), SIDES))
    found: dict[tuple[str, Side], tuple[tuple[Point, ...], int, float]] = {}
    with Crew(threads) as crew:
        for side in () if given else SIDES:
            search = SideSearch(problem, side, start, crew, None, None)
            yield from (result for _ in crew.run(search.run))
            settings[side] = list(dict.fromkeys(point.beta or 0.0 for point in search.points()))
        result = replace(result, settings=settings)
        for done, (method, side) in enumerate(jobs):
            search = SideSearch(problem, side, start, crew, settings[side], COMPARED[method])
            seconds: list[float] = []
            for _ in crew.run(lambda: seconds.append(_timed(search))):  # noqa: B023
                yield replace(result, progress=(done + 0.99 * search.progress) / len(jobs))
            found[method, side] = search.points(), search.archive.scored, seconds[0]
            result = replace(result, runs=_runs(found, problem), progress=(done + 1) / len(jobs))
            yield result


def _timed(search: SideSearch) -> float:
    began = perf_counter()
    search.run()
    return perf_counter() - began


def _runs(
    found: dict[tuple[str, Side], tuple[tuple[Point, ...], int, float]], problem: Problem
) -> tuple[MethodRun, ...]:
    runs = []
    for side, method in product(SIDES, COMPARED):
        if (method, side) in found:
            points, scored, seconds = found[method, side]
            rivals = [result[0] for (_, other), result in found.items() if other == side]
            best = [max(row, key=lambda point: point.objective or 0.0) for row in zip(*rivals, strict=True)]
            runs.append(
                MethodRun(
                    method=method,
                    side=side,
                    objectives=[point.objective or 0.0 for point in points],
                    shortfalls=[shortfall(*pair, problem) for pair in zip(points, best, strict=True)],
                    scored=scored,
                    seconds=seconds,
                )
            )
    return tuple(runs)


def shortfall(point: Point, best: Point, problem: Problem) -> float:
    """How far a point's objective is below the best, as a share of the size of the best's two terms."""
    assert point.objective is not None and best.objective is not None
    from_mean = (best.beta or 0.0) * best.mean / (problem.paid_in * problem.plan.deflator(problem.years))
    size = from_mean + abs(best.objective - from_mean)
    return (best.objective - point.objective) / max(size, float(np.finfo(float).eps))
