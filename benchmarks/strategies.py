"""What searched rules gain over the best fixed plan, on scenarios that neither search saw.

python -m benchmarks.strategies
"""

import numpy as np

from benchmarks.tables import heading, row
from fixedmix.frontier import best_fixed_spending, best_without, solve
from fixedmix.objectives import measure
from fixedmix.plan import Plan
from fixedmix.problem import Problem
from fixedmix.scenarios import Scenarios
from fixedmix.wealth import follow, spending_shares
from fixedmix.wealth.statistics import quantiles

SEARCHED, FRESH = 1000, 20_000
MARKET = {
    # Arithmetic return, volatility, and terms.
    "Cash": (0.03, 0.01, {"income_yield": "all"}),
    "Bonds": (0.045, 0.055, {"income_yield": 0.04}),
    "US stocks": (0.085, 0.165, {"income_yield": 0.015, "income_kind": "qualified"}),
    "Intl stocks": (0.088, 0.18, {"income_yield": 0.028, "income_kind": "qualified"}),
}
CORRELATIONS = [[1, 0.2, 0, 0], [0.2, 1, 0.15, 0.1], [0, 0.15, 1, 0.8], [0, 0.1, 0.8, 1]]
COMMON = {
    "assets": {name: terms for name, (*_, terms) in MARKET.items()},
    "flows_at": "start",
    "money": "today",
}


def draws(seed, count, years):
    """Independent lognormal years."""
    means, volatilities = np.array([figures[:2] for figures in MARKET.values()]).T
    spreads = np.sqrt(np.log1p((volatilities / (1 + means)) ** 2))
    shocks = np.random.default_rng(seed).normal(size=(count, years, 4)) @ np.linalg.cholesky(CORRELATIONS).T
    return Scenarios(np.expm1(np.log1p(means) - spreads**2 / 2 + spreads * shocks), list(MARKET))


def retiree(spending):
    """A woman of 65 who lives on a million."""
    return Plan(
        **COMMON,
        client={"age": 65, "sex": "female"},
        tax={"rate": 0.15, "income_rate": 0.22, "sell_at_end": False},
        initial_wealth=1_000_000,
        cash_flows=[{"amount": -spending, "todays_money": True}],
        spending_rule="best",
        objective={"kind": "steady_spending", "risk_aversions": [4]},
    )


def couple(spending):
    """Both are 65, with 1.5 million in three accounts, Social Security of 45,000 from 67, and US tax."""
    keys = retiree(spending).to_dict() | {"initial_wealth": None}
    keys["client"] |= {"partner_age": 65, "partner_sex": "male", "start_year": 2026}
    keys["tax"] |= {"rule": "us"}
    keys["cash_flows"] += [
        {"amount": 45_000, "todays_money": True, "taxed_as": "social_security", "first_year": 3}
    ]
    deferred = {"age": 65, "minimums_from": 75, "holdings": {"Bonds": {"value": 900_000}}}
    return Plan(
        **keys,
        holdings={"US stocks": {"value": 450_000, "basis": 250_000}},
        accounts={"deferred": deferred, "tax_free": {"holdings": {"US stocks": {"value": 150_000}}}},
        conversions="best",
    )


def saver(goal):
    """Has 50,000, and saves 15,000 a year."""
    return Plan(
        **COMMON,
        tax={"rate": 0.15, "income_rate": 0.22},
        initial_wealth=50_000,
        cash_flows=[{"amount": 15_000, "todays_money": True}],
        goals=[{"amount": goal, "todays_money": True}],
        glide={"by": "funding", "to": "best"},
        objective={"kind": "goals", "betas": [0]},
    )


def spending_outcome(scenarios, plan, point):
    """Steady spending, the bad case's leanest year, and the chance of running out while alive."""
    problem = Problem(scenarios, plan)
    model, mix = follow(problem, "tax", point.strategy)
    leanest = spending_shares(model, mix[None]).min(axis=1) * problem.stated_spending
    figures = measure(problem, "tax", point.strategy)
    return (
        figures.steady_spending,
        quantiles(leanest, problem.probabilities, [0.05]).item(),
        figures.run_out_alive,
    )


def retirees(years=30):
    searched, fresh = draws(1, SEARCHED, years), draws(2, FRESH, years)
    heading(
        "Retiree, starting at",
        "Best fixed spending",
        "Steady spending: fixed → guardrails",
        "Gain",
        "Leanest year, bad case",
        "Runs out while alive",
    )
    plans = {f"Single, {amount:,}": retiree(amount) for amount in (40_000, 45_000, 50_000)}
    for name, plan in (plans | {"Couple, 100,000": couple(100_000)}).items():
        (point,), problem = solve(searched, plan).tax, Problem(searched, plan)
        fixed = best_fixed_spending(problem, point)
        before, after = spending_outcome(fresh, fixed.plan, fixed.point), spending_outcome(fresh, plan, point)
        row(
            name,
            f"{fixed.multiple * problem.stated_spending:,.0f}",
            f"{before[0]:,.0f} → {after[0]:,.0f}",
            f"{after[0] / before[0] - 1:.1%}",
            f"{before[1]:,.0f} → {after[1]:,.0f}",
            f"{before[2]:.1%} → {after[2]:.1%}",
        )


def savers(years=20):
    searched, fresh = draws(3, SEARCHED, years), draws(4, FRESH, years)
    heading("Saver's goal", "Chance: fixed mix → glide by funding", "Gain", "Bad case", "Median")
    for goal in (450_000, 500_000, 550_000):
        plan = saver(goal)
        (point,) = solve(searched, plan).tax
        fixed = best_without(Problem(searched, plan), point, "responses")
        before, after = (measure(Problem(fresh, plan), "tax", each.strategy) for each in (fixed, point))
        row(
            f"{goal:,}",
            f"{before.goal_chance:.1%} → {after.goal_chance:.1%}",
            f"{(after.goal_chance - before.goal_chance) * 100:.1f} points",
            f"{before.bad_case:,.0f} → {after.bad_case:,.0f}",
            f"{before.median:,.0f} → {after.median:,.0f}",
        )


if __name__ == "__main__":
    retirees()
    savers()
