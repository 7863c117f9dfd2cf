"""The rules one scenario at a time, straight from the equations in docs/model.md, and problems to try."""

import numpy as np
from scipy.optimize import brentq

from fixedmix.plan import Plan
from fixedmix.problem import Problem
from fixedmix.scenarios import Scenarios


def no_tax(problem, mix, returns):
    wealth = [problem.plan.opening_wealth]
    for r, flow in zip(returns, problem.flows, strict=True):
        wealth.append(max(wealth[-1] * (mix @ (1 + r)) + flow, 0))
    return wealth


def paper(problem, mix, returns):
    buy, sell = problem.column("buy_cost"), problem.column("sell_cost")
    wealth = [problem.plan.opening_wealth]
    for r, flow in zip(returns, problem.flows, strict=True):
        d = mix * (r - mix @ r)
        cost = sell @ positive(d) + buy @ positive(-d)
        tax = problem.plan.tax.rate * np.minimum(positive(d), mix * positive(r)).sum()
        wealth.append(max(wealth[-1] * (mix @ (1 + r) - cost - tax) + flow, 0))
    return wealth


def cost_basis(problem, mix, returns):
    plan = problem.plan
    terms = [plan.terms(asset) for asset in problem.assets]
    income_rate = plan.tax.rate if plan.tax.income_rate is None else plan.tax.income_rate
    rates = np.array([income_rate if t.income_tax_rate is None else t.income_tax_rate for t in terms])
    w, basis, loss = plan.opening_wealth, mix * plan.opening_wealth, 0
    if plan.holdings:
        holdings = [plan.holdings.get(asset) for asset in problem.assets]
        held = np.array([h.value if h else 0.0 for h in holdings])
        basis = np.array([(h.value if h.basis is None else h.basis) if h else 0.0 for h in holdings])
        w, basis, loss = trade(problem, mix, held, basis, 0, 0)
    wealth = [w]
    for period, (r, flow) in enumerate(zip(returns, problem.flows, strict=True), 1):
        y = np.array(
            [
                max(own, 0)
                if t.income_yield == "all"
                else min(t.income_yield / problem.periods_per_year, 1 + own)
                for t, own in zip(terms, r, strict=True)
            ]
        )
        x = mix * w
        target = 0 * mix if plan.tax.sell_at_end and period == len(returns) else mix
        w, basis, loss = trade(problem, target, x * (1 + r - y), basis, loss, x * y @ (1 - rates) + flow)
        wealth.append(w)
    return wealth


def trade(problem, target, held, basis, loss, cash):
    """The new wealth, bases and carried loss, from a general root finder."""
    buy, sell, rate = problem.column("buy_cost"), problem.column("sell_cost"), problem.plan.tax.rate

    def at(w):
        sold, bought = positive(held - target * w), positive(target * w - held)
        share_sold = np.divide(sold, held, out=np.ones_like(held), where=held > 0)
        gain = (sold - share_sold * basis).sum()
        overspent = w + sell @ sold + buy @ bought + rate * max(gain - loss, 0) - held.sum() - cash
        return overspent, basis * (1 - share_sold) + bought, max(loss - gain, 0)

    w = (
        0
        if at(0)[0] >= 0
        else brentq(lambda w: at(w)[0], 0, 2 * (held.sum() + cash), xtol=1e-300, rtol=1e-15, maxiter=500)
    )
    return w, *at(w)[1:]


def positive(x):
    return np.maximum(x, 0)


def yearly(rule, problem, mix):
    """(years + 1, scenarios)"""
    return np.array([rule(problem, mix, returns) for returns in problem.returns]).T[
        :: problem.periods_per_year
    ]


def random_problem(seed, rule="cost_basis", **changes):
    """Wild returns with total losses, high costs, and clients who save, spend, run out and are refilled."""
    random = np.random.default_rng(seed)
    width, years = int(random.integers(1, 6)), int(random.integers(1, 5))
    per_year, count = int(random.choice([1, 1, 1, 4])), int(random.choice([1, 5, 16, 19]))
    returns = np.expm1(random.normal(0.03, random.choice([0.1, 0.8]), (count, years * per_year, width)))
    returns[random.random(returns.shape) < random.choice([0, 0.1])] = -1
    names = [f"A{number}" for number in range(width)]
    dear = random.choice([0.02, 0.3])
    keys = {
        "rebalance": "yearly" if per_year == 1 else "quarterly",
        "assets": {
            name: {
                "buy_cost": random.uniform(0, dear),
                "sell_cost": random.uniform(0, dear),
                "fee": random.choice([0, 0.02]),
                "income_yield": ["all", 0.0, 0.04, 0.6][random.integers(4)],
                "income_tax_rate": [None, 0.0, 0.5][random.integers(3)],
            }
            for name in names
        },
        "tax": {
            "rule": rule,
            "rate": random.uniform(0, 0.69),
            "income_rate": [None, 0.4][random.integers(2)],
            "sell_at_end": bool(random.integers(2)),
        },
        "cash_flows": [
            {
                "amount": random.uniform(-90, 40),
                "first_year": int(random.integers(1, years + 1)),
                "growth": 0.1,
            }
            for _ in range(random.integers(3))
        ],
    }
    if random.random() < 0.5:
        held = {
            name: {"value": random.choice([0.0, 30, 80]), "basis": [None, 5.0, 300.0][random.integers(3)]}
            for name in names
        }
        keys["holdings"] = held | {"A0": {"value": 20, "basis": 10}}
    elif random.random() < 0.8:
        keys["initial_wealth"] = 100
    else:
        keys["initial_wealth"] = 0
        keys["cash_flows"].append({"amount": 400, "first_year": years, "last_year": years})
    scenarios = Scenarios(
        returns, names, probabilities=random.dirichlet(np.ones(count)), periods_per_year=per_year
    )
    return Problem(scenarios, Plan(**keys | changes))


def random_mixes(seed, width, count):
    """Most leave some assets out."""
    random = np.random.default_rng(seed)
    shares = random.random((count, width)) * (random.random((count, width)) < 0.7)
    shares[np.arange(count), random.integers(width, size=count)] += 0.1
    return shares / shares.sum(axis=1, keepdims=True)
