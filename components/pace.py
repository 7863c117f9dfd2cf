"""Which problems are small enough to solve after every edit."""

from math import prod

from fixedmix.problem import Problem

_QUICK_WORK = 3e6
"""In scenarios × periods × assets², for a plain solve. The retiree example is about a quarter of it."""
_USUAL_POINTS = 22
# Each factor is roughly how much longer that makes a solve of the examples.
_OBJECTIVES = {"mean_cvar": 4, "goals": 1.5, "spending": 2}


def is_quick(problem: Problem) -> bool:
    """Whether a solve should be over in a few seconds. It goes by size, so that the page is predictable."""
    plan, objective = problem.plan, problem.plan.objective
    scenarios, periods, assets = problem.scenarios.returns.shape
    points = len(objective.betas or objective.risk_aversions or ()) or objective.points
    factors = [
        max(points / _USUAL_POINTS, 1),
        _OBJECTIVES.get(objective.kind, 1),
        2 if plan.has_shelter or plan.band or plan.glide else 1,
        1.5 if plan.has_shelter and not plan.location else 1,
        6 if plan.rules.searches_end else 1,
        10 if plan.search.method == "paper" else 1,
    ]
    return scenarios * periods * assets**2 * prod(factors) <= _QUICK_WORK
