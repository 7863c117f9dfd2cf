import numpy as np
import pytest

from fixedmix import Plan, Scenarios
from fixedmix.problem import Problem
from fixedmix.results import TAX_MODES
from fixedmix.tax import Filers, Income, load_law, tax_return
from fixedmix.wealth import Household, funding_today, opening_trades, wealth_model
from tests.wealth.plain import random_mixes, random_problem
from tests.wealth.plain_household import random_household, random_lifetime

KINDS = {
    "lifetime": random_lifetime,
    "household": random_household,
    "one account": random_problem,
    "paper": lambda seed: random_problem(seed, "paper"),
}


def tries(make, count=40):
    for seed in range(count):
        problem = make(seed)
        yield problem, random_mixes(seed, len(problem.assets), 1)[0]


def same(found, expected, problem):
    np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-9 * problem.paid_in)


@pytest.mark.parametrize("side", TAX_MODES)
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.slow
def test_every_account_adds_up_in_every_year(kind, side):
    for problem, mix in tries(KINDS[kind], 60):
        model = wealth_model(problem, side)
        s = model.statement(mix)
        moves = s.returns + s.savings + s.inherited - s.rmd - s.draws - s.converted - s.costs
        moves[3] += s.converted.sum(axis=0)
        moves[0] += (s.rmd + s.draws).sum(axis=0) + s.social_security + s.pensions + s.other_income
        moves[0] -= s.spending + s.other_withdrawals - s.unpaid + s.tax_paid
        same(s.opening + moves, s.closing, problem)
        same(s.opening[:, 0].sum(axis=0), problem.plan.opening_wealth, problem)
        owed = problem.plan.deferred_rate * s.closing[1:3, -1].sum(axis=0)
        same(s.closing[:, -1].sum(axis=0) - owed, model.final(mix[None])[0], problem)
        assert min(s.closing[1:].min(), s.draws.min(), s.costs.min()) > -1e-9 * problem.paid_in


def test_each_account_earns_what_its_holdings_do_and_pays_the_fee():
    for problem, mix in tries(random_lifetime, 80):
        if problem.periods_per_year == 1 and not problem.plan.tax.survivor:
            model = wealth_model(problem, "tax")
            held, statement = model.account_holdings(mix)[:-1], model.statement(mix)
            same(statement.returns[:, :-1], np.einsum("tais,sti->ats", held, problem.returns), problem)
            before_fees = np.einsum("tais,sti->ts", held, problem.scenarios.returns)
            same((statement.returns.sum(axis=0) + statement.advisory_fee)[:-1], before_fees, problem)


def test_the_lines_of_a_return_add_up_to_the_bill_that_is_paid_a_year_on():
    for problem, mix in tries(random_lifetime):
        statement = wealth_model(problem, "tax").statement(mix)
        if filed := statement.tax_return:
            same(filed.federal + filed.niit + filed.state + filed.penalty + filed.irmaa, filed.bill, problem)
            same(filed.ordinary + filed.preferential + filed.taxable_social_security, filed.agi, problem)
            same(np.maximum(filed.agi - filed.deductions, 0), filed.taxable_income, problem)
            same(filed.social_security, statement.social_security[:-1], problem)
            if not any(flow.tax_rate for flow in problem.plan.cash_flows):
                same(statement.tax_paid[1:-1], filed.bill[:-1], problem)


def test_one_accounts_realised_gains_are_the_households():
    for problem, mix in tries(random_problem):
        models = wealth_model(problem, "tax"), Household(problem, problem.plan.rules)
        same(*(model.statement(mix).realised_gain for model in models), problem)


@pytest.mark.parametrize("kind", ["lifetime", "household", "one account"])
@pytest.mark.slow
def test_the_opening_trades_are_the_first_date_of_the_simulation(kind):
    for problem, _ in tries(KINDS[kind], 25):
        mixes, model = random_mixes(0, len(problem.assets), 2), wealth_model(problem, "tax")
        trades = opening_trades(problem, problem.plan.rules, mixes)
        same(trades.gains.sum(axis=1), trades.gain, problem)
        same(trades.before.sum(axis=(1, 2)), problem.plan.opening_wealth, problem)
        for number, mix in enumerate(mixes):
            journal = model.journal(mix)[0]
            same(trades.after[number], model.account_holdings(mix)[0, :, :, 0], problem)
            same(trades.costs[number], journal.accounts.costs[:, 0, 0].sum(), problem)
            if not problem.law:
                same(trades.tax[number], journal["gains_tax"][0, 0], problem)


def seller(**changes):
    keys = {
        "client": {"age": 78, "start_year": 2026},
        "tax": {"rule": "us", "rate": 0.15},
        "flows_at": "start",
        "inflation": 0,
        "assets": {"Bonds": {"income_yield": 0.04}},
        "holdings": {"Stocks": {"value": 1e6, "basis": 2e5}},
        "accounts": {
            "deferred": {"rate": 0.2, "minimums_from": 73, "holdings": {"Bonds": {"value": 220_000}}}
        },
        "cash_flows": [{"amount": 30_000, "taxed_as": "social_security"}, {"amount": -40_000}],
    }
    return Problem(Scenarios(np.full((1, 5, 2), 0.04), ["Stocks", "Bonds"]), Plan(**keys | changes))


def test_under_the_us_rule_todays_gain_costs_what_it_adds_to_the_bill_and_to_irmaa():
    problem, mix = seller(), np.array([0.0, 1])
    trades = opening_trades(problem, problem.plan.rules, mix[None])
    filed = wealth_model(problem, "tax").statement(mix).tax_return
    income = Income(ordinary=10_000, interest=40_000, social_security=30_000)
    without = tax_return(load_law(2026), Filers("single", [78], 2026), income)
    assert (trades.gain.item(), trades.rmd[0, 1]) == pytest.approx((800_000, 10_000))
    assert trades.tax.item() == pytest.approx(filed.bill[0, 0] - without.bill)
    assert trades.later_irmaa.item() == pytest.approx(filed.irmaa[2, 0]) == 12 * 578


def test_todays_funding_is_the_simulators_and_turns_into_portfolio_dollars():
    for seed in range(20):
        problem = random_lifetime(seed, spending_rule={})
        for side in TAX_MODES:
            statement, today = (
                wealth_model(problem, side).statement(np.eye(3)[0]),
                funding_today(problem, side),
            )
            assert (today.funded, today.affordable) == pytest.approx(
                (statement.funded[0, 0], statement.affordable[0, 0])
            )
    needed = funding_today(seller()).portfolio_at_affordable(20) / 1_220_000
    scaled = seller(
        holdings={"Stocks": {"value": 1e6 * needed, "basis": 2e5 * needed}},
        accounts={"deferred": {"rate": 0.2, "holdings": {"Bonds": {"value": 220_000 * needed}}}},
    )
    assert funding_today(scaled).affordable == pytest.approx(20)


def test_the_tax_free_account_takes_its_listed_assets_first():
    held = {"holdings": {"Bonds": {"value": 100}}}
    plan = Plan(
        accounts={"deferred": held | {"rate": 0.2}, "tax_free": held}, location={"tax_free": ["Stocks"]}
    )
    model = wealth_model(Problem(Scenarios([[[0.5, 0.0]]], ["Stocks", "Bonds"]), plan), "tax")
    mix = np.array([0.5, 0.5])
    np.testing.assert_allclose(model.account_holdings(mix)[0, :, :, 0], [[0, 0], [0, 100], [0, 0], [90, 10]])
    np.testing.assert_allclose(model.statement(mix).closing[:, -1, 0], [0, 100, 0, 145])
