"""Scenarios and a plan in, both frontiers out."""

from collections.abc import Iterator

import numpy as np

from ..plan import Plan
from ..problem import Problem
from ..results import SIDES, Frontiers
from ..scenarios import Scenarios
from .crew import Crew
from .side import METHODS, SideSearch, allowed_start, sweep

_TAX_SHARE = 0.7
"""The tax frontier's usual share of the work."""


def check(problem: Problem) -> None:
    """Raise an InputError that names the fewest bounds and limits that cannot hold together, if any."""
    allowed_start(problem)


def solve(scenarios: Scenarios, plan: Plan | None = None) -> Frontiers:
    """The best mix at each level of risk, with and without tax."""
    with Crew() as crew:
        searches = _searches(Problem(scenarios, plan or Plan()), crew)
        for _ in crew.run(*(search.run for search in searches)):
            pass
        return _snapshot(*searches)


def solve_progressively(scenarios: Scenarios, plan: Plan, threads: int | None = None) -> Iterator[Frontiers]:
    """As `solve`, with the best so far along the way. Only the last has a progress of 1.

    The result is the same on any number of threads. Closing the iterator stops the search.
    """
    with Crew(threads) as crew:
        searches = _searches(Problem(scenarios, plan), crew)
        yield _snapshot(*searches)
        for _ in crew.run(*(search.run for search in searches)):
            if (snapshot := _snapshot(*searches)).partial:
                yield snapshot
        yield _snapshot(*searches)


def warm_up() -> None:
    """Compile every kernel that a solve uses, or load it from the cache. No thread is left running."""
    draws = np.random.default_rng(0).normal(0.05, np.linspace(0.02, 0.2, 4), (8, 2, 4))
    scenarios = Scenarios(draws, list("abcd"))
    for rule in ("paper", "cost_basis"):
        plan = Plan(tax={"rule": rule, "rate": 0.2}, holdings={"a": {"value": 1}}, objective={"points": 3})
        solve(scenarios, plan)


def _searches(problem: Problem, crew: Crew) -> list[SideSearch]:
    start, settings = allowed_start(problem), sweep(problem.plan.objective)
    walker = METHODS[problem.plan.search.method]
    searches = [SideSearch(problem, side, start, crew, settings, walker) for side in SIDES]
    for search in searches:
        search.sketch()
    return searches


def _snapshot(tax: SideSearch, no_tax: SideSearch) -> Frontiers:
    problem = tax.problem
    # Read before the points, which are then at least as far on.
    progress = 1 - _TAX_SHARE * (1 - tax.progress) - (1 - _TAX_SHARE) * (1 - no_tax.progress)
    return Frontiers(
        assets=problem.assets,
        plan=problem.plan,
        years=problem.years,
        scenario_count=problem.scenarios.count,
        source=problem.scenarios.source,
        tax=tax.points(),
        no_tax=no_tax.points(),
        progress=progress,
    )
