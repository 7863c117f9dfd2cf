from dataclasses import replace

import pytest

from fixedmix.advice import evaluate, tax_effect
from fixedmix.frontier import solve
from fixedmix.plan import Plan
from fixedmix.problem import Problem
from fixedmix.scenarios import Scenarios
from tests.support import small_market

# Tax falls hard on the middle asset, so that ignoring it has a price.
KEYS = {
    "initial_wealth": 1000,
    "step": 0.02,
    "tax": {"rate": 0.1},
    "assets": {"Asset 2": {"income_yield": "all", "income_tax_rate": 0.6}},
}
PLAN = Plan(**KEYS, objective={"points": 8})


@pytest.fixture(scope="module")
def frontiers():
    return solve(small_market(), PLAN)


@pytest.mark.parametrize("money", ["future", "today"])
def test_the_frontiers_are_compared_at_equal_risk_after_tax(frontiers, money):
    frontiers = frontiers.restated(money)
    problem = Problem(small_market(), frontiers.plan)
    for point in frontiers.tax[2:-2]:
        rival = tax_effect(problem, frontiers, point).equal_risk
        assert rival.delivered.risk == pytest.approx(point.risk, rel=1e-3)
        assert rival.delivered == evaluate(small_market(), frontiers.plan, rival.delivered.mix).tax
        assert rival.gain == pytest.approx(point.mean - rival.delivered.mean)
        assert (rival.gain > 0, " adds " in rival.text) == (True, True)


def test_where_the_two_curves_coincide_no_gain_is_claimed():
    plan = Plan(initial_wealth=1000, tax={"rate": 0.3}, objective={"points": 4})
    frontiers = solve(small_market(), plan)
    effect = tax_effect(Problem(small_market(), plan), frontiers, frontiers.tax[-1])
    assert effect.taken > 50
    assert effect.equal_risk.gain == pytest.approx(0, abs=1e-9)
    assert "next to nothing" in effect.equal_risk.text


def test_with_no_rival_as_safe_there_is_no_gain_to_state(frontiers):
    problem = Problem(small_market(), PLAN)
    bold = replace(frontiers, no_tax=frontiers.no_tax[-2:])
    rival = tax_effect(problem, bold, frontiers.tax[0]).equal_risk
    assert (rival.gain, rival.delivered.mix) == (None, frontiers.no_tax[-2].mix)
    assert tax_effect(problem, replace(frontiers, no_tax=()), frontiers.tax[0]).equal_risk is None


@pytest.mark.parametrize(
    ("objective", "figure"),
    [
        ({"kind": "spending", "chances": [0.6, 0.8]}, "safe_spending"),
        ({"kind": "utility", "risk_aversions": [2, 6]}, "certainty_equivalent"),
        ({"kind": "mean_cvar", "betas": [0.1, 1], "tail": 0.2}, "mean"),
    ],
)
def test_each_objective_is_compared_by_its_own_figure(objective, figure):
    plan = Plan(**KEYS | {"step": 0.1}, cash_flows=[{"amount": -50}], objective=objective)
    frontiers = solve(small_market(), plan)
    point = frontiers.tax[1]
    rival = tax_effect(Problem(small_market(), plan), frontiers, point).equal_risk
    assert rival.gain == pytest.approx(getattr(point, figure) - getattr(rival.delivered, figure))
    assert rival.gain >= -0.01 * getattr(point, figure)


def test_what_is_paid_along_the_way_leaves_out_the_final_sale():
    scenarios = Scenarios([[[0.1], [0.1]]], ["fund"])
    terms = {"fund": {"income_yield": 0.04, "sell_cost": 0.01}}
    plan = Plan(initial_wealth=100, tax={"rate": 0.25, "income_rate": 0.5}, assets=terms)
    frontiers = solve(scenarios, plan)
    effect = tax_effect(Problem(scenarios, plan), frontiers, frontiers.tax[0])
    assert (effect.tax_paid, effect.costs_paid) == pytest.approx((2 + 2.16, 0))
    assert (effect.paid.final_tax, effect.paid.final_costs) == pytest.approx((0.25 * 12.48, 1.1448))
    # The first year's tax would have grown by a tenth.
    assert effect.taken == pytest.approx(4.16 + 3.12 + 1.1448 + 0.2)
    assert effect.untaxed_growth == pytest.approx(0.1)
