"""The default search against full enumeration and a long search of another kind."""

import pytest

from benchmarks.markets import BETAS, awkward_problem
from benchmarks.reference import shortfalls
from fixedmix.frontier import side as side_search
from fixedmix.frontier import solve
from fixedmix.plan import Plan
from fixedmix.results import MISS, SIDES
from fixedmix.scenarios import Scenarios

OBJECTIVES = [
    {"betas": BETAS},
    {},
    {"kind": "mean_cvar", "betas": BETAS[::3]},
    {"kind": "mean_cvar", "points": 8},
    {"kind": "utility", "points": 4, "floor": 0.05},
    {"kind": "utility", "points": 4, "floor": 0.05, "discount": 0.03},
    {"kind": "goals", "betas": BETAS[::3]},
    {"kind": "goals", "points": 8},
]


@pytest.fixture(autouse=True)
def never_enumerate(monkeypatch):
    usual = side_search.effort_for
    monkeypatch.setattr(side_search, "effort_for", lambda problem: usual(problem)._replace(enumerated=0))


@pytest.mark.parametrize(
    "objective", OBJECTIVES, ids=lambda keys: "-".join(map(str, [keys.get("kind"), *keys]))
)
@pytest.mark.parametrize("seed", range(5))
def test_no_mix_on_the_grid_is_better(seed, objective):
    scenarios, plan = awkward_problem(seed, widths=(4, 4), **objective)
    scenarios = Scenarios(scenarios.returns[:32], scenarios.assets)
    plan = Plan(**plan.to_dict() | {"step": 0.02 if plan.step <= 0.01 and not plan.limits else plan.step})
    result = solve(scenarios, plan)
    for side in SIDES:
        (gaps,), enumerated = shortfalls(scenarios, [result], side)
        assert enumerated
        assert gaps.max() <= MISS


@pytest.mark.parametrize("seed", [19, 26, 36, 56, 104, 108])
def test_a_long_search_finds_nothing_better_on_markets_that_trap_simpler_methods(seed):
    scenarios, plan = awkward_problem(seed, betas=[0.3, 0.7, 0.95])
    (gaps,), _ = shortfalls(scenarios, [solve(scenarios, plan)], "tax")
    assert gaps.max() <= MISS
