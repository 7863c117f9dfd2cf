"""The default search against full enumeration and a long search of another kind."""

import pytest

from benchmarks import speed
from benchmarks.clients import banded, gliding, holder, household, retiree
from benchmarks.markets import BETAS, awkward_problem, changed
from benchmarks.quality import with_effort
from benchmarks.reference import shortfalls
from fixedmix.files import read_scenarios
from fixedmix.frontier import solve
from fixedmix.plan import Plan
from fixedmix.results import TAX_MODES
from fixedmix.scenarios import Scenarios
from fixedmix.search.targets import MISS
from tests.support import CASES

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
def never_enumerate():
    with with_effort(enumerated=0):
        yield


@pytest.mark.parametrize(
    "objective", OBJECTIVES, ids=lambda keys: "-".join(map(str, [keys.get("kind"), *keys]))
)
@pytest.mark.parametrize("seed", [2, 4, *(pytest.param(seed, marks=pytest.mark.slow) for seed in (0, 1, 3))])
def test_no_mix_on_the_grid_is_better(seed, objective):
    scenarios, plan = awkward_problem(seed, widths=(4, 4), **objective)
    scenarios = Scenarios(scenarios.returns[:32], scenarios.assets)
    plan = Plan(**plan.to_dict() | {"step": 0.02 if plan.step <= 0.01 and not plan.limits else plan.step})
    result = solve(scenarios, plan)
    for side in TAX_MODES:
        (gaps,), enumerated = shortfalls(scenarios, [result], side)
        assert enumerated
        assert gaps.max() <= MISS


@pytest.mark.parametrize("seed", [19, 26, 36, 56, 104, 108])
@pytest.mark.slow
def test_a_long_search_finds_nothing_better_on_markets_that_trap_simpler_methods(seed):
    scenarios, plan = awkward_problem(seed, betas=[0.3, 0.7, 0.95])
    (gaps,), _ = shortfalls(scenarios, [solve(scenarios, plan)], "tax")
    assert gaps.max() <= MISS


def test_a_second_peak_beyond_todays_holdings_is_found():
    folder = CASES / "two-peaks"
    scenarios = read_scenarios(folder / "scenarios.csv")
    (gaps,), enumerated = shortfalls(scenarios, [solve(scenarios, Plan.load(folder / "plan.json"))], "tax")
    assert enumerated
    assert gaps.max() <= MISS


@pytest.mark.parametrize(
    ("client", "seed", "objective"),
    [
        (holder, 28, {"kind": "utility", "risk_aversions": [0, 0.5, 1, 2, 3, 5, 8, 16], "floor": 0.05}),
        (holder, 30, {"betas": BETAS[::2]}),
        (retiree, 1, {"kind": "spending", "points": 4}),
        (gliding, 1, {"kind": "goals", "betas": BETAS[::5]}),
    ],
)
@pytest.mark.slow
def test_no_mix_is_better_for_a_client(client, seed, objective):
    scenarios, plan = client(seed, **objective)
    (gaps,), enumerated = shortfalls(scenarios, [solve(scenarios, plan)], "tax")
    assert enumerated
    assert gaps.max() <= MISS


@pytest.mark.slow
def test_a_narrow_peak_of_utility_is_found_for_a_client_who_often_runs_out():
    scenarios, plan = household(4010, kind="utility", floor=0.05, risk_aversions=[16, 12, 8, 6, 4, 3, 2, 1])
    with with_effort(enumerated=0):
        result = solve(scenarios, plan)
    (gaps,), enumerated = shortfalls(scenarios, [result], "tax")
    assert enumerated
    assert max(gaps) <= MISS


@pytest.mark.parametrize(("client", "seed"), [(banded, 5020), (gliding, 5017)])
def test_the_few_mixes_whose_tail_is_worth_anything_are_found(client, seed):
    scenarios, plan = client(seed, kind="mean_cvar", betas=[0])
    assert solve(scenarios, plan).tax[0].tail_mean > 0


@pytest.mark.slow
@pytest.mark.parametrize("objective", [{"betas": [0, 0.5, 0.9]}, {"kind": "mean_cvar", "betas": [0, 0.5]}])
def test_no_mix_is_better_where_the_search_takes_its_short_cuts(objective):
    """With this many scenarios it screens on a sample, and searches on the approximate model."""
    scenarios, plan = speed.retiree(400, 8, 4)
    plan = changed(
        speed.as_household(plan), step=0.05, objective=objective, location={"taxable": scenarios.assets}
    )
    result = solve(scenarios, plan)
    for side in TAX_MODES:
        (gaps,), enumerated = shortfalls(scenarios, [result], side)
        assert enumerated
        assert gaps.max() <= MISS
    assert [point.history[-1].objective for point in result.tax] == pytest.approx(
        [point.objective for point in result.tax]
    )


@pytest.mark.slow
def test_a_far_peak_between_three_limits_is_found():
    scenarios, plan = awkward_problem(106, widths=(7, 16), betas=[0, 0.05, 0.1])
    with with_effort(seeds=100, local_bests=10, rounds=3):
        thorough = [point.objective for point in solve(scenarios, plan).tax]
    assert [point.objective for point in solve(scenarios, plan).tax] == pytest.approx(thorough, rel=MISS)
