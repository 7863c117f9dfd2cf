"""The paper's section 5.3 on the user's own problem: what each part of the search adds."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import Any

import pandas as pd

from ..objectives import objective_of
from ..objectives.sweeps import SweepKey
from ..plan import Plan, Rules
from ..problem import Problem
from ..results import TAX_MODES, Point, TaxMode
from ..scenarios import Scenarios
from ..search import paper
from ..search.targets import MISS
from .context import SearchContext
from .frontier_search import FrontierSearch
from .grid_search import Method
from .space import SearchSpace
from .threads import SolverThreads


@dataclass(frozen=True, kw_only=True)
class MethodRun:
    """How one method did on one frontier."""

    method: str
    """Its name, for a reader."""
    side: TaxMode
    objectives: list[float]
    shortfalls: list[float]
    """How far each objective is below the best of any method, as a share of the size of its terms."""
    scored: int
    seconds: float

    @property
    def misses(self) -> int:
        return sum(shortfall > MISS for shortfall in self.shortfalls)


@dataclass(frozen=True, kw_only=True)
class MethodComparison:
    """Each method's result on the same points. `runs` holds those that have finished."""

    swept: SweepKey
    settings: dict[TaxMode, list[float]]
    """Each frontier's betas or risk aversions, in the order of a run's objectives."""
    runs: tuple[MethodRun, ...] = ()
    progress: float = 1.0

    def table(self) -> pd.DataFrame:
        """One row per frontier and method."""
        columns = ["frontier", "method", "points", "misses", "worst_shortfall", "scored", "seconds"]
        rows = [
            (
                run.side,
                run.method,
                len(run.objectives),
                run.misses,
                max(run.shortfalls),
                run.scored,
                run.seconds,
            )
            for run in self.runs
        ]
        return pd.DataFrame(rows, columns=columns)

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"runs": [dict(vars(run)) for run in self.runs]}

    @classmethod
    def from_dict(cls, content: dict[str, Any]) -> "MethodComparison":
        return replace(cls(**content), runs=tuple(MethodRun(**run) for run in content["runs"]))


COMPARED: dict[str, Method | None] = {
    "Neighbourhood search": paper.neighbourhood_search,
    "Variable scaling": paper.variable_scaling,
    "Paper's algorithm": paper.complete_algorithm,
    "Default": None,
}


def compare_methods(
    scenarios: Scenarios, plan: Plan, threads: int | None = None
) -> Iterator[MethodComparison]:
    """Each method from scratch on the same points, one after another so that their times compare.

    Where the plan gives no settings, or leaves rules to the search, they are those that a solve finds
    for the whole frontier.
    """
    space, given = SearchSpace(Problem(scenarios, plan)), objective_of(plan).sweep.given(plan.objective)
    settings = {side: list(given or ()) for side in TAX_MODES}
    result = MethodComparison(
        swept=objective_of(plan).sweep.key,
        settings=dict(settings),
        progress=0.0,
    )
    yield result
    # The default goes first, so that the others' misses show as they finish.
    jobs = list(product(reversed(COMPARED), TAX_MODES))
    finished: dict[TaxMode, dict[str, FrontierSearch]] = {side: {} for side in TAX_MODES}
    rules: dict[TaxMode, Rules] = {}
    with SolverThreads(threads) as pool:
        context = partial(SearchContext, space, pool=pool, objective=objective_of(plan))
        for side in TAX_MODES:
            search = FrontierSearch(context(side), given)
            if not given or search.rule_search.has_choices:
                yield from (result for _ in pool.run(search.run))
                settings[side] = list(given or dict.fromkeys(each.setting for each in search.solutions))
            rules[side] = search.rule_search.rules
        for done, (method, side) in enumerate(jobs):
            search = FrontierSearch(context(side), settings[side], COMPARED[method], held=rules[side])
            for _ in pool.run(search.run):
                yield replace(result, progress=(done + 0.99 * search.progress) / len(jobs))
            finished[side][method] = search
            runs = tuple(run for each in TAX_MODES for run in _runs(each, finished[each]))
            result = replace(result, settings=settings, runs=runs, progress=(done + 1) / len(jobs))
            yield result


def _runs(side: TaxMode, searches: dict[str, FrontierSearch]) -> Iterator[MethodRun]:
    alternatives = zip(*(search.points() for search in searches.values()), strict=True)
    best = [max(points, key=_objective) for points in alternatives]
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
