import numpy as np
import pytest

from fixedmix.advice import dominated, suggest_point
from fixedmix.objectives import describe, measure
from fixedmix.plan import Plan
from fixedmix.problem import Problem
from fixedmix.results import Point
from fixedmix.scenarios import Scenarios
from fixedmix.wealth import wealth_model
from tests.support import load_case

# Each asset's volatility and maximum drawdown are in its name.
SWINGS = Scenarios([[[0.02, 0.15]], [[-0.02, -0.15]]], ["2%", "15%"])
SPENDS = {"cash_flows": [{"amount": -5}]}


def point(volatility, run_out=0.0, **figures):
    usual = {"mean": 1 + volatility, "median": 1 + volatility, "deepest_fall": volatility, "safe_spending": 1}
    keys = {"mix": {}, "variance": 0, "bad_case": 0, "tail_mean": 0} | usual | figures
    return Point(volatility=volatility, run_out=run_out, **keys)


def chosen(points, holding=None, **keys):
    opening = {"holdings": {holding: {"value": 100}}} if holding else {"initial_wealth": 100}
    pick = suggest_point(Problem(SWINGS, Plan(**opening | keys)), points)
    return points[pick.index].volatility, pick.rule


def test_the_retirees_least_variance_mix_is_marked_and_not_chosen():
    scenarios, plan, expected = load_case("retiree")
    mixes = np.array([list(each["mix"].values()) for each in expected["frontiers"]["tax"]])
    problem = Problem(scenarios, plan)
    points = describe(wealth_model(problem, "tax"), mixes)
    assert points[0].run_out == 0.25
    assert dominated(points) == [True] * 2 + [False] * 20
    assert points[suggest_point(problem, points).index].run_out <= 0.04


@pytest.mark.parametrize(
    ("holding", "volatility", "name"), [("15%", 0.14, "today's"), (None, 0.09, "balanced")]
)
def test_a_saver_gets_the_richest_mix_under_the_ceiling(holding, volatility, name):
    found, rule = chosen([point(each) for each in (0.2, 0.02, 0.14, 0.09)], holding)
    assert (found, name in rule) == (volatility, True)


def test_a_larger_drawdown_counts_as_riskier_at_any_volatility():
    assert chosen([point(0.05), point(0.1, deepest_fall=0.3)], "15%")[0] == 0.05


def test_a_retiree_gets_the_mix_least_likely_to_run_out_under_the_ceiling():
    points = [point(0.03, 0.3), point(0.07, 0.04), point(0.12, 0.08), point(0.2, 0)]
    found, rule = chosen(points, "15%", **SPENDS)
    assert (found, "15.0%" in rule) == (0.07, True)


def test_a_retiree_who_cannot_run_out_is_not_sent_to_cash():
    assert chosen([point(each) for each in (0.01, 0.14, 0.2)], "15%", **SPENDS)[0] == 0.14


def test_holdings_too_cautious_to_last_raise_the_ceiling_no_further_than_needed():
    points = [point(0.02, 0.6), point(0.05, 0.2), point(0.07, 0.09), point(0.1, 0.02), point(0.2, 0)]
    found, rule = chosen(points, "2%", **SPENDS)
    assert (found, "90%" in rule) == (0.07, True)


def test_spending_out_of_reach_is_not_answered_with_a_gamble():
    points = [point(0.03, 0.9, safe_spending=3), point(0.06, 0.7, safe_spending=4), point(0.14, 0.4)]
    found, rule = chosen(points, "15%", **SPENDS)
    assert (found, "cut" in rule) == (0.06, True)


def test_a_mix_that_runs_out_is_never_preferred_to_one_just_over_the_ceiling():
    points = [point(0.035, 0.94, safe_spending=3), point(0.117, 0.03, safe_spending=6), point(0.16, 0.02)]
    assert chosen(points, **SPENDS)[0] == 0.117


def test_a_stated_risk_tolerance_is_the_ceiling_even_where_more_risk_would_last():
    points, client = (
        [point(0.04, 0.5), point(0.065, 0.3, safe_spending=2), point(0.1)],
        {"risk_tolerance": "conservative"},
    )
    assert (
        chosen(points, "15%", client=client)[0] == chosen(points, "15%", client=client, **SPENDS)[0] == 0.065
    )


def test_goals_decide_where_nothing_is_withdrawn():
    points = [point(0.02, goal_chance=0.5), point(0.05, goal_chance=0.9), point(0.09, goal_chance=0.8)]
    assert chosen(points, goals=[{"amount": 100}])[0] == 0.05


def test_a_frontier_wholly_above_the_ceiling_gives_its_lowest_risk_and_says_so():
    found, rule = chosen([point(0.3), point(0.2)], "15%")
    assert (found, "riskier" in rule) == (0.2, True)


def test_a_spending_frontier_starts_at_the_plans_chance_or_a_surer_one():
    points = [
        point(volatility, chance=c) for volatility, c in ((0.05, 0.99), (0.09, 0.95), (0.12, 0.9), (0.2, 0.5))
    ]
    keys = SPENDS | {"objective": {"kind": "spending"}}
    assert (chosen(points, "15%", **keys)[0], chosen(points, **keys)[0]) == (0.12, 0.09)


@pytest.mark.parametrize(("most", "volatility"), [(1.01, 0.2), (1.05, 0.3)])
def test_over_the_ceiling_a_little_more_spending_is_no_reason_for_much_more_risk(most, volatility):
    keys = SPENDS | {"objective": {"kind": "spending"}}
    mix = {"2%": 1}
    safe = measure(Problem(SWINGS, Plan(initial_wealth=100, **keys)), "tax", mix).safe_spending
    points = [point(0.2, chance=0.99, mix=mix), point(0.3, chance=0.9, safe_spending=most * safe)]
    found, rule = chosen(points, **keys)
    assert (found, "It is riskier" in rule) == (volatility, True)


def test_a_gamble_that_mostly_fails_too_beats_nothing():
    assert dominated([point(0.1, 0.79), point(0.3, 0.57)]) == [False, False]
    assert dominated([point(0.02, 1.0), point(0.1, 0.4)]) == [True, False]


def test_a_smaller_drawdown_excuses_a_little_more_running_out():
    assert dominated([point(0.05, 0.3), point(0.1, 0.101), point(0.2, 0.09)]) == [True, False, False]
    assert dominated([point(0.1, 0.11, deepest_fall=0.3), point(0.2, 0.09)]) == [True, False]


def test_a_point_of_chance_is_no_reason_for_a_riskier_mix():
    found, rule = chosen([point(0.07, 0.2), point(0.09, 0.101), point(0.12, 0.09)], **SPENDS)
    assert (found, "very nearly" in rule) == (0.09, True)
    assert chosen([point(0.099, 0.101), point(0.102, 0.09)], **SPENDS)[0] == 0.102
