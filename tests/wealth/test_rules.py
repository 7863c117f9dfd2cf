from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from fixedmix import evaluate, read_scenarios
from fixedmix.plan import Plan
from fixedmix.problem import Problem
from fixedmix.results import TAX_MODES
from fixedmix.scenarios import Scenarios
from fixedmix.wealth import wealth_model
from tests.support import CASES
from tests.wealth import plain
from tests.wealth.plain import random_mixes, random_problem

EVERY_RULE = [("paper", "no_tax"), ("paper", "tax"), ("cost_basis", "tax")]
every_rule = pytest.mark.parametrize(("rule", "side"), EVERY_RULE)


def worked_example(years, rule, sell_at_end=True, **keys):
    scenarios = Scenarios([[[0.20, 0.02], [-0.10, 0.05], [0.15, 0.03]]], ["Stocks", "Bonds"])
    assets = {
        "Stocks": {"buy_cost": 0.01, "sell_cost": 0.02, "income_yield": 0.02},
        "Bonds": {"buy_cost": 0.0025, "sell_cost": 0.005, "income_yield": "all"},
    }
    tax = {"rule": rule, "rate": 0.28, "income_rate": 0.4, "sell_at_end": sell_at_end}
    return Problem(scenarios, Plan(years=years, initial_wealth=100, assets=assets, tax=tax, **keys))


@pytest.mark.parametrize(
    ("rule", "side", "keys", "one_year", "three_years"),
    [
        ("paper", "no_tax", {}, 112.8, 119.33337600),
        ("paper", "tax", {}, 111.4932, 116.26998029),
        ("cost_basis", "tax", {}, 107.36, 111.00380705),
        ("cost_basis", "tax", {"sell_at_end": False}, 111.75319763, 115.41113730),
        ("cost_basis", "tax", {"cash_flows": [{"amount": -5, "growth": 0.1}]}, 102.36, 94.01912981),
        (
            "cost_basis",
            "tax",
            {"holdings": {"Stocks": {"value": 100, "basis": 40}}},
            88.93420401,
            92.24877721,
        ),
    ],
)
def test_worked_example(rule, side, keys, one_year, three_years):
    for years, expected in ((1, one_year), (3, three_years)):
        final = wealth_model(worked_example(years, rule, **keys), side).final(np.array([[0.6, 0.4]]))
        assert final.item() == pytest.approx(expected, abs=5e-9)


@every_rule
@pytest.mark.slow
def test_kernels_follow_the_equations(rule, side):
    equations = getattr(plain, rule if side == "tax" else "no_tax")
    ruined = 0
    for seed in range(120):
        problem = random_problem(seed, rule)
        model, mixes = wealth_model(problem, side), random_mixes(seed, len(problem.assets), 2)
        expected = np.array([plain.yearly(equations, problem, mix) for mix in mixes])
        np.testing.assert_allclose(
            model.yearly(mixes), expected, rtol=1e-10, atol=1e-10, err_msg=f"seed {seed}"
        )
        np.testing.assert_array_equal(model.yearly(mixes) == 0, expected == 0)
        np.testing.assert_array_equal(model.final(mixes), model.yearly(mixes)[:, -1])
        ruined += (expected[:, -1] == 0).any()
    assert ruined > 20


@pytest.mark.slow
def test_a_trade_is_solved_where_losses_bend_its_equation_both_ways():
    """Large losses beside large gains and a high rate give the equation steep and flat pieces in turn."""
    random, names = np.random.default_rng(0), list("abcdef")
    scenarios = Scenarios(np.zeros((1, 1, 6)), names)
    for _ in range(150):
        values, ratios = random.uniform(1, 100, 6), random.choice([0, 0, 0, 3, 30], 6)
        holdings = {n: {"value": v, "basis": v * r} for n, v, r in zip(names, values, ratios, strict=True)}
        assets = {name: {"buy_cost": random.uniform(0, 0.5)} for name in names}
        plan = Plan(holdings=holdings, assets=assets, tax={"rate": 0.97}, cash_flows=[{"amount": -10}])
        problem, mixes = Problem(scenarios, plan), random_mixes(random.integers(1e6), 6, 8)
        expected = [plain.trade(problem, mix, values, values * ratios, 0, 0)[0] for mix in mixes]
        np.testing.assert_allclose(wealth_model(problem, "tax").yearly(mixes)[:, 0, 0], expected, rtol=1e-10)


@every_rule
def test_money_is_conserved(rule, side):
    """Each year's wealth is the last one's, plus returns and the flows paid, less tax and costs."""
    for seed in range(100):
        problem = random_problem(seed, rule, rebalance="yearly")
        mix = random_mixes(seed, len(problem.assets), 1)[0]
        ledger = wealth_model(problem, side).ledger(mix)
        grown = ledger.wealth[:-1] * (1 + problem.returns @ mix).T
        before = np.vstack([np.full_like(grown[:1], problem.plan.opening_wealth), grown])
        np.testing.assert_allclose(
            before + ledger.flows - ledger.tax - ledger.costs, ledger.wealth, atol=1e-9
        )
        due = np.broadcast_to(wealth_model(problem, side).flows, before.shape)
        np.testing.assert_allclose(ledger.flows[ledger.wealth > 0], due[ledger.wealth > 0])
        assert (abs(ledger.flows) <= abs(due) + 1e-9).all()
        assert min(ledger.tax.min(), ledger.costs.min(), ledger.turnover.min()) > -1e-12


def test_with_no_tax_or_costs_every_rule_gives_the_same_wealth():
    for seed in range(60):
        for rule in ("cost_basis", "paper"):
            problem = random_problem(
                seed,
                assets={"A0": {"income_yield": 0.03, "fee": 0.01}},
                tax={"rule": rule},
                cash_flows=[{"amount": 40}, {"amount": -90, "first_year": 2}],
            )
            mixes = random_mixes(seed, len(problem.assets), 3)
            taxed, untaxed = (wealth_model(problem, side).yearly(mixes) for side in TAX_MODES)
            np.testing.assert_allclose(taxed, untaxed, rtol=1e-12, atol=1e-11)


@every_rule
def test_turnover_is_the_share_moved_between_assets(rule, side):
    scenarios = Scenarios([[[0.5, -0.1], [0.0, 0.0]]], ["a", "b"])
    ledger = wealth_model(Problem(scenarios, Plan(tax={"rule": rule})), side).ledger(np.array([0.5, 0.5]))
    np.testing.assert_allclose(ledger.turnover[:, 0], [0, 0.15 / 1.2, 0], atol=1e-15)


@every_rule
def test_a_quarterly_ledger_adds_up_its_periods(rule, side):
    scenarios = Scenarios(np.tile([0.1, -0.1], (1, 8, 1)), ["a", "b"], periods_per_year=4)
    plan = Plan(rebalance="quarterly", initial_wealth=100, tax={"rule": rule}, cash_flows=[{"amount": -60}])
    ledger = wealth_model(Problem(scenarios, plan), side).ledger(np.array([0.5, 0.5]))
    np.testing.assert_allclose(ledger.wealth[:, 0], [100, 40, 0])
    np.testing.assert_allclose(ledger.flows[:, 0], [0, -60, -40])


@every_rule
def test_a_mix_does_not_depend_on_its_batch_or_on_threads(rule, side):
    problem = random_problem(4, rule)
    model, mixes = wealth_model(problem, side), random_mixes(0, len(problem.assets), 60)
    with ThreadPoolExecutor(4) as pool:
        alone = np.vstack(list(pool.map(model.final, mixes[:, None])))
    np.testing.assert_array_equal(model.final(mixes), alone)
    assert len(np.unique(alone[:, 0])) > 10


@every_rule
def test_a_total_loss_leaves_exactly_nothing(rule, side):
    problem = Problem(Scenarios(np.full((1, 2, 10), -1.0), list("abcdefghij")), Plan(tax={"rule": rule}))
    assert wealth_model(problem, side).yearly(np.full((1, 10), 0.1))[0, :, 0].tolist() == [1, 0, 0]


def test_mixes_of_the_wrong_width_are_refused():
    with pytest.raises(ValueError, match="shaped"):
        wealth_model(worked_example(1, "paper"), "tax").final(np.ones((1, 3)))


@pytest.mark.parametrize(
    ("opening", "flows", "expected"),
    [
        pytest.param(0, [0, 0, 10], [False, False, False], id="a saver who has yet to start"),
        pytest.param(0, [0, -1, 10], [False, True, True], id="a withdrawal before any saving"),
        pytest.param(5, [-9, 20, 0], [True, True, True], id="refilled too late"),
        pytest.param(0, [10, -4, -7], [False, False, True], id="a saver who overspends"),
    ],
)
def test_running_out(opening, flows, expected):
    cash_flows = [{"amount": a, "first_year": year, "last_year": year} for year, a in enumerate(flows, 1)]
    problem = Problem(
        Scenarios(np.zeros((1, 3, 1)), ["a"]), Plan(initial_wealth=opening, cash_flows=cash_flows)
    )
    ruin = wealth_model(problem, "tax").ledger(np.ones(1)).ruin.item()
    assert [ruin <= year for year in (1, 2, 3)] == expected


def test_falling_months_offset_rising_ones_where_all_of_a_gain_is_income():
    scenarios, plan = (
        read_scenarios(CASES / "mistakes" / "all-yield.csv"),
        Plan.load(CASES / "mistakes" / "all-yield.json"),
    )
    monthly, yearly = (
        evaluate(scenarios, Plan(**plan.to_dict() | {"rebalance": each}), {"Bonds": 1}).tax.mean
        for each in ("monthly", "yearly")
    )
    assert monthly == pytest.approx(yearly, rel=0.005)
    assert round(monthly, -3) == 132_000
