import numpy as np
import pytest

from fixedmix import Plan, Scenarios, evaluate
from fixedmix.problem import Problem
from fixedmix.wealth import at_chances, max_spending_multiple, wealth_model
from tests.support import small_market
from tests.wealth.plain import random_mixes, random_problem
from tests.wealth.plain_household import random_household
from tests.wealth.plain_lifetime import Lifetime

FLOWS = [
    {"amount": -30, "todays_money": True, "spending": True},
    {"amount": -6, "last_year": 2},
    {"amount": 25, "first_year": 3, "tax_rate": 0.1},
]


@pytest.mark.parametrize("bequest", [0, 20])
@pytest.mark.slow
def test_each_scenario_lasts_just_below_its_scale_and_fails_just_above(bequest):
    none = some = 0
    for seed in range(50):
        flows = [*FLOWS, {"amount": 80, "last_year": 1}, {"amount": -5 * seed, "first_year": 2}]
        problem = random_household(seed, cash_flows=flows, objective={"bequest": bequest})
        mix = random_mixes(seed, len(problem.assets), 1)[0]
        scale = max_spending_multiple(wealth_model(problem, "tax"), mix[None])[0, 0]

        def lasts(scale, problem=problem, mix=mix):
            log = Lifetime(problem, mix, 0, scale=scale).log
            wealth, unpaid = log["wealth"], sum(log["unpaid"])
            return not unpaid and wealth[-1] >= bequest * problem.prices[-1, 0]

        assert not lasts(scale * (1 + 3e-6) + 1e-9), seed
        assert scale == 0 or lasts(scale * (1 - 3e-6)), seed
        none, some = none + (scale == 0), some + (scale > 0)
    assert none > 2 < some


@pytest.mark.parametrize(("rule", "side"), [("paper", "tax"), ("paper", "no_tax"), ("cost_basis", "tax")])
def test_spending_the_safe_amount_leaves_just_enough(rule, side):
    for seed in range(30):
        problem = random_problem(seed, rule, cash_flows=FLOWS, holdings={}, initial_wealth=100)
        mix = random_mixes(seed, len(problem.assets), 1)
        scale = max_spending_multiple(wealth_model(problem, side), mix)[0, 0]
        for change in (-1e-6, 1e-6) if scale else ():
            flows = [FLOWS[0] | {"amount": -30 * scale * (1 + change)}, *FLOWS[1:]]
            scaled = Problem(problem.scenarios, Plan(**problem.plan.to_dict() | {"cash_flows": flows}))
            assert (wealth_model(scaled, side).ledger(mix[0]).unpaid[:, 0].sum() > 0) == (change > 0), seed


def test_safe_spending_does_not_depend_on_the_amount_stated():
    def safe(amount):
        plan = Plan(initial_wealth=100, tax={"rate": 0.3}, cash_flows=[{"amount": amount}])
        return evaluate(small_market(), plan, {"Asset 2": 0.5, "Asset 3": 0.5}).tax.safe_spending

    assert [safe(-0.01), safe(-1e6)] == pytest.approx([safe(-20)] * 2, rel=1e-6)


def test_later_phases_scale_with_the_first():
    flows = [
        {"amount": -10, "last_year": 1},
        {"amount": -5, "last_year": 1},
        {"amount": -30, "first_year": 2},
    ]
    result = evaluate(
        Scenarios(np.zeros((1, 2, 1)), ["a"]), Plan(initial_wealth=90, cash_flows=flows), {"a": 1}
    )
    assert result.tax.safe_spending == pytest.approx(30)


def test_the_amount_at_a_chance_is_borne_by_at_least_that_probability():
    values, probabilities = np.array([[3.0, 1, 2, 0]]), np.array([0.5, 0.1, 0.4, 0])
    assert at_chances(values, probabilities, [0.5, 0.51, 0.9, 0.91, 1]).tolist() == [[3, 2, 2, 1, 1]]


def test_higher_inflation_makes_level_spending_likelier_to_run_out():
    def run_out(inflation):
        plan = Plan(
            initial_wealth=100, inflation=inflation, cash_flows=[{"amount": -5, "todays_money": True}]
        )
        return evaluate(small_market(count=100, years=25), plan, {"Asset 2": 1}).tax.run_out

    assert run_out(0.05) > run_out(0.025) + 0.2
