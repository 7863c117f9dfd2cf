import json

import numpy as np
import pytest

from fixedmix.advice import evaluate, outcomes, scenarios_behind, spending_in_words, yearly_growth
from fixedmix.errors import InputError
from fixedmix.plan import Plan
from fixedmix.problem import Problem
from fixedmix.scenarios import Scenarios
from tests.support import load_case, small_market
from tests.wealth.plain_household import random_household

RETIREE_MIX = {"US large caps": 0.5, "Treasury bonds": 0.3, "Cash": 0.2}


def one_asset(returns, probabilities=None, periods_per_year=1, **keys):
    returns = np.array(returns, dtype=float)[..., None]
    scenarios = Scenarios(returns, ["a"], probabilities=probabilities, periods_per_year=periods_per_year)
    return Problem(scenarios, Plan(**{"initial_wealth": 100} | keys))


def test_evaluate_gives_each_scenarios_wealth_in_the_plans_money():
    scenarios = Scenarios([[[0.0, 0.5]], [[0.0, -0.25]]], ["cash", "stocks"])
    plan = Plan(initial_wealth=100, tax={"rate": 0.2}, money="today", inflation=0.25)
    content = json.loads(json.dumps(evaluate(scenarios, plan, {"stocks": 1}).to_dict()))
    assert content["no_tax"]["wealth"] == pytest.approx([120, 60])
    assert content["tax"]["wealth"] == pytest.approx([112, 60])
    assert (content["tax"]["mean"], content["tax"]["variance"]) == pytest.approx((86, 676))
    assert content["money"] == "today's money (25% inflation)"
    with pytest.raises(InputError, match="adds up to 90%"):
        evaluate(scenarios, None, {"stocks": 0.9})


def test_outcomes_agree_with_the_evaluation():
    scenarios, plan, _ = load_case("retiree")
    result, evaluation = (
        outcomes(Problem(scenarios, plan), RETIREE_MIX),
        evaluate(scenarios, plan, RETIREE_MIX),
    )
    assert result.point == evaluation.tax
    np.testing.assert_array_equal(result.final["no_tax"], evaluation.wealth["no_tax"])
    assert list(result.fan.index) == list(range(21))
    assert (result.fan.loc[20, 5], result.fan.loc[20, 50]) == (result.point.bad_case, result.point.median)
    assert result.by_year.loc[20, "wealth"] == pytest.approx(result.point.mean)
    assert result.by_year.loc[20, "run_out"] == result.point.run_out > 0
    assert result.by_year.loc[0, "tax"] > 0


def test_in_todays_money_each_year_is_deflated_by_its_own_inflation():
    scenarios, plan, _ = load_case("retiree")
    future, today = (
        outcomes(Problem(scenarios, plan.model_copy(update={"money": money})), RETIREE_MIX)
        for money in ("future", "today")
    )
    deflators, amounts = 1.025 ** -np.arange(21.0)[:, None], ["wealth", "tax", "costs", "flows"]
    np.testing.assert_allclose(today.fan, future.fan * deflators)
    np.testing.assert_allclose(today.by_year[amounts], future.by_year[amounts] * deflators)
    assert (today.turnover, today.bad_drawdown) == (future.turnover, future.bad_drawdown)
    assert 1 + today.growth == pytest.approx((1 + future.growth) / 1.025)


def test_the_no_tax_side_pays_nothing():
    result = outcomes(Problem(*load_case("retiree")[:2]), RETIREE_MIX, "no_tax")
    assert not result.by_year[["tax", "costs"]].to_numpy().any()
    assert result.turnover > 0


def test_a_drawdown_is_the_markets_fall_and_not_the_clients_spending():
    returns = [[0.5, -0.2, -0.25], [-0.1, 0.5, 0.0], [0.1, 0.1, 0.1]]
    problem = one_asset(returns, [0.1, 0.5, 0.4], cash_flows=[{"amount": -30}], tax={"rate": 0.3})
    result = outcomes(problem, {"a": 1})
    np.testing.assert_allclose(result.drawdowns, [0.4, 0.1, 0])
    assert (result.median_drawdown, result.bad_drawdown) == pytest.approx((0.1, 0.4))


def test_each_goal_has_a_label_and_a_chance():
    goals = [
        {"name": "Boat", "amount": 120, "year": 1},
        {"amount": 100, "todays_money": True},
        {"kind": "never_run_out"},
        {"kind": "never_run_out", "year": 1},
    ]
    problem = one_asset([[0.3, 0], [0.1, 0], [0.1, -1]], [0.5, 0.3, 0.2], goals=goals, inflation=0.1)
    assert [(goal.label, goal.chance, goal.amount) for goal in outcomes(problem, {"a": 1}).goals] == [
        ("Boat", 0.5, 120),
        ("At least 100 in year 2, in today's money", 0.5, pytest.approx(121)),
        ("The money never runs out", 0.8, None),
        ("The money lasts to year 1", 1, None),
    ]


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"cash_flows": [{"amount": -8, "growth": 0.03}]},
        {"cash_flows": [{"amount": 10, "first_year": 3}], "initial_wealth": 0},
        {"cash_flows": [{"amount": 50, "last_year": 4}, {"amount": -40, "first_year": 5}]},
    ],
)
@pytest.mark.parametrize("rebalance", ["yearly", "monthly"])
def test_growth_is_the_return_earned_whatever_the_cash_flows(keys, rebalance):
    problem = one_asset(np.full((1, 120), 1.06 ** (1 / 12) - 1), None, 12, rebalance=rebalance, **keys)
    assert outcomes(problem, {"a": 1}).growth == pytest.approx(0.06)


def test_no_growth_is_given_where_no_one_return_explains_the_result():
    assert yearly_growth(one_asset([[0, 0]], cash_flows=[{"amount": -60}]), 0) is None
    late_saver = one_asset([[0, 0]], initial_wealth=0, cash_flows=[{"amount": 10, "first_year": 2}])
    assert yearly_growth(late_saver, 10) is None


def test_growth_is_real_under_each_scenarios_own_inflation():
    inflation = np.random.default_rng(0).uniform(0, 0.1, (9, 8))
    scenarios = Scenarios((1.03 * (1 + inflation) - 1)[..., None], ["a"], inflation=inflation)
    keys = {"inflation": "scenarios", "money": "today", "flows_at": "start", "initial_wealth": 100}
    plan = Plan(**keys, cash_flows=[{"amount": -7, "todays_money": True}])
    assert outcomes(Problem(scenarios, plan), {"a": 1}).growth == pytest.approx(0.03)


def test_the_deferred_accounts_tax_is_no_loss_of_growth_and_its_balance_is_at_face_value():
    deferred = {"rate": 0.25, "age": 80, "minimums_from": 73, "holdings": {"a": {"value": 2020}}}
    keys = {"initial_wealth": None, "accounts": {"deferred": deferred}}
    result = outcomes(one_asset([[0.1, 0.1]], **keys), {"a": 1})
    assert result.growth == pytest.approx(0.1)
    assert result.accounts.loc[1].to_dict() == pytest.approx({"taxable": 75, "deferred": 2122, "rmd": 100})
    assert result.by_year.loc[1, "withdrawal_tax"] == pytest.approx(25)


def test_the_accounts_are_those_of_the_middle_scenarios_and_not_the_mean():
    keys = {"initial_wealth": None, "accounts": {"tax_free": {"holdings": {"a": {"value": 100}}}}}
    assert outcomes(one_asset([[9], [0.1], [0]], **keys), {"a": 1}).accounts.loc[
        1, "tax_free"
    ] == pytest.approx(110)


def test_the_worst_start_is_the_possible_scenario_that_bears_least():
    returns = np.array([[0, 0], [-0.5, 9], [-0.9, 0]])[..., None]
    scenarios = Scenarios(returns, ["a"], probabilities=[0.5, 0.5, 0], labels=["1965", "1966", "1967"])
    problem = Problem(scenarios, Plan(initial_wealth=100, cash_flows=[{"amount": -49}]))
    result = outcomes(problem, {"a": 1})
    worst = result.worst
    assert (worst.label, worst.spending, worst.runs_out) == ("1966", pytest.approx(500 / 11), 2)
    assert (worst.path.tolist(), result.lasting) == (pytest.approx([100, 1, 0]), 1)
    assert worst.text.startswith("The worst start was 1966.")
    assert result.spending.loc[[0.5, 0.9]].to_numpy().ravel() == pytest.approx([50, 1, 500 / 11, 0])


def test_a_high_chance_says_how_few_scenarios_stand_behind_it():
    problem = Problem(small_market(count=69), Plan())
    assert "the worst 7 of 69 scenarios. That is few" in scenarios_behind(problem, 0.9)
    assert "the very worst of 69" in scenarios_behind(problem, 0.99)


def test_safe_spending_is_never_rounded_up():
    assert [spending_in_words(Plan(), each) for each in (36669.7, 105_990, 40000)] == [
        "36,600",
        "105,900",
        "40,000",
    ]


def test_a_band_shows_the_shares_really_held_and_how_far_they_pass_a_bound():
    scenarios = Scenarios([[[0, 1.0]] * 2, [[0, 0.0]] * 2], ["Bonds", "Stocks"])
    plan = Plan(band=0.1, assets={"Stocks": {"max": 0.55}}, tax={"sell_at_end": False})
    held = outcomes(Problem(scenarios, plan), {"Bonds": 0.5, "Stocks": 0.5}).held
    assert held.shares["Stocks"].tolist() == pytest.approx([0.5, 0.55, 0.55])
    assert held.stocks.loc[2, ["low", "high", "target"]].tolist() == pytest.approx([0.5, 0.6, 0.5])
    assert [(each.name, each.bound, each.chance, each.furthest) for each in held.overshoots] == [
        ("Stocks", 0.55, 0.5, pytest.approx(0.6))
    ]


def test_the_glide_is_what_the_walk_holds():
    plan = Plan(glide={"to": {"Asset 1": 1}, "from_year": 1, "to_year": 3}, tax={"sell_at_end": False})
    exact, walked = (
        outcomes(Problem(small_market(), plan), plan.rules.but(band=band).with_mix({"Asset 3": 1})).held
        for band in (0, 1e-9)
    )
    assert exact.targets["Asset 1"].tolist() == [0, 0, 0.5, 1, 1, 1]
    np.testing.assert_allclose(exact.shares, walked.shares, atol=1e-8)


def test_any_household_has_finite_outcomes():
    for seed in range(30):
        problem = random_household(seed)
        result = outcomes(problem, {problem.assets[0]: 1})
        for table in (result.fan, result.by_year, result.accounts, result.held.shares, result.held.stocks):
            assert table is None or np.isfinite(table.to_numpy(dtype=float)).all()
