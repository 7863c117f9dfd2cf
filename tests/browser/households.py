"""A small household that uses every feature, and solves in a moment."""

import json

import fixedmix
from fixedmix.files import write_scenarios
from tests.support import small_market

SCENARIOS = fixedmix.Scenarios(small_market(count=60, years=12).returns, ["Cash", "Bonds", "Stocks"])
KEYS = {
    "client": {"name": "Ann Lee", "age": 70, "currency": "$"},
    "money": "today",
    "step": 0.05,
    "tax": {"rate": 0.2, "income_rate": 0.3},
    "assets": {"Cash": {"income_yield": "all"}, "Bonds": {"income_yield": 0.04, "max": 0.5}},
    "holdings": {"Stocks": {"value": 500_000, "basis": 200_000}},
    "accounts": {
        "deferred": {"rate": 0.25, "minimums_from": 73, "holdings": {"Bonds": {"value": 300_000}}},
        "tax_free": {"holdings": {"Cash": {"value": 100_000}}},
    },
    "cash_flows": [{"name": "Living", "amount": -60_000, "todays_money": True}],
    "goals": [{"name": "A bequest", "kind": "wealth", "amount": 200_000}],
    "band": 0.05,
    "objective": {"points": 8},
}


def open_household(planner, **changes):
    """Returns its plan, once it is solved."""
    plan = fixedmix.Plan(**KEYS | changes)
    planner.upload(planner.write("market.csv", write_scenarios(SCENARIOS)))
    planner.upload(planner.write("plan.json", json.dumps(plan.to_dict())), into="open")
    planner.click("#solve")
    return plan
