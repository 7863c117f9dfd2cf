from math import inf

import numpy as np
import pytest

from fixedmix.advice import guardrails, historical_starts, rests_on_cuts
from fixedmix.objectives import measure
from fixedmix.plan import Plan
from fixedmix.problem import Problem
from fixedmix.scenarios import History, Scenarios, from_economy, from_history
from fixedmix.wealth import follow
from tests.advice.lifetimes import lifetime, market

STOCKS = {"Stocks": 1}


def spender(scenarios, spending=200, **changes):
    keys = {"initial_wealth": 1000, "inflation": 0, "flows_at": "start", "spending_rule": {}}
    return Problem(
        scenarios, Plan(**keys | {"cash_flows": [{"amount": -spending, "todays_money": True}]} | changes)
    )


def one_future(*returns):
    return Scenarios(np.reshape(returns, (1, -1, 1)), ["Stocks"])


def statement_of(problem, mix):
    model, weights = follow(problem, "tax", mix)
    return model.statement(weights)


def test_the_rule_acts_at_the_stated_values_and_not_just_inside_them():
    keys = {"spending": 200_000, "initial_wealth": 1e6}
    rails = guardrails(spender(one_future(0, 0, 0, 0), **keys), STOCKS)

    def monthly_at(portfolio):
        problem = spender(one_future(portfolio / 800_000 - 1, 0, 0, 0), **keys)
        return statement_of(problem, STOCKS).spending[1, 0] / 12

    assert rails.monthly == rails.unchanged == pytest.approx(200_000 / 12)
    assert monthly_at(rails.cut.portfolio) == pytest.approx(rails.cut.monthly) == 15_000
    assert monthly_at(rails.rise.portfolio) == pytest.approx(rails.rise.monthly)
    for inside in (1.006 * rails.cut.portfolio, 0.994 * rails.rise.portfolio):
        assert monthly_at(inside) == pytest.approx(rails.unchanged)
    for figure in (
        "16,670",
        f"{rails.cut.portfolio:,.0f}",
        "15,000",
        f"{rails.rise.portfolio:,.0f}",
        "18,330",
    ):
        assert figure in rails.headline


@pytest.mark.parametrize(("name", "spending"), [("guardrails", 58_000), ("guardrails-us", 160_000)])
def test_a_households_guardrails_tell_the_simulators_cuts_and_raises_apart(name, spending):
    scenarios = from_economy(count=400, years=20, seed=3).select(market().assets)
    flows = [flow for flow in lifetime(name)[0].plan.cash_flows if not flow.spending]
    flows.append({"amount": -spending, "todays_money": True, "spending": True})
    problem, mix = lifetime(
        name, scenarios, inflation=0.025, cash_flows=flows, spending_rule={"trigger": 0.05}
    )
    rails, statement = guardrails(problem, mix), statement_of(problem, mix)
    portfolios, monthly = statement.opening[:, 1].sum(axis=0), statement.spending[1] / 12
    cut, rise = rails.cut.portfolio, rails.rise.portfolio
    # The same total in other accounts owes other tax, so a scenario close to a guardrail may go either way.
    within = (portfolios > 1.015 * cut) & (portfolios < 0.985 * rise)
    below, above = monthly[portfolios < 0.99 * cut], monthly[portfolios > 1.01 * rise]
    assert rails.cut.furthest - 1e-6 <= below.min() <= below.max() <= rails.cut.monthly
    assert rails.rise.monthly <= above.min() <= above.max() <= rails.rise.furthest + 1e-6
    np.testing.assert_allclose(monthly[within], rails.unchanged)
    assert within.any()


def test_the_cuts_of_the_worked_example_have_their_depth_and_length():
    rails = guardrails(spender(one_future(-0.3, 0, 0.6, 0)), STOCKS)
    assert (rails.fan[50] * 12).tolist() == pytest.approx([200, 180, 162, 162])
    assert (rails.chance_of_cut, rails.poor_depth, rails.poor_years) == (1, pytest.approx(0.19), 3)


def test_running_out_counts_as_a_cut_past_the_floor():
    rails = guardrails(spender(one_future(-0.9, 0, 0, 0)), STOCKS)
    assert rails.poor_depth == 1
    assert rails.fan[5].iloc[-1] == 0 < rails.floor
    assert "runs out" in rails.text


def test_a_cut_from_an_earlier_raise_is_not_spending_below_the_plan():
    rails = guardrails(spender(one_future(0.5, 0, -0.55, 0, 0), spending=160), STOCKS)
    assert rails.fan[50].diff().min() < 0
    assert (rails.chance_of_cut, rails.chance_below_plan) == (
        1,
        float(rails.fan[50].min() < rails.monthly - 1e-9),
    )


def test_a_guardrail_is_given_only_if_markets_can_reach_it():
    future = one_future(0, 0, 0, 0)
    assert guardrails(spender(future, spending_rule={"floor": 1}), STOCKS).cut is None
    assert guardrails(spender(future, spending_rule={"ceiling": 1}), STOCKS).rise is None
    hopeless = guardrails(spender(future, spending=990), STOCKS)
    assert (hopeless.cut.portfolio, hopeless.rise) == (inf, None)
    assert "inf" not in hopeless.text
    assert guardrails(spender(future, spending_rule=None), STOCKS) is None


@pytest.mark.parametrize(("rule", "said"), [({}, True), ({"floor": 1}, False), (None, False)])
def test_figures_are_said_to_rest_on_cuts_only_where_they_can(rule, said):
    problem = spender(one_future(0, 0), spending_rule=rule)
    assert ("25%" in rests_on_cuts(problem.plan, measure(problem, "tax", STOCKS))) == said


@pytest.fixture(scope="module")
def history():
    random = np.random.default_rng(0)
    returns, inflation = random.normal(0.05, 0.15, (56, 1)), random.uniform(0, 0.08, 56)
    return History(range(1950, 2006), ["Stocks"], returns, inflation=inflation)


@pytest.mark.parametrize("method", ["bootstrap", "windows"])
def test_a_start_is_replayed_with_the_historys_own_inflation_and_stops_where_it_ends(history, method):
    scenarios = from_history(history, count=20, years=10, method=method)
    past = historical_starts(spender(scenarios, spending=95), STOCKS)
    assert [(start.year, start.years) for start in past.starts] == [(1966, 10), (2000, 6)]
    assert "1929" in past.note
    real = Scenarios(history.returns[None, 16:26], ["Stocks"], inflation=history.inflation[None, 16:26])
    statement = statement_of(spender(real, spending=95, inflation="scenarios"), STOCKS)
    spent = ((statement.spending - statement.unpaid) / statement.prices)[:10, 0]
    assert (past.starts[0].spending * 12).tolist() == pytest.approx(spent.tolist())
    assert np.ptp(spent) > 0


def test_a_replay_says_what_it_lacks(history):
    plain = historical_starts(spender(from_history(history, 20, 10, with_inflation=False)), STOCKS)
    assert plain.starts
    assert "inflation" in plain.note
    none = historical_starts(spender(one_future(0, 0, 0)), STOCKS)
    assert none.starts == ()
    assert "1966" in none.text


def test_spending_that_is_drawn_monthly_starts_at_a_twelfth_of_what_is_stated():
    months = Scenarios(np.zeros((1, 48, 1)), ["Stocks"], periods_per_year=12)
    rails = guardrails(spender(months, spending=120, rebalance="monthly", inflation=0.1), STOCKS)
    assert rails.fan["planned"].tolist() == pytest.approx([10] * 4)
