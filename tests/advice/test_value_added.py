from itertools import pairwise

import numpy as np
import pytest

from fixedmix.advice import doing_nothing, evaluate, rebalancing_rules, value_added
from fixedmix.objectives import measure, objective_for
from fixedmix.plan import Plan, Strategy
from fixedmix.problem import Problem
from fixedmix.scenarios import Scenarios
from tests.support import small_market

HALVES = {"Asset 1": 0.5, "Asset 3": 0.5}
HOUSEHOLD = {
    "tax": {"rate": 0.2, "income_rate": 0.4},
    "assets": {"Asset 1": {"income_yield": "all"}},
    "holdings": {"Asset 1": {"value": 500}},
    "accounts": {"tax_free": {"holdings": {"Asset 3": {"value": 500}}}},
}


def steady(better, years=10, **keys):
    """The client holds 100 that earns 2% a year, and would pay 10 of tax to leave it."""
    scenarios = Scenarios(np.full((1, years, 2), [0.02, better]), ["Old", "New"])
    keys = {"holdings": {"Old": {"value": 100, "basis": 50}}, "tax": {"rate": 0.2}} | keys
    return Problem(scenarios, Plan(**keys))


def test_the_steps_lead_from_doing_nothing_to_the_proposal_in_safe_spending():
    problem = Problem(small_market(), Plan(**HOUSEHOLD, cash_flows=[{"amount": -100}]))
    location = {"taxable": ["Asset 3", "Asset 2"], "sheltered": ["Asset 1"]}
    proposal = Strategy(mix=HALVES, location=location, band=0.05, glide={"to": {"Asset 1": 1}})
    result = value_added(problem, proposal)
    assert [step.lever for step in result.steps] == ["mix", "location", "band", "glide"]
    assert result.steps[-1].strategy == problem.strategy(proposal)
    assert result.start == pytest.approx(measure(problem, "tax", doing_nothing(problem)).safe_spending)
    for step in result.steps:
        assert step.value == pytest.approx(measure(problem, "tax", step.strategy).safe_spending)
    assert sum(step.gain for step in result.steps) == pytest.approx(result.gain)


def test_without_withdrawals_it_is_the_certainty_equivalent():
    keys = HOUSEHOLD | {"money": "today", "objective": {"kind": "utility"}}
    problem = Problem(small_market(), Plan(**keys))
    result = value_added(problem, HALVES)
    sure = objective_for(problem, "tax").points(problem.weights(HALVES)[None], [4])[0].certainty_equivalent
    assert (result.metric.unit, result.end) == ("wealth", pytest.approx(sure))


def test_a_lever_that_loses_or_gains_nothing_says_so():
    losing = value_added(steady(0.0), Strategy(mix={"New": 1}, band=0.001))
    assert [step.effect for step in losing.steps] == ["loses", "nothing"]
    assert ("loses about" in losing.steps[0].text, "lowers" in losing.text) == (True, True)
    assert (losing.payback.year, "not earned back" in losing.payback.text) == (None, True)
    assert "gain shown" not in losing.payback.text


def test_the_tax_is_earned_back_in_the_year_that_the_curves_cross():
    # 90 × 1.05^4 is the first to pass 100 × 1.02^4.
    payback = value_added(steady(0.05, client={"age": 60}), {"New": 1}).payback
    assert (payback.tax, payback.year) == (pytest.approx(10), 4)
    assert "by year 4 (age 63)" in payback.text
    assert "only at the end" in value_added(steady(0.025), {"New": 1}).payback.text
    assert value_added(steady(0.05), {"Old": 1}).payback is None


def test_what_the_guardrails_save_by_cutting_is_not_tax_earned_back():
    keys = {"cash_flows": [{"amount": -7}], "flows_at": "start", "funding": {"reserve_years": 10}}
    problem = steady(0.021, **keys, spending_rule={"floor": 0.4})
    assert measure(problem, "tax", {"New": 1}).mean > measure(problem, "tax", doing_nothing(problem)).mean
    assert value_added(problem, {"New": 1}).payback.year is None


def test_without_holdings_it_starts_from_the_mix_alone():
    problem = Problem(small_market(), Plan(initial_wealth=100, tax={"rate": 0.3}))
    assert value_added(problem, HALVES) is None
    result = value_added(problem, Strategy(mix=HALVES, band=0.05))
    assert (result.start_label, [step.lever for step in result.steps]) == ("The mix alone", ["band"])


def test_looser_rules_trade_less_and_drift_more():
    plan = Plan(initial_wealth=100, tax={"rate": 0.3}, band=0.03, assets={"Asset 3": {"max": 0.5}})
    rules = rebalancing_rules(Problem(small_market(), plan), HALVES).rules
    assert [rule.point.rules.band for rule in rules if rule.selected] == [0.03]
    edges = [rule for rule in rules if rule.point.rules.trade_to == "edge"]
    for tighter, looser in pairwise(edges):
        assert (looser.turnover < tighter.turnover, looser.drift > tighter.drift) == (True, True)
    assert (rules[0].drift, rules[0].overshoots, rules[0].gain) == (0, (), 0)
    assert (rules[-1].turnover, rules[-1].paid.tax) == pytest.approx((0, 0), abs=1e-9)
    assert rules[1].overshoots[0].furthest == pytest.approx(0.52)
    assert rules[2].point == evaluate(small_market(), plan, HALVES).tax


def test_the_papers_rule_has_no_other_way_to_rebalance():
    assert rebalancing_rules(Problem(small_market(), Plan(tax={"rule": "paper"})), HALVES) is None


def test_the_steps_add_up_as_they_are_shown():
    holdings = {"holdings": {"Asset 1": {"value": 900_000}}}
    problem = Problem(small_market(), Plan(**HOUSEHOLD | holdings, cash_flows=[{"amount": -1e5}]))
    result = value_added(problem, Strategy(mix=HALVES, band=0.05, glide={"to": {"Asset 1": 1}}))
    levels = [result.metric.level(problem, each) for each in (result.start, result.end)]
    texts = [*levels, result.gain_text, *(step.gain_text for step in result.steps)]
    start, end, total, *gains = (int(text.replace(",", "").replace("−", "-")) for text in texts)
    assert sum(gains) == total == end - start != 0


def test_a_saver_with_school_fees_is_priced_in_wealth_that_one_ruin_does_not_swamp():
    returns = np.zeros((200, 2, 1))
    returns[0, 0] = -0.7
    plan = Plan(holdings={"a": {"value": 100}}, cash_flows=[{"amount": -40, "last_year": 1}], inflation=0)
    result = value_added(Problem(Scenarios(returns, ["a"]), plan), {"a": 1})
    sure = (0.995 * 100.0**-3 + 0.005 * 30.0**-3) ** (-1 / 3) - 40
    assert (result.metric.unit, result.end) == ("wealth", pytest.approx(sure))


def test_nothing_is_said_to_be_earned_back_where_the_money_runs_out():
    payback = value_added(steady(0.05, cash_flows=[{"amount": -20}]), {"New": 1}).payback
    assert (payback.year, "the money runs out" in payback.text) == (None, True)
