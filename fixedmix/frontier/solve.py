"""Scenarios and a plan in, both frontiers out."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import prod

import numpy as np

from ..errors import InputError
from ..objectives import objective_of
from ..plan import Location, Objective, Plan
from ..problem import Problem
from ..results import TAX_MODES, Frontiers, Point, TaxMode
from ..scenarios import Scenarios
from ..wealth import wealth_model
from .asset_location import location_in
from .context import SearchContext
from .frontier_search import FrontierSearch
from .grid_search import METHODS
from .space import SearchSpace
from .threads import SolverThreads

_TAX_SHARE = 0.7
"""The tax frontier's usual share of the work."""


def check(problem: Problem) -> None:
    """Raise an InputError if a solve would, such as one that names the fewest limits that conflict."""
    SearchSpace(problem)


def estimated_work(problem: Problem) -> float:
    """The size of a solve in scenarios × periods × assets², as if it were for a plain frontier."""
    plan, objective, rules = problem.plan, objective_of(problem.plan), problem.plan.rules
    scenarios, periods, assets = problem.scenarios.returns.shape
    points = len(objective.sweep.given(plan.objective) or ()) or plan.objective.points
    factors = [
        max(points / Objective().points, 1),
        objective.relative_cost,
        2 if plan.has_shelter or plan.band or plan.glide else 1,
        1.5 if plan.has_shelter and rules.searches_location else 1,
        6 if rules.searches_end else 1,
        1.5 if plan.tax.rule == "us" else 1,
        3 if rules.spending_rule else 2 if rules.glides_by_funding else 1,
        1.5 if rules.searches_conversions or rules.searches_spending_rule else 1,
        10 if plan.search.method == "paper" else 1,
    ]
    return scenarios * periods * assets**2 * prod(factors)


def solve(scenarios: Scenarios, plan: Plan | None = None) -> Frontiers:
    """The best mix at each level of risk, with and without tax."""
    with SolverThreads() as pool:
        searches = _searches(Problem(scenarios, plan or Plan()), pool)
        pool.finish(*(search.run for search in searches))
        return _snapshot(*searches)


def solve_progressively(
    scenarios: Scenarios, plan: Plan, threads: int | None = None, start: Frontiers | None = None
) -> Iterator[Frontiers]:
    """As `solve`, with the best so far along the way. Only the last has a progress of 1.

    The search begins from the answer in `start`, which may be for another plan or other scenarios.
    The result is the same on any number of threads. Closing the iterator stops the search.
    """
    with SolverThreads(threads) as pool:
        searches = _searches(Problem(scenarios, plan), pool, start)
        yield _snapshot(*searches)
        for _ in pool.run(*(search.run for search in searches)):
            if (snapshot := _snapshot(*searches)).partial:
                yield snapshot
        yield _snapshot(*searches)


def locate_progressively(
    scenarios: Scenarios, plan: Plan, threads: int | None = None
) -> Iterator[tuple[float, Location]]:
    """The share done and the best location so far, whatever the plan's own. The last share is 1.

    It ends on the location that `solve` finds for the plan without one.
    """
    if not plan.has_shelter:
        raise InputError(
            "With only a taxable account there is nothing to locate. Add a tax-deferred or a tax-free one.",
            ("accounts",),
        )
    space = SearchSpace(Problem(scenarios, plan.model_copy(update={"location": None})))
    with SolverThreads(threads) as pool:
        search = _search(space, "tax", pool)
        for _ in pool.run(search.run):
            yield min(search.progress, 0.99), location_in(search.rule_search.rules)
        yield 1.0, location_in(search.rule_search.rules)


def warm_up() -> None:
    """Compile every kernel that a solve uses, or load it from the cache. No thread is left running."""
    draws = np.random.default_rng(0).normal(0.05, np.linspace(0.02, 0.2, 4), (8, 2, 4))
    scenarios, few = Scenarios(draws, list("abcd")), {"points": 3}
    client = {"tax": {"rate": 0.2}, "holdings": {"a": {"value": 1}}, "cash_flows": [{"amount": -0.1}]}
    solve(scenarios, Plan(tax={"rule": "paper", "rate": 0.2}, objective=few))
    solve(scenarios, Plan(**client, objective={"kind": "spending", "chances": [0.5]}))
    solve(scenarios, Plan(**client, objective={"kind": "goals", "betas": [1]}, goals=[{"amount": 1}]))
    household = Plan(**client, objective=few | {"kind": "steady_spending"}, band=0.05)
    solve(scenarios, household)
    for mode in TAX_MODES:
        wealth_model(Problem(scenarios, household), mode, approximate=True).final(np.eye(4))


def _searches(problem: Problem, pool: SolverThreads, start: Frontiers | None = None) -> list[FrontierSearch]:
    space = SearchSpace(problem)
    return [_search(space, mode, pool, start.side(mode) if start else ()) for mode in TAX_MODES]


def _search(
    space: SearchSpace, tax_mode: TaxMode, pool: SolverThreads, start: Sequence[Point] = ()
) -> FrontierSearch:
    plan, objective = space.problem.plan, objective_of(space.problem.plan)
    context = SearchContext(space, tax_mode, pool, objective)
    search = FrontierSearch(
        context, objective.sweep.given(plan.objective), METHODS[plan.search.method], start
    )
    search.sketch()
    return search


def _snapshot(tax: FrontierSearch, no_tax: FrontierSearch) -> Frontiers:
    problem = tax.problem
    # Read before the points, which are then at least as far on.
    progress = 1 - _TAX_SHARE * (1 - tax.progress) - (1 - _TAX_SHARE) * (1 - no_tax.progress)
    taxed, untaxed = tax.points(), no_tax.points()
    if problem.plan.has_shelter:
        # Without tax the location changes nothing, but these mixes are also looked at with it.
        location = taxed[0].rules.location
        untaxed = tuple(replace(point, rules=point.rules.but(location=location)) for point in untaxed)
    return Frontiers(
        assets=problem.assets,
        plan=problem.plan,
        years=problem.years,
        scenario_count=problem.scenarios.count,
        source=problem.scenarios.source,
        tax=taxed,
        no_tax=untaxed,
        progress=progress,
    )
