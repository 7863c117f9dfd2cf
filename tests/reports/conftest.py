from datetime import date

import numpy as np
import pytest

from fixedmix.case import Case
from fixedmix.frontier import solve
from fixedmix.plan import Plan
from fixedmix.reports import AdviceDetails
from fixedmix.scenarios import Scenarios
from tests.advice.lifetimes import lifetime
from tests.support import load_case, small_market

DETAILS = AdviceDetails(date(2026, 3, 1))


@pytest.fixture(scope="session")
def retiree():
    """Solved with its betas out of order, and with a goal of each kind."""
    scenarios, plan, _ = load_case("retiree")
    goals = [{"name": "Lasts", "kind": "never_run_out"}, {"amount": 500_000, "year": 10}]
    plan = Plan(**plan.to_dict() | {"goals": goals, "objective": {"betas": [0.7, 0, 1, 0.4, 0.05, 0.9]}})
    frontiers = solve(scenarios, plan)
    return Case(scenarios, plan, frontiers, frontiers.tax[0].mix, {"All cash": {"Cash": 1}})


@pytest.fixture(scope="session")
def household():
    """Three accounts under a band and a glide, over windows of a made-up history with its inflation."""
    assets = ["Cash", "Treasury bonds", "A fund of US stocks (includes dividends)"]
    scenarios = Scenarios(
        small_market(count=40, years=12).returns,
        assets,
        inflation=np.random.default_rng(1).uniform(0, 0.06, (40, 12)),
        labels=[str(year) for year in range(1950, 1990)],
    )
    cash, bonds, stocks = assets
    plan = Plan(
        client={"name": "Ann Lee", "age": 70, "partner_age": 68, "currency": "$", "start_year": 2031},
        firm={"name": "Quay Planning", "disclosure": "Past returns promise nothing."},
        step=0.1,
        tax={"rate": 0.15, "income_rate": 0.3},
        assets={cash: {"income_yield": "all"}, bonds: {"income_yield": 0.04}, stocks: {"income_yield": 0.02}},
        holdings={stocks: {"value": 500_000, "basis": 200_000}},
        accounts={
            "deferred": {"rate": 0.25, "minimums_from": 73, "holdings": {stocks: {"value": 300_000}}},
            "tax_free": {"holdings": {cash: {"value": 100_000}}},
        },
        cash_flows=[{"name": "Living", "amount": -70_000, "todays_money": True}],
        goals=[{"name": "A bequest", "amount": 100_000}, {"name": "Halfway", "amount": 500_000, "year": 6}],
        inflation="scenarios",
        flows_at="start",
        money="today",
        count_unpaid=True,
        band=0.05,
        location={"taxable": [stocks, cash], "sheltered": [bonds]},
        glide={"to": {bonds: 0.8, stocks: 0.2}, "to_year": 10},
        objective={"points": 5},
    )
    return Case(scenarios, plan, solve(scenarios, plan), {bonds: 0.6, stocks: 0.4})


@pytest.fixture(scope="session")
def couple():
    """Under US tax, with a survivor, conversions and guardrails, and a mix of the planner's own."""
    problem, mix = lifetime(
        "guardrails-us", step=0.25, objective={"kind": "steady_spending", "risk_aversions": [8, 2]}
    )
    return Case(problem.given, problem.plan, solve(problem.given, problem.plan), problem.strategy(mix))


@pytest.fixture(scope="session")
def spender():
    objective = {"kind": "spending", "chances": [0.5, 0.95, 0.9]}
    plan = Plan(
        initial_wealth=1e6, step=0.1, tax={"rate": 0.2}, cash_flows=[{"amount": -9e4}], objective=objective
    )
    scenarios = small_market(count=40, years=12)
    return Case(scenarios, plan, solve(scenarios, plan))


@pytest.fixture(scope="session")
def awkward():
    """Everything that a user can name is named like a tag, a template or a formula."""
    names = ["<b>x</b>&amp;", "=1+1", "%{y}$a$'\""]
    text = "</script><b>x</b>"
    plan = Plan(
        client={"name": text, "currency": "<i>$"},
        firm={"name": text, "disclosure": f"=3+3\n</style>{text}"},
        tax={"rate": 0.2},
        holdings={names[0]: {"value": 1000, "basis": 500}},
        cash_flows=[{"name": text, "amount": -50}],
        goals=[{"name": text, "amount": 900}],
        limits=[{"name": "=2+2", "weights": {names[1]: 1}, "min": 0.1}],
        objective={"betas": [0.3, 0.9]},
    )
    scenarios = Scenarios(small_market().returns, names, source=text)
    return Case(scenarios, plan, solve(scenarios, plan), pinned={text: {names[2]: 1}})
