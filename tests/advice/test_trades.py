import numpy as np
import pytest

from fixedmix.advice import compare, current_mix, doing_nothing, opening_amounts, trades
from fixedmix.plan import Plan
from fixedmix.problem import Problem
from fixedmix.wealth import STATEMENT_ACCOUNTS, follow
from tests.advice.lifetimes import lifetime, widow_of_75
from tests.support import load_case, small_market
from tests.wealth.plain import random_mixes, random_problem
from tests.wealth.plain_household import random_household


def test_trades_pay_for_their_own_tax():
    plan = Plan(holdings={"Asset 3": {"value": 100, "basis": 50}}, tax={"rate": 0.4})
    move = trades(Problem(small_market(), plan), {"Asset 1": 0.5, "Asset 3": 0.5})
    # Selling s pays 0.2 s of tax, and 100 − s = 0.8 s.
    np.testing.assert_allclose(move.table["trade"], [400 / 9, 0, -500 / 9])
    assert (move.tax, move.wealth, move.note) == (pytest.approx(100 / 9), pytest.approx(800 / 9), None)


def test_the_table_adds_up_to_the_totals():
    problems = [p for seed in range(80) if (p := random_problem(seed, flows_at="end")).plan.holdings]
    assert len(problems) > 20
    for seed, problem in enumerate(problems):
        mix = random_mixes(seed, len(problem.assets), 1)[0]
        move = trades(problem, dict(zip(problem.assets, mix, strict=True)))
        totals = move.table.sum()
        np.testing.assert_allclose(move.table["target"], mix * move.wealth, atol=1e-9)
        assert totals["trade"] == pytest.approx(-move.tax - move.costs)
        assert totals["cost"] == pytest.approx(move.costs)
        assert move.tax == pytest.approx(problem.plan.tax.rate * max(totals["gain"], 0))
        assert move.loss_carried == pytest.approx(max(-totals["gain"], 0))


def test_keeping_the_present_mix_trades_nothing():
    scenarios, plan, _ = load_case("retiree")
    assert current_mix(plan) == {"US large caps": 0.7, "Treasury bonds": 0.3}
    move = trades(Problem(scenarios, plan), current_mix(plan))
    assert (move.tax, move.costs, move.table["trade"].abs().sum()) == (0, 0, 0)


def test_the_papers_rule_still_shows_the_tax_due_and_says_that_it_is_left_out():
    plan = Plan(holdings={"Asset 3": {"value": 100, "basis": 50}}, tax={"rule": "paper", "rate": 0.4})
    move = trades(Problem(small_market(), plan), {"Asset 1": 1})
    assert move.tax == pytest.approx(20)
    assert "leaves this tax" in move.note


@pytest.mark.parametrize("holdings", [{}, {"Asset 1": {"value": 0}}])
def test_without_holdings_there_are_no_trades(holdings):
    plan = Plan(holdings=holdings, cash_flows=[{"amount": 1}])
    assert current_mix(plan) is None
    assert trades(Problem(small_market(), plan), {"Asset 1": 1}) is None


def test_a_comparison_gives_the_tax_on_each_move_and_names_what_a_mix_breaks():
    plan = Plan(
        holdings={"Asset 3": {"value": 100, "basis": 50}},
        tax={"rate": 0.4},
        assets={"Asset 1": {"min": 0.1}},
        limits=[{"weights": {"Asset 2": 1, "Asset 3": 1}, "max": 0.3}],
    )
    mixes = {
        "Now": current_mix(plan),
        "Safe": {"Asset 1": 1},
        "Edge": {"Asset 1": 0.7, "Asset 2": 0.1, "Asset 3": 0.2},
    }
    now, safe, edge = compare(Problem(small_market(), plan), mixes)
    assert (now.label, now.tax_now, safe.tax_now) == ("Now", 0, pytest.approx(20))
    assert now.breaches == (
        "Asset 1: 0% is below the minimum of 10%",
        "Limit 1: 100% is above the maximum of 30%",
    )
    assert safe.breaches == edge.breaches == ()
    assert now.tax.mean < now.no_tax.mean


def test_each_account_of_any_household_balances():
    for seed in range(60):
        problem = random_household(seed)
        mix = dict(zip(problem.assets, random_mixes(seed, len(problem.assets), 1)[0], strict=True))
        if (move := trades(problem, mix)) is None:
            continue
        model, shares = follow(problem, "tax", mix)
        ledger, kept = model.ledger(shares), {"deferred": 1 - problem.plan.deferred_rate}
        after_tax = sum(table["target"].sum() * kept.get(name, 1) for name, table in move.accounts.items())
        cash = sum(amount * kept.get(name, 1) for name, amount in move.cash.items())
        assert (after_tax, cash) == pytest.approx((ledger.wealth[0, 0], ledger.flows[0, 0]), abs=1e-6)
        for name, table in move.accounts.items():
            np.testing.assert_allclose(table["now"], problem.held(name))
        gains = move.table["gain"].sum()
        assert move.tax - move.withdrawal_tax == pytest.approx(
            problem.plan.tax.rate * max(gains, 0), abs=1e-6
        )


def test_face_values_stand_beside_the_mix_after_tax():
    plan = Plan(
        holdings={"Asset 3": {"value": 75, "basis": 10}},
        accounts={"deferred": {"rate": 0.25, "holdings": {"Asset 3": {"value": 100}}}},
        tax={"rate": 0.2},
    )
    move = trades(Problem(small_market(), plan), {"Asset 1": 0.5, "Asset 3": 0.5})
    assert (move.tax, current_mix(plan)) == (0, {"Asset 3": 1})
    assert move.accounts["deferred"]["trade"].tolist() == pytest.approx([100, 0, -100])
    assert move.where.loc["Asset 1"].tolist() == pytest.approx([0, 100, 100, 4 / 7, 0.5, 0.5])
    assert "57.1% in Asset 1, which is 50.0% after that tax" in move.why


def test_the_first_years_withdrawal_is_raised_today_with_its_tax():
    plan = Plan(
        holdings={"Asset 1": {"value": 1000}},
        accounts={"deferred": {"rate": 0.25, "holdings": {"Asset 1": {"value": 9000}}}},
        cash_flows=[{"amount": -4000}],
        flows_at="start",
    )
    move = trades(Problem(small_market(), plan), {"Asset 1": 1})
    assert (move.withdrawn, move.tax, move.withdrawal_tax) == pytest.approx((4000, 1000, 1000))
    assert move.cash == pytest.approx({"taxable": -1000, "deferred": -4000})
    assert "4,000" in move.text


def test_doing_nothing_trades_nothing_in_any_account():
    shelter = {
        "deferred": {"holdings": {"Asset 1": {"value": 5}}},
        "tax_free": {"holdings": {"Asset 2": {"value": 5}}},
    }
    problem = Problem(
        small_market(),
        Plan(holdings={"Asset 3": {"value": 5, "basis": 1}}, accounts=shelter, tax={"rate": 0.2}),
    )
    move = trades(problem, doing_nothing(problem))
    assert not any(table["trade"].any() for table in move.accounts.values())


def test_an_account_does_not_sell_crumbs_to_pay_for_anothers_trades():
    shelter = {
        "deferred": {"rate": 0.2, "holdings": {"Asset 1": {"value": 1000}}},
        "tax_free": {"holdings": {"Asset 2": {"value": 500}}},
    }
    plan = Plan(accounts=shelter, assets={"Asset 1": {"sell_cost": 0.01}})
    move = trades(Problem(small_market(), plan), {"Asset 2": 1})
    assert not move.accounts["tax_free"]["trade"].any()
    assert (move.accounts["deferred"]["target"].sum(), move.costs) == pytest.approx((990, 10))


def test_without_holdings_the_opening_wealth_is_shared_out_after_the_first_withdrawal():
    plan = Plan(initial_wealth=1000, cash_flows=[{"amount": -200}], flows_at="start")
    amounts = opening_amounts(Problem(small_market(), plan), {"Asset 1": 0.25, "Asset 3": 0.75})
    assert amounts == pytest.approx({"Asset 1": 200, "Asset 2": 0, "Asset 3": 600})


def test_under_the_us_rule_the_tax_on_the_trades_is_what_they_add_to_the_return():
    problem, mix = widow_of_75(conversions={"fill_to": 80_000, "last_year": 2})
    move = trades(problem, mix)
    assert (move.rmds, move.conversion) == ({"deferred": pytest.approx(25_000)}, pytest.approx(29_500))
    assert move.cash == pytest.approx({"taxable": -20_000, "deferred": -54_500, "tax_free": 29_500})
    # Nothing is on the return without them, as Social Security and these dividends alone are not taxed.
    assert move.tax == pytest.approx(9_610.92, abs=0.01)
    assert all(figure in move.text for figure in ("25,000", "29,500", "45,000", "2026"))


def test_each_partner_takes_their_own_rmd_and_neither_trades_to_match_the_other():
    accounts = {
        "deferred": {"rate": 0.2, "minimums_from": 73, "holdings": {"Asset 1": {"value": 246_000}}},
        "partner_deferred": {"minimums_from": 73, "holdings": {"Asset 2": {"value": 236_000}}},
        "tax_free": {"holdings": {"Asset 1": {"value": 50_000}}},
    }
    plan = Plan(
        client={"age": 75, "partner_age": 70, "start_year": 2026},
        tax={"rule": "us"},
        flows_at="start",
        accounts=accounts,
        cash_flows=[{"amount": -10_000}],
        location={"taxable": small_market().assets, "tax_free": ["Asset 3"]},
    )
    move = trades(
        Problem(small_market(), plan),
        {"Asset 1": 188.8 / 427.6, "Asset 2": 188.8 / 427.6, "Asset 3": 50 / 427.6},
    )
    assert move.rmds == {"deferred": pytest.approx(10_000)}
    assert move.accounts["deferred"]["trade"].tolist() == pytest.approx([-10_000, 0, 0])
    assert not move.accounts["partner_deferred"]["trade"].any()
    assert move.accounts["tax_free"]["target"].tolist() == pytest.approx([0, 0, 50_000])


@pytest.mark.parametrize("name", ["us-couple", "us-widow", "us-conversions", "guardrails-us", "funding-us"])
def test_the_accounts_trades_come_to_what_the_simulator_holds(name):
    problem, mix = lifetime(name)
    model, weights = follow(problem, "tax", mix)
    held, move = model.account_holdings(weights)[0, :, :, 0], trades(problem, mix)
    np.testing.assert_allclose(move.where["total"], held.sum(axis=0), atol=1e-3)
    for account, table in move.accounts.items():
        assert table["target"].sum() == pytest.approx(held[STATEMENT_ACCOUNTS.index(account)].sum())


@pytest.mark.parametrize(("basis", "warned"), [(120, True), (80, False)])
def test_a_loss_on_what_another_account_buys_is_flagged_as_a_wash_sale(basis, warned):
    plan = Plan(
        holdings={"Asset 1": {"value": 100, "basis": basis}},
        accounts={"tax_free": {"holdings": {"Asset 2": {"value": 100}}}},
        location={"taxable": ["Asset 2", "Asset 3"], "sheltered": ["Asset 1"]},
    )
    move = trades(Problem(small_market(), plan), {"Asset 1": 0.5, "Asset 2": 0.5})
    assert ("wash-sale" in move.text) == warned
