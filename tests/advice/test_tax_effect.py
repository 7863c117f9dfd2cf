from dataclasses import replace

import pytest

from fixedmix.advice import evaluate, tax_effect
from fixedmix.frontier import solve
from fixedmix.plan import Plan
from fixedmix.problem import Problem
from fixedmix.scenarios import Scenarios
from tests.support import small_market

PLAN = Plan(initial_wealth=1000, tax={"rate": 0.3}, objective={"points": 8})


@pytest.fixture(scope="module")
def frontiers():
    return solve(small_market(), PLAN)


@pytest.mark.parametrize("money", ["future", "today"])
def test_the_frontiers_are_compared_at_equal_risk(frontiers, money):
    frontiers = frontiers.restated(money)
    problem = Problem(small_market(), frontiers.plan)
    for point in frontiers.tax[1:]:
        effect = tax_effect(problem, frontiers, point)
        rival = effect.equal_risk
        assert rival.note is None
        assert rival.promised.risk == pytest.approx(point.risk)
        assert rival.delivered == evaluate(small_market(), frontiers.plan, rival.promised.mix).tax
        assert rival.promised.mean >= max(p.mean for p in frontiers.no_tax if p.risk <= point.risk)
        assert effect.taxed.mean == pytest.approx(point.mean)


def test_past_an_end_of_the_no_tax_frontier_that_end_stands_in(frontiers):
    problem = Problem(small_market(), PLAN)
    cautious = tax_effect(problem, frontiers, frontiers.tax[0]).equal_risk
    assert (cautious.promised.mix, "more risk" in cautious.note) == (frontiers.no_tax[0].mix, True)
    short = replace(frontiers, no_tax=frontiers.no_tax[:2])
    bold = tax_effect(problem, short, frontiers.tax[-1]).equal_risk
    assert (bold.promised.mix, "less risk" in bold.note) == (frontiers.no_tax[1].mix, True)
    assert tax_effect(problem, replace(frontiers, no_tax=()), frontiers.tax[0]).equal_risk is None


def test_what_is_taken_includes_the_growth_that_the_tax_would_have_earned():
    scenarios = Scenarios([[[0.1], [0.1]]], ["cash"])
    terms = {"cash": {"income_yield": "all", "sell_cost": 0.01}}
    plan = Plan(initial_wealth=100, tax={"rate": 0.5}, assets=terms)
    frontiers = solve(scenarios, plan)
    effect = tax_effect(Problem(scenarios, plan), frontiers, frontiers.tax[0])
    assert (effect.tax_paid, effect.costs_paid) == pytest.approx((5 + 5.25, 1.05))
    assert effect.taken == pytest.approx(10.25 + 1.05 + 0.5)
    assert (effect.growth, effect.untaxed_growth) == pytest.approx((1.092**0.5 - 1, 0.1))
