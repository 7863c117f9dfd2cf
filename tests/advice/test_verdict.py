from dataclasses import replace

import numpy as np
import pytest

from fixedmix.advice import (
    assess,
    baseline_label,
    doing_nothing,
    evaluate,
    point_at_same_risk,
    same_risk,
    verdict,
    what_changed,
)
from fixedmix.advice.spending import spending_in_words
from fixedmix.frontier import solve
from fixedmix.objectives import measure
from fixedmix.plan import Plan
from fixedmix.problem import Problem
from fixedmix.scenarios import Scenarios
from fixedmix.wealth import follow
from tests.support import small_market
from tests.wealth.plain import random_mixes
from tests.wealth.plain_household import random_household

# "Poor" is "Good" less three points a year.
_SWINGS = np.random.default_rng(0).normal(0, 1, (200, 10, 1))
MARKET = Scenarios(_SWINGS * [0, 0.08, 0.08] + [0.01, 0.07, 0.04], ["Cash", "Good", "Poor"])
SOUND = {"tax": {"rate": 0.2}, "assets": {"Cash": {"income_yield": "all"}}}


def holding(asset, basis=1000, **keys):
    return Problem(MARKET, Plan(**SOUND | keys, holdings={asset: {"value": 1000, "basis": basis}}))


def spending(amount, **keys):
    flows = [{"amount": -amount, "todays_money": True}]
    return Problem(MARKET, Plan(**SOUND | {"initial_wealth": 1000, "cash_flows": flows} | keys))


def test_doing_nothing_is_buying_and_holding():
    plan = Plan(holdings={"Cash": {"value": 300}, "Good": {"value": 700}}, tax={"rate": 0.2})
    final = evaluate(MARKET, plan, doing_nothing(Problem(MARKET, plan))).wealth
    grown = (1 + MARKET.returns).prod(axis=1) @ [300, 700, 0]
    np.testing.assert_allclose(final["no_tax"], grown)
    np.testing.assert_allclose(final["tax"], grown - 0.2 * np.maximum(grown - 1000, 0))


def test_doing_nothing_does_not_depend_on_the_order_of_the_columns():
    plan = Plan(
        **SOUND,
        holdings={"Cash": {"value": 300}, "Good": {"value": 300, "basis": 100}},
        accounts={"deferred": {"holdings": {"Good": {"value": 200}, "Poor": {"value": 200}}}},
        cash_flows=[{"amount": -60}],
    )
    problems = [Problem(each, plan) for each in (MARKET, MARKET.select(MARKET.assets[::-1]))]
    one, other = (measure(each, "tax", doing_nothing(each)).mean for each in problems)
    assert one == pytest.approx(other)


def test_under_the_papers_rule_the_rival_is_named_for_what_it_is():
    problem = holding("Poor", 500, tax={"rule": "paper", "rate": 0.2})
    assert (doing_nothing(problem).band, baseline_label(problem.plan)) == (0, "Keeping today's mix")
    assert "That tax is not taken out" in verdict(problem, {"Good": 1}).text


@pytest.mark.parametrize(
    ("held", "basis", "proposed", "kind", "tone"),
    [
        ("Poor", 1000, "Good", "better", "good"),
        ("Poor", 900, "Good", "trade_off", "neutral"),
        ("Good", 1000, "Poor", "worse", "bad"),
        ("Good", 500, "Good", "level", "neutral"),
        ("Cash", 1000, "Good", "trade_off", "neutral"),
    ],
)
def test_a_move_is_better_only_if_it_is_behind_on_nothing(held, basis, proposed, kind, tone):
    result = verdict(holding(held, basis), {proposed: 1})
    assert (result.kind, result.tone, result.affordable) == (kind, tone, None)


def test_a_trade_off_names_its_price():
    assert "It loses on tax due now (20 against 0)." in verdict(holding("Poor", 900), {"Good": 1}).text


def test_safety_bought_with_the_middle_case_is_not_called_better():
    draws = np.random.default_rng(0).normal([0.03, 0.09], [0, 0.25], (200, 10, 2))
    problem = Problem(Scenarios(draws, ["Cash", "Stocks"]), Plan(holdings={"Stocks": {"value": 1}}))
    result = verdict(problem, {"Cash": 1})
    assert [each.key for each in result.measures if each.change == "worse"] == ["median"]
    assert result.kind == "trade_off"


def test_any_verdict_agrees_with_its_figures():
    for seed in range(40):
        problem = random_household(seed)
        mix = dict(zip(problem.assets, random_mixes(seed, len(problem.assets), 1)[0], strict=True))
        result = verdict(problem, mix)
        assert "nan" not in result.text
        for each in result.measures:
            assert each.change in (None, "level") or each.before_text != each.after_text
        if result.kind == "better":
            assert result.proposed.run_out <= result.baseline.run_out + 0.002
            assert result.proposed.deepest_fall <= result.baseline.deepest_fall + 0.002


def test_without_holdings_it_says_whether_the_spending_can_be_afforded():
    safe = measure(spending(50), "tax", {"Good": 1}).safe_spending
    within, beyond = (verdict(spending(safe * factor), {"Good": 1}) for factor in (0.9, 1.25))
    assert (within.kind, within.affordable, within.tone, within.baseline) == ("alone", True, "good", None)
    assert (beyond.affordable, beyond.tone) == (False, "bad")
    assert "come down by 20%" in beyond.text
    assert "only just" not in within.headline
    assert "only just" in verdict(spending(safe * 0.99), {"Good": 1}).headline
    assert "no room" in verdict(spending(safe * 0.999), {"Good": 1}).text
    assert "just under 90%" in verdict(spending(safe * 1.0001), {"Good": 1}).text


def test_a_plan_that_fails_is_the_headline_even_where_the_move_is_better():
    result = verdict(holding("Poor", cash_flows=[{"amount": -150, "todays_money": True}]), {"Good": 1})
    assert (result.kind, result.tone) == ("better", "bad")
    assert "150" in result.headline.split(".")[0]
    assert {each.key: (each.change, each.tone) for each in result.measures}["safe_spending"] == (
        "better",
        "neutral",
    )


def test_a_shortfall_is_never_shown_as_good_however_much_it_has_shrunk():
    problem = holding("Poor", cash_flows=[{"amount": -250, "todays_money": True}], count_unpaid=True)
    median = next(each for each in verdict(problem, {"Good": 1}).measures if each.key == "median")
    assert (median.after < 0, median.change, median.tone) == (True, "better", "bad")


def test_where_the_bequest_is_the_cause_it_is_in_the_headline_with_its_chance():
    problem = spending(20, objective={"bequest": 1234})
    result = verdict(problem, {"Good": 1})
    left = evaluate(problem.given, problem.plan, {"Good": 1}).wealth["tax"] / problem.prices[-1]
    shown = {each.key: each.after for each in result.measures}
    assert (result.affordable, shown["lasts"]) == (False, 1)
    assert 0 < shown["bequest"] == pytest.approx((left >= 1234).mean())
    assert "1,234" in result.headline
    assert f"{shown['bequest']:.0%}" in result.sentences[0]


def test_a_missed_bequest_is_not_within_reach_though_the_money_lasts():
    result = verdict(spending(20, objective={"bequest": 5000}), {"Good": 1})
    assert (result.proposed.run_out, result.affordable) == (0, False)
    assert "Even with no spending" in result.text


def test_a_withdrawal_past_the_horizon_is_never_said_to_last():
    result = verdict(spending(0, cash_flows=[{"amount": -500, "first_year": 67}]), {"Good": 1})
    assert result.affordable is None
    assert "lasts" not in result.text + "".join(each.key for each in result.measures)


def test_a_plan_with_a_flattering_mistake_is_never_green():
    result = verdict(spending(0, cash_flows=[{"amount": -30}]), {"Good": 1})
    assert (result.affordable, result.tone, "Read the cautions" in result.text) == (True, "neutral", True)


def test_spending_in_phases_is_named_by_its_first():
    flows = [{"amount": -10, "last_year": 1}, {"amount": -60, "first_year": 2, "todays_money": True}]
    assert "Spending of 10 a year at first" in verdict(spending(0, cash_flows=flows), {"Good": 1}).headline


def test_a_what_if_stays_at_the_same_risk_and_says_what_changed():
    plans = [Plan(initial_wealth=1000, cash_flows=[{"amount": -amount}], step=0.05) for amount in (50, 200)]
    before, after = (solve(small_market(), plan).tax for plan in plans)
    chosen = before[len(before) // 2]
    assert before[same_risk(before, chosen)].mix == chosen.mix
    stays = after[same_risk(after, chosen)]
    assert stays.volatility == pytest.approx(chosen.volatility, abs=0.01)
    change = what_changed(Problem(small_market(), plans[1]), chosen, stays, plans[0])
    assert {each.key: each.change for each in change.measures}["lasts"] == "worse"
    assert "100%" in change.text
    same = what_changed(Problem(small_market(), plans[0]), chosen, chosen, plans[0])
    assert (same.moved, {each.change for each in same.measures}) == (0, {"level"})


def test_a_what_if_compares_no_amounts_in_different_money_nor_other_goals():
    earlier, problem = spending(50, goals=[{"amount": 1}]), spending(50, money="today")
    before, after = (measure(each, "tax", {"Good": 1}) for each in (earlier, problem))
    change = what_changed(problem, before, after, earlier.plan)
    assert [each.key for each in change.measures] == ["safe_spending", "lasts", "deepest_fall"]


@pytest.mark.parametrize("more", [{}, {"glide": {"to": "best"}, "step": 0.05}])
def test_between_two_points_the_same_risk_is_a_blend_within_the_plans_steps_and_bounds(more):
    plan = Plan(**{"assets": {"Asset 2": {"max": 0.3}}, "objective": {"points": 3}} | more)
    problem, points = Problem(small_market(), plan), solve(small_market(), plan).tax
    assert point_at_same_risk(problem, "tax", points, points[1]) is points[1]
    chosen = replace(points[1], volatility=(points[1].volatility + points[2].volatility) / 2)
    blend = point_at_same_risk(problem, "tax", points, chosen)
    assert blend.volatility == pytest.approx(chosen.volatility, abs=0.008)
    assert blend == measure(problem, "tax", blend.strategy)
    steps = np.array(list(blend.mix.values())) / plan.step
    assert (steps, blend.mix["Asset 2"] <= 0.3) == (pytest.approx(steps.round()), True)


def test_a_few_years_of_fees_are_named_by_their_years():
    result = verdict(spending(0, cash_flows=[{"amount": -30, "first_year": 4, "last_year": 7}]), {"Good": 1})
    assert "Spending of 30 a year in years 4–7" in result.headline


def test_room_to_spend_that_rests_on_cuts_comes_with_its_floor():
    problem = spending(60, flows_at="start", spending_rule={"floor": 0.5})
    found = verdict(problem, {"Good": 1})
    assert spending_in_words(problem.plan, found.proposed.safe_spending / 2) in found.text


def test_a_plan_that_mostly_fails_says_when_it_typically_does():
    problem = spending(200, client={"age": 70})
    point = measure(problem, "tax", {"Good": 1})
    model, mix = follow(problem, "tax", point.strategy)
    year = int(np.median(model.paths(mix[None], [10]).ruin))
    assert f"one scenario in two by age {69 + year}" in " ".join(assess(problem, None, point.strategy).risks)
