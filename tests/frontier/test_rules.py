"""Rules that are left to the search: conversions, guardrails, a glide by funding and the Roth's assets."""

import json
from itertools import product

import numpy as np
import pytest

from benchmarks.markets import changed
from fixedmix.frontier import (
    best_fixed_spending,
    best_mix,
    best_without,
    compare_methods,
    search_point,
    solve,
    solve_progressively,
    threads,
)
from fixedmix.objectives import OBJECTIVES, measure, objective_for
from fixedmix.plan import Plan
from fixedmix.problem import Problem
from fixedmix.results import TAX_MODES, Frontiers
from fixedmix.scenarios import Scenarios
from tests.support import CASES, small_market

A, B, C = "Asset 1", "Asset 2", "Asset 3"
MARKET = small_market(count=32, years=10)
COUPLE = Plan(
    step=0.1,
    flows_at="start",
    assets={A: {"income_yield": "all"}, C: {"max": 0.8, "income_yield": 0.02, "income_kind": "qualified"}},
    tax={"rule": "us", "rate": 0.15, "sell_at_end": False},
    client={"age": 66, "partner_age": 66, "start_year": 2026},
    holdings={A: {"value": 400_000}, C: {"value": 200_000, "basis": 100_000}},
    accounts={
        "deferred": {"rate": 0.24, "age": 66, "minimums_from": 73, "holdings": {B: {"value": 900_000}}},
        "tax_free": {"holdings": {A: {"value": 100_000}}},
    },
    location={"taxable": [C, B, A]},
    cash_flows=[{"amount": -125_000, "todays_money": True}],
    goals=[{"amount": 400_000}],
    objective={"kind": "utility", "risk_aversions": [3], "floor": 50_000},
)
STEADY = {"kind": "steady_spending", "risk_aversions": [4]}
EVERYTHING = {
    "location": None,
    "conversions": "best",
    "spending_rule": {"best": True, "floor": 0.8, "ceiling": 1.2},
    "glide": {"by": "funding", "to": "best"},
}


def best_score(plan, **rules):
    return solve(MARKET, changed(plan, **rules)).tax[0].objective


def assert_settled(point, side, problem):
    """Nothing is left open, the client's terms are kept, and the figures are the strategy's own."""
    rule, glide = point.rules.spending_rule, point.to_dict()["rules"]["glide"]
    assert (rule.best, rule.floor, rule.ceiling) == (False, 0.8, 1.2)
    assert glide["from_funding"] < glide["to_funding"]
    assert glide["to"] == point.to_dict()["end_mix"]
    assert max(point.mix[C], point.end_mix[C]) <= 0.8 + 1e-9
    assert side == "tax" or point.rules.conversions is None
    assert measure(problem, side, point.strategy).mean == pytest.approx(point.mean)


def test_searched_conversions_come_within_half_a_percent_of_a_linear_programme():
    """The Owl planner, which chooses each year's conversion freely, finds 133,660 for this couple."""
    scenarios = Scenarios([[[0.07, 0.04]] * 30], ["Stocks", "Bonds"])
    (point,) = solve(scenarios, Plan.load(CASES / "owl-couple.json")).tax
    assert point.safe_spending == pytest.approx(133_660, rel=0.005)


@pytest.mark.slow
def test_searched_conversions_are_as_good_as_any_on_a_grid_and_as_none():
    found = best_score(COUPLE, conversions="best")
    given = [{"fill_to": 30_000 * n, "last_year": year} for n, year in product((1, 3, 5, 8), (2, 6, 10))]
    assert found > 1.005 * best_score(COUPLE)
    assert found >= 0.9999 * max(best_score(COUPLE, conversions=each) for each in given)


def test_nothing_is_converted_when_that_only_costs_tax():
    accounts = {"deferred": {"rate": 0.0, "holdings": {B: {"value": 900_000}}}}
    pension = {"amount": 150_000, "todays_money": True, "taxed_as": "ordinary"}
    plan = changed(COUPLE, accounts=accounts, cash_flows=[pension], conversions="best")
    assert solve(MARKET, plan).tax[0].rules.conversions is None


def test_the_least_variance_is_no_reason_to_convert_at_a_loss():
    plan = changed(COUPLE, conversions="best", objective={"betas": [0]})
    (point,) = solve(MARKET, plan).tax
    assert point.mean >= measure(Problem(MARKET, plan), "tax", point.strategy.but(conversions=None)).mean


@pytest.mark.slow
def test_a_point_has_its_own_conversions_where_the_frontiers_would_lose():
    plan = changed(COUPLE, conversions="best", objective={"kind": "spending", "chances": [0.99, 0.1]})
    for point in solve(MARKET, plan).tax:
        alone = search_point(Problem(MARKET, plan), point.chance).point
        assert point.objective >= 0.9995 * alone.objective


def test_guardrails_are_judged_by_steady_spending_though_the_objective_is_wealth():
    plan = changed(COUPLE, spending_rule="best", objective={"betas": [1]})
    (point,) = solve(MARKET, plan).tax
    for rule in ({}, {"trigger": 0.05, "max_cut": 0.2, "max_raise": 0.01}):
        other = measure(Problem(MARKET, plan), "tax", point.strategy.but(spending_rule=rule))
        assert point.steady_spending >= other.steady_spending
    assert point.mean < other.mean


@pytest.mark.slow
def test_a_searched_glide_by_funding_beats_the_best_fixed_mix_and_the_default_thresholds():
    scenarios = small_market(count=200, years=10)
    plan = Plan(
        step=0.05,
        flows_at="start",
        goals=[{"amount": 1.55}],
        glide={"by": "funding", "to": "best"},
        objective={"kind": "goals", "betas": [0]},
    )
    (point,) = solve(scenarios, plan).tax
    problem = Problem(scenarios, plan)
    fixed = best_without(problem, point, "responses")
    assert fixed.rules.glide is None
    assert fixed.goal_chance == solve(scenarios, changed(plan, glide=None)).tax[0].goal_chance
    assert point.goal_chance > fixed.goal_chance + 0.03
    ends = np.array([(a, b, 10 - a - b) for a in range(11) for b in range(11 - a)]) / 10
    glides = np.array([np.append(*pair) for pair in product(ends, ends)])
    assert point.goal_chance >= objective_for(problem, "tax").pairs(glides)[:, 1].max()


def test_the_roth_takes_the_growth_unless_the_plan_says_otherwise():
    plan = changed(COUPLE, tax={"rate": 0.15, "income_rate": 0.24}, objective={"betas": [0.5, 0.9]})
    assert solve(MARKET, changed(plan, location=None)).location.tax_free[0] == C
    assert solve(MARKET, changed(plan, location={"tax_free": [A]})).location.tax_free == (A,)
    assert solve(MARKET, plan).location == plan.location


@pytest.mark.slow
@pytest.mark.parametrize("kind", OBJECTIVES)
def test_every_rule_is_searched_together_with_every_objective(kind):
    plan = changed(COUPLE, **EVERYTHING, step=0.2, objective={"kind": kind, "points": 2, "floor": 50_000})
    result = solve(MARKET, plan)
    for side in TAX_MODES:
        for point in result.side(side):
            assert_settled(point, side, Problem(MARKET, plan))
    assert Frontiers.from_dict(json.loads(json.dumps(result.to_dict()))) == result


@pytest.mark.slow
def test_a_question_a_single_point_and_a_comparison_search_the_rules_too():
    plan = changed(COUPLE, **EVERYTHING, step=0.2)
    problem, answer = Problem(MARKET, plan), best_mix(MARKET, plan, max_volatility=0.07)
    assert answer.volatility <= 0.07
    assert_settled(answer, "tax", problem)
    found = search_point(problem, 3)
    assert_settled(found.point, "tax", problem)
    assert found.scores[0] == pytest.approx(found.point.objective)
    assert found.mixes[0].tolist() == [*found.point.mix.values(), *found.point.end_mix.values()]
    *_, comparison = compare_methods(MARKET, plan)
    assert [run.misses for run in comparison.runs if run.method == "Default"] == [0, 0]


@pytest.mark.slow
def test_the_rules_found_on_a_sample_are_the_same_on_any_number_of_threads(monkeypatch):
    scenarios, plan = small_market(count=400, years=6), changed(COUPLE, **EVERYTHING, objective={"points": 4})
    *_, alone = solve_progressively(scenarios, plan, threads=1)
    monkeypatch.setattr(threads, "_WORTH_SHARING", 1)
    *_, shared = solve_progressively(scenarios, plan, threads=4)
    assert alone.to_dict(history=True) == shared.to_dict(history=True)
    assert [point.mean for point in alone.tax] == sorted(point.mean for point in alone.tax)
    for point in alone.tax:
        assert_settled(point, "tax", Problem(scenarios, plan))


def test_an_edit_starts_from_the_last_answer():
    plan = changed(COUPLE, location=None, conversions="best")
    last = solve(MARKET, plan)
    first = next(solve_progressively(MARKET, changed(plan, advisory_fee=0.001), start=last))
    assert first.partial
    assert first.tax[0].strategy == last.tax[0].strategy


def test_an_answer_for_other_assets_and_years_is_only_a_start():
    plan = changed(COUPLE, location=None, conversions="best")
    wider = solve(small_market(count=8, years=25, assets=4), plan)
    *_, result = solve_progressively(MARKET, plan, start=wider)
    assert result.tax[0].objective == pytest.approx(best_score(plan), rel=1e-3)


def test_guardrails_that_the_search_may_not_choose_do_not_outlast_an_edit():
    last = solve(MARKET, changed(COUPLE, spending_rule={"trigger": 0, "max_cut": 0.5}, objective=STEADY))
    *_, result = solve_progressively(MARKET, changed(last.plan, spending_rule="best"), start=last)
    assert result.tax[0].rules.spending_rule.trigger >= 0.05
    assert result.tax[0].rules.spending_rule.max_cut <= 0.2


def test_the_best_without_conversions_is_that_of_a_plan_with_none():
    plan = changed(COUPLE, conversions="best")
    simpler = best_without(Problem(MARKET, plan), solve(MARKET, plan).tax[0], "conversions")
    assert simpler == solve(MARKET, COUPLE).tax[0]


def test_the_best_fixed_spending_beats_other_levels():
    plan = changed(COUPLE, spending_rule={}, objective=STEADY)
    fixed = best_fixed_spending(Problem(MARKET, plan), solve(MARKET, plan).tax[0])
    assert fixed.plan.cash_flows[0].amount == pytest.approx(-125_000 * fixed.multiple)
    assert fixed.point.rules.spending_rule is None
    for share in (0.8, 0.95, 1.05, 1.2):
        flows = [{"amount": -125_000 * fixed.multiple * share, "todays_money": True}]
        other = solve(MARKET, changed(COUPLE, cash_flows=flows, objective=STEADY)).tax[0]
        assert fixed.point.steady_spending >= other.steady_spending


def test_of_the_mixes_that_pay_all_the_spending_the_one_with_the_best_estate_wins():
    objective = STEADY | {"risk_aversions": [0, 16]}
    rich = changed(COUPLE, cash_flows=[{"amount": -20_000}], objective=objective)
    neutral, averse = solve(MARKET, rich).tax
    assert [neutral.steady_spending, averse.steady_spending] == pytest.approx([20_000] * 2)
    assert neutral.mix[C] == 0.8 > averse.mix[C]
