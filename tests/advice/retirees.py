"""A small retired household with low-basis stock, for the tests of the recommendation."""

from functools import cache

from fixedmix import Plan, solve
from fixedmix.problem import Problem
from fixedmix.scenarios import from_economy

BONDS, STOCKS, FOREIGN = ASSETS = ["Treasury bonds", "US large caps", "Intl stocks"]
LIVING = {"name": "Living", "amount": -85_000, "todays_money": True, "spending": True}
RETIREE = {
    "use": ASSETS,
    "client": {"age": 70, "start_year": 2026},
    "assets": {
        BONDS: {"income_yield": 0.04},
        STOCKS: {"income_yield": 0.02},
        FOREIGN: {"income_yield": 0.02},
    },
    "tax": {"rate": 0.15, "income_rate": 0.22, "sell_at_end": False},
    "holdings": {STOCKS: {"value": 900_000, "basis": 250_000}, BONDS: {"value": 100_000}},
    "accounts": {"deferred": {"holdings": {STOCKS: {"value": 300_000}}, "minimums_from": 73}},
    "cash_flows": [LIVING],
    "flows_at": "start",
    "years": 15,
    "objective": {"kind": "spending", "chances": [0.9]},
}


@cache
def market(seed=1):
    return from_economy(count=64, years=15, seed=seed, draws="sobol")


def problem_of(seed=1, **keys):
    return Problem(market(seed), Plan(**RETIREE | keys))


def solved(seed=1, **keys):
    problem = problem_of(seed, **keys)
    return problem, solve(problem.given, problem.plan)


@cache
def usual():
    """Its frontiers serve any plan that differs only in what shapes the recommendation."""
    return solved()
