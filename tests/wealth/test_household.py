import json

import numpy as np
import pytest

from fixedmix import InputError, Plan, Scenarios, Strategy, evaluate, read_scenarios
from fixedmix.objectives import measure
from fixedmix.plan import Rules
from fixedmix.problem import Problem
from fixedmix.results import TAX_MODES
from fixedmix.wealth import CostBasis, Household, NoTax, first_location, wealth_model
from fixedmix.wealth.untaxed_household import UntaxedHousehold
from tests.support import CASES
from tests.wealth.plain import random_mixes, random_problem
from tests.wealth.plain_household import random_household
from tests.wealth.plain_lifetime import Lifetime

EXPECTED = json.loads((CASES / "household" / "expected.json").read_text())
SPENDING = {"inflation": "scenarios", "cash_flows": [{"amount": -5, "todays_money": True}]}
ACCOUNTS = {
    "accounts": {
        "deferred": {"rate": 0.25, "age": 80, "minimums_from": 73, "holdings": {"Stocks": {"value": 80}}},
        "tax_free": {"holdings": {"Bonds": {"value": 20}}},
    },
    "location": {"taxable": ["Stocks"], "sheltered": ["Bonds"]},
}


def worked_example(years, **keys):
    returns = [[[0.20, 0.02], [-0.10, 0.05], [0.15, 0.03]]]
    plan = Plan(
        years=years,
        holdings={"Stocks": {"value": 100, "basis": 40}},
        assets={
            "Stocks": {"buy_cost": 0.01, "sell_cost": 0.02, "income_yield": 0.02},
            "Bonds": {"buy_cost": 0.0025, "sell_cost": 0.005, "income_yield": "all"},
        },
        tax={"rate": 0.28, "income_rate": 0.4},
        **keys,
    )
    scenarios = Scenarios(returns, ["Stocks", "Bonds"], inflation=[[0.02, 0.06, 0.03]])
    return measure(Problem(scenarios, plan), "tax", {"Stocks": 0.6, "Bonds": 0.4})


@pytest.mark.parametrize(
    ("keys", "one_year", "three_years", "safe_spending"),
    [
        (SPENDING, 83.83420401, 75.72617672, 27.68577),
        (SPENDING | {"flows_at": "start"}, 83.45795992, 75.61401330, 27.47911),
        ({"band": 0.1}, 90.35094057, 93.24253770, None),
        ({"band": 0.1, "trade_to": "target"}, 88.93420401, 92.01962110, None),
        ({"band": 1}, 95, 97.26320584, None),
        ({"glide": {"to": {"Stocks": 0.3, "Bonds": 0.7}}}, 88.93420401, 91.59960046, None),
        (ACCOUNTS, 176.27481980, 185.41107949, None),
        (ACCOUNTS | SPENDING, 171.17481980, 169.03729483, 55.17591),
    ],
)
def test_worked_example(keys, one_year, three_years, safe_spending):
    short, long = worked_example(1, **keys), worked_example(3, **keys)
    assert (short.mean, long.mean) == pytest.approx((one_year, three_years), abs=6e-9)
    assert long.safe_spending == pytest.approx(safe_spending, abs=6e-6)


@pytest.mark.parametrize("name", EXPECTED)
def test_the_households_reproduce(name):
    folder, expected = CASES / "household", EXPECTED[name]
    result = evaluate(
        read_scenarios(folder / "scenarios.csv"), Plan.load(folder / f"{name}.json"), expected["mix"]
    )
    for side in TAX_MODES:
        point, known = result.side(side), expected[side]
        # The known wealth is rounded to five decimals, and the spending to the cent.
        np.testing.assert_allclose(result.wealth[side], known["wealth"], rtol=1e-10, atol=6e-6)
        assert point.mean == pytest.approx(known["mean"], rel=1e-11)
        assert point.safe_spending == pytest.approx(known.get("safe_spending"), abs=0.006)


def test_a_deferred_account_is_taxed_on_the_way_out():
    accounts = {"deferred": {"rate": 0.2, "holdings": {"Fund": {"value": 10_000}}}}
    result = evaluate(Scenarios(np.full((1, 15, 1), 0.075), ["Fund"]), Plan(accounts=accounts), {"Fund": 1})
    assert (round(result.tax.mean), round(result.no_tax.mean)) == (23_671, 29_589)


def tries(count, **changes):
    for seed in range(count):
        problem = random_household(seed, **changes)
        yield problem, random_mixes(seed, len(problem.assets), 1)[0]


@pytest.mark.slow
def test_the_kernel_follows_the_steps():
    ruined = 0
    for seed, (problem, mix) in enumerate(tries(100)):
        ledger = Household(problem, problem.plan.rules).ledger(mix)
        for scenario in range(min(len(problem.returns), 3)):
            log = Lifetime(problem, mix, scenario).log
            wealth, unpaid = log["wealth"], sum(log["unpaid"])
            expected = [*wealth[:: problem.periods_per_year], unpaid]
            found = [*ledger.wealth[:, scenario], ledger.unpaid[:, scenario].sum()]
            np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-9, err_msg=f"seed {seed}")
            assert np.isfinite(ledger.ruin[scenario]) or not unpaid
            ruined += unpaid > 0
    assert ruined > 15


def test_money_is_conserved():
    """Each year's wealth is what the last one's holdings grew to, plus the flows paid, less tax and costs."""
    for problem, mix in tries(100, rebalance="yearly"):
        model, plan = Household(problem, problem.plan.rules), problem.plan
        ledger, held = model.ledger(mix), model.holdings(mix).sum(axis=1)
        grown = np.einsum("tis,sti->ts", held[:-1], 1 + problem.returns)
        opening = plan.opening_wealth - plan.deferred_rate * plan.balance("deferred")
        before = np.vstack([np.full_like(grown[:1], opening), grown])
        np.testing.assert_allclose(
            before + ledger.flows - ledger.tax - ledger.costs, ledger.wealth, atol=1e-8
        )
        assert (ledger.deferred <= ledger.wealth + 1e-9).all()
        assert min(held.min(), ledger.tax.min(), ledger.costs.min(), ledger.deferred.min()) > -1e-9


def test_a_taxable_account_alone_follows_the_single_accounts_rule():
    for seed in range(100):
        problem = random_problem(seed)
        mixes = random_mixes(seed, len(problem.assets), 2)
        for taxed, single in ((True, CostBasis), (False, NoTax)):
            expected = single(problem, Rules()).yearly(mixes)
            np.testing.assert_allclose(Household(problem, Rules(), taxed).yearly(mixes), expected, 1e-9, 1e-9)


def sheltered(problem, accounts, **keys):
    """The same market and rules for a client who has only these accounts, and withdraws."""
    client = {"holdings": {}, "initial_wealth": None, "accounts": accounts, "cash_flows": [{"amount": -30}]}
    return Problem(problem.scenarios, Plan(**problem.plan.to_dict() | client | keys))


def test_a_tax_free_account_with_no_costs_is_as_no_tax():
    for problem, mix in tries(60):
        accounts = {"tax_free": {"holdings": {"A0": {"value": 100}}}}
        free = sheltered(problem, accounts, assets={"A0": {"income_yield": "all"}})
        taxed, untaxed = (wealth_model(free, side).yearly(mix[None]) for side in TAX_MODES)
        np.testing.assert_allclose(taxed, untaxed, rtol=1e-10, atol=1e-9)


def test_a_deferred_account_with_no_rmds_is_as_a_smaller_tax_free_one():
    for problem, mix in tries(60):
        deferred = sheltered(problem, {"deferred": {"rate": 0.25, "holdings": {"A0": {"value": 200}}}})
        free = sheltered(problem, {"tax_free": {"holdings": {"A0": {"value": 150}}}})
        wealth = [wealth_model(each, "tax").yearly(mix[None]) for each in (deferred, free)]
        np.testing.assert_allclose(*wealth, rtol=1e-10, atol=1e-9)


def test_no_share_is_left_outside_its_band_by_more_than_the_trades_costs():
    at_the_edge = 0
    for problem, mix in tries(100, rebalance="yearly", band=0.05, trade_to="edge"):
        model = wealth_model(problem, "tax")
        ledger, held = model.ledger(mix), model.holdings(mix).sum(axis=1)
        end = problem.weights(problem.plan.glide.to) if problem.plan.glide else mix
        for year in range(problem.years):
            wealth, target = ledger.wealth[year], mix + (end - mix) * year / problem.years
            gaps = abs(held[year] - target[:, None] * wealth)
            assert (gaps <= 0.05 * wealth + ledger.costs[year] + 1e-9).all()
            at_the_edge += (gaps > 0.049 * wealth).any()
    assert at_the_edge > 50


def still_market(years=3, **keys):
    return Problem(Scenarios(np.zeros((1, years, 2)), ["Stocks", "Bonds"]), Plan(**keys))


def test_rmds_move_to_the_taxable_account_from_their_age():
    deferred = {"rate": 0.2, "age": 72, "minimums_from": 73, "holdings": {"Bonds": {"value": 265}}}
    model = wealth_model(still_market(accounts={"deferred": deferred}), "tax")
    statement = model.statement(np.array([0.0, 1]))
    np.testing.assert_allclose(statement.rmd[1, :, 0], [0, 0, 10, 10])
    np.testing.assert_allclose(statement.closing[0, :, 0], [0, 0, 8, 16])


@pytest.mark.parametrize("spent", [0, 80_000, 300_000])
def test_the_rmd_is_on_the_balance_before_the_years_withdrawal(spent):
    deferred = {"rate": 0.2, "age": 75, "minimums_from": 73, "holdings": {"Bonds": {"value": 1e6}}}
    problem = still_market(accounts={"deferred": deferred}, cash_flows=[{"amount": -spent}], flows_at="start")
    assert round(wealth_model(problem, "tax").statement(np.array([0.0, 1])).rmd[1, 0, 0]) == 40_650


def test_withdrawals_come_from_the_taxable_then_the_deferred_then_the_tax_free_account():
    held = {"holdings": {"Bonds": {"value": 100}}}
    accounts = {"deferred": held | {"rate": 0.2}, "tax_free": held}
    problem = still_market(4, accounts=accounts, cash_flows=[{"amount": -75}], **held)
    ledger = wealth_model(problem, "tax").ledger(np.array([0.0, 1]))
    np.testing.assert_allclose(
        wealth_model(problem, "tax").holdings(np.array([0.0, 1]))[:, 0, 1, 0], [100, 25, 0, 0, 0]
    )
    np.testing.assert_allclose(ledger.deferred[:, 0], [80, 80, 30, 0, 0])
    np.testing.assert_allclose(ledger.wealth[:, 0], [280, 205, 130, 55, 0])
    assert (ledger.ruin.item(), ledger.unpaid.sum()) == (4, pytest.approx(20))


def test_a_withdrawal_that_goes_unpaid_is_running_out_though_savings_follow_within_the_year():
    flows = [{"amount": -8, "last_year": 1}, {"amount": 40, "first_year": 2}]
    plan = Plan(rebalance="quarterly", flows_at="start", initial_wealth=5, cash_flows=flows)
    problem = Problem(Scenarios(np.zeros((1, 8, 1)), ["a"], periods_per_year=4), plan)
    ledger = wealth_model(problem, "tax").ledger(np.ones(1))
    assert (ledger.wealth[:, 0].tolist(), ledger.ruin.item()) == ([3, 10, 40], 1)


def test_under_a_band_the_figures_are_of_what_is_really_held():
    scenarios = Scenarios([[[-0.5, 0.0], [0.0, 0.0]]], ["Stocks", "Bonds"])
    problem = Problem(scenarios, Plan(holdings={"Stocks": {"value": 70}, "Bonds": {"value": 30}}))
    point = measure(problem, "tax", Strategy(mix={"Bonds": 1}, band=1))
    assert (point.deepest_fall, point.volatility) == pytest.approx((0.35, 0.175))
    assert point.stocks == pytest.approx((0.7 + 35 / 65) / 2)


def test_a_searched_end_is_the_second_half_of_a_mix():
    problem, mix = next(tries(1, glide={"to": "best"}))
    end = random_mixes(5, len(mix), 1)[0]
    model, both = wealth_model(problem, "tax"), np.append(mix, end)
    given = wealth_model(problem, "tax", model.strategy(both).rules)
    np.testing.assert_array_equal(model.final(both[None]), given.final(mix[None]))
    with pytest.raises(InputError, match="glide ends"):
        measure(problem, "tax", {"A0": 1})


def test_the_first_location_keeps_the_least_taxed_asset_taxable_and_sells_nothing():
    scenarios = Scenarios(np.full((1, 2, 2), 0.05), ["Bonds", "Stocks"])
    plan = Plan(assets={"Bonds": {"income_yield": "all"}}, tax={"rate": 0.15, "income_rate": 0.35})
    location = first_location(Problem(scenarios, plan))
    assert (location.taxable, location.sheltered) == (("Stocks", "Bonds"), ())


def test_the_quick_kernel_for_no_tax_agrees_with_the_full_one():
    for problem, mix in tries(40):
        rules, years = problem.plan.rules, range(problem.years + 1)
        models = UntaxedHousehold(problem, rules), Household(problem, rules, taxed=False)
        for quick, full in zip(*(model.paths(mix[None], years) for model in models), strict=True):
            np.testing.assert_allclose(quick, full, rtol=1e-9, atol=1e-9 * problem.paid_in)
