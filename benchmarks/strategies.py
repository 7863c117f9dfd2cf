"""What searched rules gain over the best fixed plan, on scenarios that neither search saw.

python -m benchmarks.strategies
"""

from itertools import product

import numpy as np

from benchmarks.markets import changed
from benchmarks.tables import heading, row
from fixedmix.frontier import best_fixed_spending, best_without, solve
from fixedmix.objectives import measure
from fixedmix.plan import Plan
from fixedmix.problem import Problem
from fixedmix.scenarios import Scenarios, from_economy
from fixedmix.wealth import follow, spending_shares
from fixedmix.wealth.statistics import quantiles

SEARCHED, FRESH = 1000, 20_000
CASH, BONDS, STOCKS = "Cash", "Treasury bonds", "US large caps"
ASSETS = {
    CASH: {"income_yield": "all"},
    BONDS: {"income_yield": 0.044},
    STOCKS: {"income_yield": 0.017, "income_kind": "qualified", "income_tax_rate": 0.15},
    "Intl stocks": {"income_yield": 0.028, "income_kind": "qualified", "income_tax_rate": 0.15},
    "US small caps": {"income_yield": 0.013, "income_kind": "qualified", "income_tax_rate": 0.15},
}
COMMON = {"assets": ASSETS, "flows_at": "start", "money": "today", "inflation": "scenarios"}


def economy(seed, count, years):
    """The page's own generator, with its default assumptions."""
    return from_economy(count=count, years=years, seed=seed).select(list(ASSETS))


def lognormal(seed, count, years):
    """Independent years, and inflation of 2.5%."""
    means, volatilities = np.array([[3, 4.5, 8.5, 8.8, 9.5], [1, 5.5, 16.5, 18, 21]]) / 100
    correlations = np.full((5, 5), 0.1)
    correlations[2:, 2:] = 0.8
    np.fill_diagonal(correlations, 1)
    spreads = np.sqrt(np.log1p((volatilities / (1 + means)) ** 2))
    shocks = np.random.default_rng(seed).normal(size=(count, years, 5)) @ np.linalg.cholesky(correlations).T
    returns = np.expm1(np.log1p(means) - spreads**2 / 2 + spreads * shocks)
    return Scenarios(returns, list(ASSETS), inflation=np.full((count, years), 0.025))


MARKETS = {"Economy": economy, "Lognormal": lognormal}

RETIREE = Plan(
    **COMMON,
    client={"age": 65, "sex": "female"},
    tax={"rate": 0.15, "income_rate": 0.22, "sell_at_end": False},
    initial_wealth=1_000_000,
    cash_flows=[{"amount": -40_000, "todays_money": True}],
    spending_rule="best",
    objective={"kind": "steady_spending", "risk_aversions": [4]},
)
COUPLE = changed(
    RETIREE,
    client={"age": 65, "sex": "female", "partner_age": 65, "partner_sex": "male", "start_year": 2026},
    tax={"rule": "us", "rate": 0.15, "income_rate": 0.22, "sell_at_end": False},
    initial_wealth=None,
    holdings={STOCKS: {"value": 450_000, "basis": 250_000}},
    accounts={
        "deferred": {"age": 65, "minimums_from": 75, "holdings": {BONDS: {"value": 900_000}}},
        "tax_free": {"holdings": {STOCKS: {"value": 150_000}}},
    },
    cash_flows=[
        {"amount": -100_000, "todays_money": True},
        {"amount": 45_000, "todays_money": True, "taxed_as": "social_security", "first_year": 3},
    ],
    conversions="best",
)


def saver(goal):
    """The funding ratio discounts at about what bonds earn after tax and inflation."""
    return Plan(
        **COMMON,
        tax={"rate": 0.15, "income_rate": 0.22},
        initial_wealth=50_000,
        cash_flows=[{"amount": 15_000, "todays_money": True}],
        goals=[{"amount": goal, "todays_money": True}],
        funding={"rate": 0.01},
        glide={"by": "funding", "to": "best"},
        objective={"kind": "goals", "betas": [0]},
    )


def spending_outcome(scenarios, plan, point):
    """Steady spending, the bad case's leanest year, and the chance of running out while alive."""
    problem = Problem(scenarios, plan)
    model, mix = follow(problem, "tax", point.strategy)
    leanest = spending_shares(model, mix[None]).min(axis=1) * problem.stated_spending
    figures = measure(problem, "tax", point.strategy)
    bad_case = quantiles(leanest, problem.probabilities, [0.05]).item()
    return figures.steady_spending, bad_case, figures.run_out_alive


def retirees(years=30):
    """The guardrails start from the best fixed spending, and then from the spending that the plan states."""
    columns = "Steady spending", "Gain", "Leanest year, bad case", "Runs out while alive"
    heading("Retiree", "Market", "Best fixed spending", "Guardrails start at", *columns)
    for (name, plan), market in product({"Single": RETIREE, "Couple": COUPLE}.items(), MARKETS):
        searched, fresh = MARKETS[market](1, SEARCHED, years), MARKETS[market](2, FRESH, years)
        (as_stated,) = solve(searched, plan).tax
        fixed = best_fixed_spending(Problem(searched, plan), as_stated)
        (from_fixed,) = solve(searched, fixed.plan).tax
        before = spending_outcome(fresh, fixed.plan, fixed.point)
        for own_plan, point in ((fixed.plan, from_fixed), (plan, as_stated)):
            after = spending_outcome(fresh, own_plan, point)
            row(
                name,
                market,
                *(f"{-each.cash_flows[0].amount:,.0f}" for each in (fixed.plan, own_plan)),
                f"{before[0]:,.0f} → {after[0]:,.0f}",
                f"{after[0] / before[0] - 1:.1%}",
                f"{before[1]:,.0f} → {after[1]:,.0f}",
                f"{before[2]:.1%} → {after[2]:.1%}",
            )


def savers(years=20):
    heading("Saver's goal", "Market", "Chance of the goal", "Gain", "Bad case", "Median")
    for goal, market in product((450_000, 500_000, 550_000), MARKETS):
        searched, fresh = MARKETS[market](3, SEARCHED, years), MARKETS[market](4, FRESH, years)
        plan = saver(goal)
        (point,) = solve(searched, plan).tax
        fixed = best_without(Problem(searched, plan), point, "responses")
        before, after = (measure(Problem(fresh, plan), "tax", each.strategy) for each in (fixed, point))
        row(
            f"{goal:,}",
            market,
            f"{before.goal_chance:.1%} → {after.goal_chance:.1%}",
            f"{(after.goal_chance - before.goal_chance) * 100:.1f} points",
            f"{before.bad_case:,.0f} → {after.bad_case:,.0f}",
            f"{before.median:,.0f} → {after.median:,.0f}",
        )


if __name__ == "__main__":
    retirees()
    savers()
