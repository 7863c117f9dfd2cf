import json

import numpy as np
import pytest

from fixedmix.errors import InputError
from fixedmix.files import read_scenarios
from fixedmix.objectives import OBJECTIVES, measure, objective_for, scorer
from fixedmix.plan import Plan
from fixedmix.problem import Problem
from fixedmix.results import TAX_MODES
from fixedmix.scenarios import Scenarios
from tests.support import AIRG_ASSETS, AIRG_FILES, CASES, SHARED, load_case, needs_real_files, small_market
from tests.wealth.plain import random_mixes

ALL_IN = np.ones((1, 1))
GOALS = [{"amount": 1.2}, {"amount": 1, "year": 2, "weight": 3}, {"kind": "never_run_out"}]


def assert_reproduces(scenarios, plan, expected):
    problem = Problem(scenarios, plan)
    for side, known in expected["frontiers"].items():
        mixes = np.array([problem.weights(point["mix"]) for point in known])
        points = objective_for(problem, side).points(mixes, [point["beta"] for point in known])
        for key in ("mean", "variance", "objective"):
            np.testing.assert_allclose([getattr(p, key) for p in points], [p[key] for p in known], rtol=1e-11)


@pytest.mark.parametrize("name", ["paper", "limits", "retiree"])
def test_the_cases_reproduce(name):
    assert_reproduces(*load_case(name))


@needs_real_files
def test_the_academys_case_reproduces():
    levels = np.stack([np.loadtxt(path, delimiter=",")[:, ::12] for path in AIRG_FILES], axis=-1)
    folder = SHARED / "cases" / "airg"
    scenarios = Scenarios(levels[:, 1:] / levels[:, :-1] - 1, AIRG_ASSETS)
    assert_reproduces(
        scenarios, Plan.load(folder / "plan.json"), json.loads((folder / "expected.json").read_text())
    )


def one_asset(paths, probabilities=None, **keys):
    """A problem in which 100 takes each of the given paths of wealth, before any cash flows."""
    levels = np.column_stack([np.full(len(paths), 100.0), paths])
    growth = np.divide(
        levels[:, 1:], levels[:, :-1], out=np.zeros_like(levels[:, 1:]), where=levels[:, :-1] > 0
    )
    scenarios = Scenarios(growth[..., None] - 1, ["a"], probabilities=probabilities)
    return Problem(scenarios, Plan(**{"initial_wealth": 100} | keys))


def score(problem, setting):
    return objective_for(problem, "no_tax").scores(ALL_IN, [setting]).item()


def test_mean_variance_sees_wealth_in_units_paid_in():
    problem = one_asset([[50], [250]], [0.25, 0.75], cash_flows=[{"amount": 100}])
    assert score(problem, 0.4) == pytest.approx(0.4 * 1.5 - 0.6 * 0.1875)


def test_mean_cvar():
    problem = one_asset([[200], [50], [100]], [0.7, 0.1, 0.2], objective={"kind": "mean_cvar", "tail": 0.2})
    assert score(problem, 0.25) == pytest.approx(0.25 * 1.65 + 0.75 * 0.75)


def test_goals_weigh_their_chances():
    goals = [
        {"amount": 110, "year": 1, "weight": 2},
        {"amount": 110, "todays_money": True},
        {"kind": "never_run_out", "weight": 5},
    ]
    paths = [[110, 130], [120, 140], [90, 0], [100, 120]]
    problem = one_asset(paths, goals=goals, inflation=0.1, objective={"kind": "goals"})
    assert score(problem, 0) == pytest.approx((2 * 0.5 + 0.25 + 5 * 0.75) / 8)
    assert score(problem, 1) == pytest.approx(0.975)


@pytest.mark.parametrize(("aversion", "expected"), [(0, 2.5), (0.5, 2.25), (1, 2), (1 + 1e-9, 2), (2, 1.6)])
def test_utility_scores_the_certainty_equivalent(aversion, expected):
    assert score(one_asset([[100], [400]], objective={"kind": "utility"}), aversion) == pytest.approx(
        expected
    )


def test_discounted_utility_weighs_the_years():
    problem = one_asset([[100, 400]], objective={"kind": "utility", "discount": 0.25})
    assert score(problem, 2) == pytest.approx((0.8 + 0.64) / (0.8 / 1 + 0.64 / 4))


def test_discounted_utility_leaves_out_the_years_before_a_saver_starts():
    keys = {"initial_wealth": 0, "cash_flows": [{"amount": 100, "first_year": 2}]}
    assert score(one_asset([[100, 100]], objective={"kind": "utility", "discount": 0.03}, **keys), 3) == 1


def test_utility_asks_for_a_floor_only_when_ruin_cannot_be_scored():
    ruin = [[0], [400]]
    assert score(one_asset(ruin, objective={"kind": "utility"}), 0.5) == pytest.approx(1)
    assert score(one_asset(ruin, [0, 1], objective={"kind": "utility"}), 2) == pytest.approx(4)
    assert score(one_asset(ruin, objective={"kind": "utility", "floor": 25}), 1) == pytest.approx(1)
    with pytest.raises(InputError, match="floor") as error:
        score(one_asset(ruin, objective={"kind": "utility"}), 1)
    assert error.value.place == ("objective", "floor")


def test_a_tiny_floor_and_a_high_aversion_do_not_overflow():
    problem = one_asset([[0], [400]], objective={"kind": "utility", "floor": 1e-9})
    assert score(problem, 50) == pytest.approx(1e-11 * 2 ** (1 / 49), rel=1e-9, abs=0)


def client(kind, scale=1.0, **keys):
    plan = Plan(
        holdings={"Asset 3": {"value": scale, "basis": 0.4 * scale}},
        cash_flows=[{"amount": -0.18 * scale}, {"amount": 0.3 * scale, "last_year": 1}],
        goals=[goal | {"amount": goal["amount"] * scale} if "amount" in goal else goal for goal in GOALS],
        tax={"rate": 0.25},
        objective={"kind": kind, "floor": 0.01 * scale, "discount": 0.02},
        **keys,
    )
    return Problem(small_market(), plan)


@pytest.mark.parametrize("kind", OBJECTIVES)
def test_scores_depend_on_neither_the_clients_size_nor_the_money_shown(kind):
    mixes = random_mixes(0, 3, 20)
    small, large = client(kind), client(kind, 3e6, money="today")
    for side in TAX_MODES:
        scores = [objective_for(problem, side).scores(mixes, [0.1, 0.5, 1]) for problem in (small, large)]
        np.testing.assert_allclose(*scores, rtol=1e-10)


@pytest.mark.parametrize("kind", OBJECTIVES)
def test_a_score_does_not_depend_on_its_batch(kind, monkeypatch):
    objective, mixes = objective_for(client(kind), "tax"), random_mixes(1, 3, 23)
    together = objective.scores(mixes, [0.3, 1])
    assert [point.objective for point in objective.points(mixes, [0.3] * 23)] == pytest.approx(
        together[:, 0], rel=1e-6 if objective.maximises_spending else 0, abs=0
    )
    assert objective.scores(mixes[:0], [0.3, 1]).shape == (0, 2)
    monkeypatch.setattr(scorer, "_BATCH_VALUES", 100)
    np.testing.assert_array_equal(objective.scores(mixes, [0.3, 1]), together)


def test_a_point_is_in_the_plans_money():
    keys = {
        "money": "today",
        "inflation": 0.25,
        "goals": [{"amount": 200}],
        "objective": {"kind": "utility", "tail": 0.5},
    }
    problem = one_asset([[0], [100], [200], [500]], **keys)
    point = measure(problem, "no_tax", {"a": 1})
    figures = (point.mean, point.variance, point.median, point.bad_case, point.tail_mean)
    assert figures == pytest.approx((160, 22400, 120, 0, 40))
    assert (point.run_out, point.goal_chance) == (0.25, 0.5)
    neutral = objective_for(problem, "no_tax").points(ALL_IN, [0])[0]
    assert (neutral.certainty_equivalent, neutral.objective) == pytest.approx((160, 2))


def test_under_the_scenarios_inflation_objectives_see_todays_money():
    scenarios = Scenarios(np.zeros((2, 1, 1)), ["a"], inflation=[[0.0], [1.0]])
    flows, goals = [{"amount": 100, "todays_money": True}], [{"amount": 200, "todays_money": True}]
    problem = Problem(
        scenarios, Plan(initial_wealth=100, inflation="scenarios", cash_flows=flows, goals=goals)
    )
    point = objective_for(problem, "tax").points(ALL_IN, [0.5])[0]
    assert (point.mean, point.other_money["mean"], point.goal_chances) == (250, 175, (0.5,))
    assert point.objective == pytest.approx(0.5 * 0.875 - 0.5 * 0.125**2)


def test_unpaid_withdrawals_can_count_against_final_wealth():
    keys = {"cash_flows": [{"amount": -80}], "count_unpaid": True, "inflation": 0.1, "money": "today"}
    point = measure(one_asset([[50, 50], [200, 200]], **keys), "tax", {"a": 1})
    short = 30 / 1.1 + 80 / 1.21
    assert (point.tail_mean, point.unpaid) == pytest.approx((-short, short / 2))


def test_counting_unpaid_withdrawals_lets_utility_rank_ways_of_running_out():
    keys = {
        "cash_flows": [{"amount": -80}],
        "count_unpaid": True,
        "inflation": 0,
        "objective": {"kind": "utility"},
    }
    assert [score(one_asset([[level, level]], **keys), 4) for level in (50, 120)] == pytest.approx(
        [-1.1, -0.4]
    )


@pytest.mark.parametrize("name", ["guardrails-us", "us-early", "funding-saver"])
def test_a_point_has_the_lifetime_figures_of_a_plan_that_spends(name):
    folder = CASES / "lifetime"
    problem = Problem(
        read_scenarios(CASES / "household" / "scenarios.csv"), Plan.load(folder / f"{name}.json")
    )
    expected = json.loads((folder / "expected.json").read_text())[name]
    for side in TAX_MODES:
        found = measure(problem, side, expected["mix"]).to_dict()
        keys = {"run_out_alive", "steady_spending"}
        known = {key: expected[side][key] for key in keys & expected[side].keys()}
        assert {key: found[key] for key in keys & found.keys()} == pytest.approx(known, rel=1e-6, abs=1e-5)
